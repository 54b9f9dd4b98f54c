/* SPDX-License-Identifier: MIT */
/* A guest's ELF file, through libelf and libdw. */
#include "symbols.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input.h"

struct symbols {
    int fd;
    Elf *elf;
    Dwarf *dwarf;
    GHashTable *by_name; /* of Elf32_Sym */
    GArray *functions;
};

bool symbols_is_elf(const char *path)
{
    char start[SELFMAG];
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    bool elf = file && fread(start, SELFMAG, 1, file) == 1 &&
               !memcmp(start, ELFMAG, SELFMAG);

    if (file) {
        fclose(file);
    }
    return elf;
}

static bool check_program(Elf *elf, uint64_t file_bytes, GError **error)
{
    GElf_Ehdr header;
    GElf_Phdr segment;

    if (!elf || !gelf_getehdr(elf, &header)) {
        return input_error(error, "this is not an ARM ELF file");
    }
    if (header.e_machine != EM_ARM || header.e_ident[EI_CLASS] != ELFCLASS32 ||
        header.e_ident[EI_DATA] != ELFDATA2LSB) {
        return input_error(error, "this is not an ARM ELF file; it is for "
                                  "another processor");
    }
    if (header.e_type != ET_EXEC) {
        return input_error(error, "this is not a linked program");
    }
    for (int i = 0; i < header.e_phnum; i++) {
        if (!gelf_getphdr(elf, i, &segment) ||
            (segment.p_filesz &&
             segment.p_offset + segment.p_filesz > file_bytes)) {
            return input_error(error, "this ELF file is truncated");
        }
    }
    return true;
}

static int by_address(const void *left, const void *right)
{
    const struct function *a = left, *b = right;

    return a->address != b->address ? (a->address > b->address) * 2 - 1
                                    : strcmp(a->name, b->name);
}

/* Assembly often has only labels. $a, $t and $d mark no function. */
static bool is_function(Elf *elf, const Elf32_Sym *symbol, const char *name)
{
    Elf_Scn *section = elf_getscn(elf, symbol->st_shndx);
    const Elf32_Shdr *header = section ? elf32_getshdr(section) : NULL;
    int type = ELF32_ST_TYPE(symbol->st_info);

    return header && header->sh_flags & SHF_EXECINSTR && *name != '$' &&
           (type == STT_FUNC || (type == STT_NOTYPE &&
                                 ELF32_ST_BIND(symbol->st_info) != STB_LOCAL));
}

static void read_symbols(struct symbols *symbols)
{
    GArray *functions = symbols->functions;

    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(symbols->elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);
        Elf_Data *data = header && header->sh_type == SHT_SYMTAB
                             ? elf_getdata(scn, NULL)
                             : NULL;

        for (size_t i = 0; data && i < data->d_size / sizeof(Elf32_Sym); i++) {
            Elf32_Sym *symbol = (Elf32_Sym *)data->d_buf + i;
            char *name =
                elf_strptr(symbols->elf, header->sh_link, symbol->st_name);

            if (!name || !*name || symbol->st_shndx == SHN_UNDEF) {
                continue;
            }
            g_hash_table_insert(symbols->by_name, name, symbol);
            if (is_function(symbols->elf, symbol, name)) {
                struct function function = { symbol->st_value & ~1U, name };

                g_array_append_val(functions, function);
            }
        }
    }
    g_array_sort(functions, by_address);
    for (unsigned i = functions->len; i > 1; i--) {
        if (g_array_index(functions, struct function, i - 1).address ==
            g_array_index(functions, struct function, i - 2).address) {
            g_array_remove_index(functions, i - 1);
        }
    }
}

static void symbols_close(struct symbols *symbols)
{
    dwarf_end(symbols->dwarf);
    elf_end(symbols->elf);
    if (symbols->fd >= 0) {
        close(symbols->fd);
    }
    g_hash_table_unref(symbols->by_name);
    g_array_unref(symbols->functions);
    g_free(symbols);
}

struct symbols *symbols_none(void)
{
    struct symbols *symbols = g_new0(struct symbols, 1);

    symbols->fd = -1;
    symbols->by_name = g_hash_table_new(g_str_hash, g_str_equal);
    symbols->functions = g_array_new(FALSE, FALSE, sizeof(struct function));
    return symbols;
}

struct symbols *symbols_open(const char *path, GError **error)
{
    struct symbols *symbols = symbols_none();
    struct stat status;

    elf_version(EV_CURRENT);
    symbols->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (symbols->fd < 0 || fstat(symbols->fd, &status)) {
        input_error(error, "%s", g_strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        input_error(error, "this is not an ARM ELF file; it is %s",
                    S_ISDIR(status.st_mode) ? "a directory"
                                            : "a device or a pipe");
    } else {
        symbols->elf = elf_begin(symbols->fd, ELF_C_READ, NULL);
        if (check_program(symbols->elf, status.st_size, error)) {
            symbols->dwarf = dwarf_begin_elf(symbols->elf, DWARF_C_READ, NULL);
            read_symbols(symbols);
            return symbols;
        }
    }
    g_prefix_error(error, "%s: ", path);
    symbols_close(symbols);
    return NULL;
}

bool symbols_find(const struct symbols *symbols, const char *name,
                  uint32_t *address, uint32_t *bytes)
{
    const Elf32_Sym *symbol = g_hash_table_lookup(symbols->by_name, name);

    if (symbol) {
        *address = symbol->st_value;
        if (bytes) {
            *bytes = symbol->st_size;
        }
    }
    return symbol;
}

uint32_t symbols_load_address(const struct symbols *symbols)
{
    uint32_t lowest = UINT32_MAX;
    GElf_Phdr segment;

    for (int i = 0; symbols->elf && gelf_getphdr(symbols->elf, i, &segment);
         i++) {
        if (segment.p_type == PT_LOAD && segment.p_filesz) {
            lowest = MIN(lowest, segment.p_paddr);
        }
    }
    return lowest;
}

const char *symbols_section(const struct symbols *symbols, const char *name,
                            size_t *bytes)
{
    size_t names;

    if (!symbols->elf || elf_getshdrstrndx(symbols->elf, &names)) {
        return NULL;
    }
    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(symbols->elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);
        const Elf_Data *data = elf_getdata(scn, NULL);

        if (header && data &&
            !g_strcmp0(elf_strptr(symbols->elf, names, header->sh_name),
                       name)) {
            *bytes = data->d_size;
            return data->d_buf;
        }
    }
    return NULL;
}

void *symbols_dwarf(const struct symbols *symbols)
{
    return symbols->dwarf;
}

const char *symbols_variable_at(const struct symbols *symbols, uint32_t address)
{
    const char *found = NULL;
    GHashTableIter all;
    void *name, *value;

    for (g_hash_table_iter_init(&all, symbols->by_name);
         g_hash_table_iter_next(&all, &name, &value);) {
        const Elf32_Sym *symbol = value;

        if (symbol->st_value == address &&
            ELF32_ST_TYPE(symbol->st_info) == STT_OBJECT) {
            found = name;
        }
    }
    return found;
}

const GArray *symbols_functions(const struct symbols *symbols)
{
    return symbols->functions;
}

/* An inlined function's code is put at the line that called it. */
static const char *source_line(Dwarf *dwarf, uint32_t address, int *number)
{
    Dwarf_Die unit, *scopes = NULL;
    Dwarf_Line *line = dwarf && dwarf_addrdie(dwarf, address, &unit)
                           ? dwarf_getsrc_die(&unit, address)
                           : NULL;

    if (!line || dwarf_lineno(line, number)) {
        return NULL;
    }

    const char *file = dwarf_linesrc(line, NULL, NULL);
    int depth = dwarf_getscopes(&unit, address, &scopes);

    if (depth > 0) {
        Dwarf_Die innermost = scopes[0];

        free(g_steal_pointer(&scopes));
        depth = dwarf_getscopes_die(&innermost, &scopes);
    }
    for (int i = 0; i < depth; i++) {
        Dwarf_Attribute at;
        Dwarf_Word index, call_line;
        Dwarf_Files *files;

        if (!dwarf_formudata(dwarf_attr(&scopes[i], DW_AT_call_file, &at),
                             &index) &&
            !dwarf_formudata(dwarf_attr(&scopes[i], DW_AT_call_line, &at),
                             &call_line) &&
            !dwarf_getsrcfiles(&unit, &files, NULL)) {
            file = dwarf_filesrc(files, index, NULL, NULL);
            *number = call_line;
        }
    }
    free(scopes);
    return file;
}

char *symbols_place(const struct symbols *symbols, uint32_t address)
{
    const Elf32_Sym *holder = NULL;
    const char *name = NULL;
    int number = 0;

    for (unsigned i = 0; i < symbols->functions->len; i++) {
        const struct function *function =
            &g_array_index(symbols->functions, struct function, i);

        if (function->address <= address) {
            name = function->name;
            holder = g_hash_table_lookup(symbols->by_name, name);
        }
    }

    const char *file = source_line(symbols->dwarf, address, &number);

    if (!name || (!file && address - holder->st_value >= holder->st_size)) {
        return NULL;
    }

    g_autofree char *base = file ? g_path_get_basename(file) : NULL;
    g_autofree char *place =
        file ? g_strdup_printf("%s (%s:%d)", name, base, number)
             : g_strdup(name);

    return g_utf8_make_valid(place, -1);
}
