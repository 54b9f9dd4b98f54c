/* SPDX-License-Identifier: MIT */
/* A guest's ELF file, through libelf and libdw. */
#include "symbols.h"

#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "declarations.h"
#include "input.h"
#include "lines.h"
#include "message.h"
#include "sorted.h"

struct symbols {
    Elf *elf;
    Dwarf *dwarf;
    GHashTable *by_name;   /* of Elf32_Sym */
    GHashTable *variables; /* their names, by address */
    GArray *functions;
    struct code_at_zero zero;
    GArray *units;
    struct lines *lines;
    struct declarations *declarations;
    bool (*is_preferred)(void *data, const char *path);
    void *preference;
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
    if (header.e_machine == EM_ARM && header.e_ident[EI_DATA] == ELFDATA2MSB) {
        return input_error(error, "this program is big-endian, and every "
                                  "board is little-endian");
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
    if (header.e_shoff + (uint64_t)header.e_shnum * header.e_shentsize >
        file_bytes) {
        warn("the ELF file is cut short, and has lost its symbols");
    }
    return true;
}

#define WEAK_FUNCTION 1 /* an alias_rank() */

/* Of the names for one address, a label or a weak alias is the last choice. */
static int alias_rank(GHashTable *by_name, const struct function *function)
{
    const Elf32_Sym *symbol = g_hash_table_lookup(by_name, function->name);

    return 2 * (ELF32_ST_TYPE(symbol->st_info) != STT_FUNC) +
           (ELF32_ST_BIND(symbol->st_info) == STB_WEAK);
}

static int by_address(const void *left, const void *right, void *by_name)
{
    const struct function *a = left, *b = right;

    return sorted_by_address(a, b)
               ?: alias_rank(by_name, a) - alias_rank(by_name, b)
                      ?: strcmp(a->name, b->name);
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

/*
 * Link-time optimisation may rename a static x, as x.lto_priv.0 or x.llvm.1. A
 * C++ variable is also known as it is written, such as app::level.
 */
static void add_name(struct symbols *symbols, const char *name,
                     Elf32_Sym *symbol)
{
    const char *suffix = strstr(name, ".lto_priv.") ?: strstr(name, ".llvm.");
    g_autofree char *plain =
        names_is_mangled(name) && ELF32_ST_TYPE(symbol->st_info) != STT_FUNC
            ? names_from_symbol(name)
        : suffix ? g_strndup(name, suffix - name)
                 : NULL;

    g_hash_table_insert(symbols->by_name, g_strdup(name), symbol);
    if (plain && !g_hash_table_contains(symbols->by_name, plain)) {
        g_hash_table_insert(symbols->by_name, g_steal_pointer(&plain), symbol);
    }
}

static void add_symbol(struct symbols *symbols, char *name, Elf32_Sym *symbol)
{
    struct function function = { code_address(symbol->st_value),
                                 symbol->st_size, name, false };

    add_name(symbols, name, symbol);

    /* GCC gives some static variables a size, but no type. */
    if (ELF32_ST_TYPE(symbol->st_info) == STT_OBJECT ||
        (ELF32_ST_TYPE(symbol->st_info) == STT_NOTYPE && symbol->st_size)) {
        g_hash_table_insert(symbols->variables,
                            GUINT_TO_POINTER(symbol->st_value), name);
    }
    if (is_function(symbols->elf, symbol, name)) {
        g_array_append_val(symbols->functions, function);
        if (!function.address) {
            g_hash_table_add(symbols->zero.names, name);
            symbols->zero.bytes = MAX(symbols->zero.bytes, function.bytes);
        }
    }
}

static void merge_aliases(struct symbols *symbols)
{
    GArray *functions = symbols->functions;
    struct function *all = (void *)functions->data;
    unsigned kept = 0;

    g_array_sort_with_data(functions, by_address, symbols->by_name);
    for (unsigned i = 0; i < functions->len; i++) {
        if (kept && all[i].address == all[kept - 1].address) {
            all[kept - 1].bytes = MAX(all[kept - 1].bytes, all[i].bytes);
            all[kept - 1].has_only_aliases |=
                alias_rank(symbols->by_name, &all[kept - 1]) == WEAK_FUNCTION &&
                alias_rank(symbols->by_name, &all[i]) == WEAK_FUNCTION;
        } else {
            all[kept++] = all[i];
        }
    }
    g_array_set_size(functions, kept);
}

/* TI's tools give no function a size, nor do Keil's and IAR's assemblers. */
static void guess_sizes(struct symbols *symbols)
{
    struct function *all = (void *)symbols->functions->data;

    for (unsigned i = 0; i < symbols->functions->len; i++) {
        const Elf32_Sym *symbol =
            g_hash_table_lookup(symbols->by_name, all[i].name);
        const Elf32_Shdr *section =
            elf32_getshdr(elf_getscn(symbols->elf, symbol->st_shndx));

        if (!all[i].bytes && ELF32_ST_TYPE(symbol->st_info) == STT_FUNC &&
            section && all[i].address - section->sh_addr < section->sh_size) {
            uint32_t end = section->sh_addr + section->sh_size;

            if (i + 1 < symbols->functions->len) {
                end = MIN(end, all[i + 1].address);
            }
            all[i].bytes = end - all[i].address;
        }
    }
}

static void read_symbols(struct symbols *symbols)
{
    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(symbols->elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);
        Elf_Data *data = header && header->sh_type == SHT_SYMTAB
                             ? elf_getdata(scn, NULL)
                             : NULL;

        for (size_t i = 0; data && i < data->d_size / sizeof(Elf32_Sym); i++) {
            Elf32_Sym *symbol = (Elf32_Sym *)data->d_buf + i;
            char *name =
                elf_strptr(symbols->elf, header->sh_link, symbol->st_name);

            if (name && *name && symbol->st_shndx != SHN_UNDEF) {
                add_symbol(symbols, name, symbol);
            }
        }
    }
    merge_aliases(symbols);
    guess_sizes(symbols);
}

static Elf_Data *section_data(Elf *elf, const char *name)
{
    size_t names;

    if (!elf || elf_getshdrstrndx(elf, &names)) {
        return NULL;
    }
    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);

        if (header &&
            !g_strcmp0(elf_strptr(elf, names, header->sh_name), name)) {
            Elf_Data *data = elf_getdata(scn, NULL);

            return data && data->d_buf ? data : NULL;
        }
    }
    return NULL;
}

/* libdw has expanded those that were compressed, and left their names. */
static Elf_Data *debug_data(Elf *elf, const char *kind)
{
    g_autofree char *name = g_strconcat(".debug_", kind, NULL);
    g_autofree char *compressed = g_strconcat(".zdebug_", kind, NULL);

    return section_data(elf, name) ?: section_data(elf, compressed);
}

static void read_debug_information(struct symbols *symbols, const char *path)
{
    Elf *elf = symbols->elf;

    symbols->dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    symbols->units = units_read(symbols->dwarf);
    symbols->lines =
        lines_read(symbols->units, debug_data(elf, "line"), &symbols->zero);
    if (symbols->dwarf && debug_data(elf, "frame")) {
        discarded_drop_frames(&symbols->zero, elf, debug_data(elf, "frame"));
    }
    if (!symbols->units->len && debug_data(elf, "info")) {
        warn("%s: its debug information is damaged, or compressed in a way "
             "that libdw cannot read; there will be no lines or types",
             path);
    } else if (units_missing_dwo(symbols->units)) {
        warn("%s was built with -gsplit-dwarf, and %s is missing or is of "
             "another build; inlined code will have its own line, and not its "
             "caller's",
             path, units_missing_dwo(symbols->units));
    }
}

struct symbols *symbols_none(void)
{
    struct symbols *symbols = g_new0(struct symbols, 1);

    symbols->by_name =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    symbols->variables = g_hash_table_new(NULL, NULL);
    symbols->functions = g_array_new(FALSE, FALSE, sizeof(struct function));
    symbols->zero.names = g_hash_table_new(g_str_hash, g_str_equal);
    return symbols;
}

Elf *symbols_open_elf(const char *path, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;

    elf_version(EV_CURRENT);
    if (fd < 0 || fstat(fd, &status)) {
        input_error(error, "%s", g_strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        input_error(error, "this is not an ARM ELF file; it is %s",
                    S_ISDIR(status.st_mode) ? "a directory"
                                            : "a device or a pipe");
    } else {
        Elf *elf = elf_begin(fd, ELF_C_READ, NULL);

        if (check_program(elf, status.st_size, error)) {
            return elf;
        }
        elf_end(elf);
    }
    if (fd >= 0) {
        close(fd);
    }
    g_prefix_error(error, "%s: ", path);
    return NULL;
}

struct symbols *symbols_open(const char *path, GError **error)
{
    Elf *elf = symbols_open_elf(path, error);
    struct symbols *symbols = elf ? symbols_none() : NULL;

    if (symbols) {
        symbols->elf = elf;
        read_symbols(symbols);
        read_debug_information(symbols, path);
    }
    return symbols;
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

const char *symbols_with_scope(const struct symbols *symbols, const char *name)
{
    g_autofree char *end = g_strconcat("::", name, NULL);
    const char *first = NULL;
    GHashTableIter all;
    void *known;

    g_hash_table_iter_init(&all, symbols->by_name);
    while (g_hash_table_iter_next(&all, &known, NULL)) {
        if (g_str_has_suffix(known, end) &&
            (!first || strcmp(known, first) < 0)) {
            first = known;
        }
    }
    return first;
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
    const Elf_Data *data = section_data(symbols->elf, name);

    *bytes = data ? data->d_size : 0;
    return data ? data->d_buf : NULL;
}

GBytes *symbols_copy_without_zero(const struct symbols *symbols)
{
    const struct function *first = sorted_find(symbols->functions, 0);

    /* A label may well name a table of vectors. A function or the entry is
     * code. */
    if (!symbols->elf || (first && first->bytes) ||
        !elf32_getehdr(symbols->elf)->e_entry) {
        return NULL;
    }
    return discarded_clear_zero(symbols->elf);
}

Elf *symbols_elf(const struct symbols *symbols)
{
    return symbols->elf;
}

void *symbols_dwarf(const struct symbols *symbols)
{
    return symbols->dwarf;
}

GArray *symbols_units(const struct symbols *symbols)
{
    return symbols->units;
}

bool symbols_have_producer(const struct symbols *symbols, const char *words)
{
    for (unsigned i = 0; symbols->units && i < symbols->units->len; i++) {
        Dwarf_Die *unit = &g_array_index(symbols->units, struct unit, i).tree;
        Dwarf_Attribute producer;

        if (strstr(dwarf_formstring(dwarf_attr(unit, DW_AT_producer, &producer))
                       ?: "",
                   words)) {
            return true;
        }
    }
    return false;
}

const struct declarations *symbols_declarations(const struct symbols *symbols)
{
    if (!symbols->declarations) {
        ((struct symbols *)symbols)->declarations =
            declarations_read(symbols->units, &symbols->zero);
    }
    return symbols->declarations;
}

const char *symbols_variable_at(const struct symbols *symbols, uint32_t address)
{
    return g_hash_table_lookup(symbols->variables, GUINT_TO_POINTER(address));
}

const GArray *symbols_functions(const struct symbols *symbols)
{
    return symbols->functions;
}

GArray *symbols_source_code(const struct symbols *symbols)
{
    const struct function *all = (void *)symbols->functions->data;
    GArray *list = g_array_new(FALSE, FALSE, sizeof(struct source_code));

    for (unsigned i = 0; i < symbols->functions->len; i++) {
        struct source_code code = {
            all[i].address,
            i + 1 < symbols->functions->len ? all[i + 1].address : UINT32_MAX,
            all[i].name,
            lines_file_of_function(symbols->lines, all[i].address),
        };

        g_array_append_val(list, code);
    }
    inlined_list(symbols->units, symbols_declarations(symbols), list);
    return list;
}

void symbols_prefer_files(const struct symbols *symbols,
                          bool (*is_preferred)(void *data, const char *path),
                          void *data)
{
    ((struct symbols *)symbols)->is_preferred = is_preferred;
    ((struct symbols *)symbols)->preference = data;
}

static bool is_telling(const struct symbols *symbols,
                       struct source_frame *frame)
{
    return frame->line && dwarf_diename(&frame->function) &&
           symbols->is_preferred &&
           symbols->is_preferred(symbols->preference, frame->path) &&
           !inlined_is_like_macro(symbols->units, &frame->function);
}

char *symbols_location(const struct symbols *symbols, uint32_t address)
{
    const struct function *function = sorted_find(symbols->functions, address);
    struct source_frame frames[INLINED_MAX_FRAMES], *frame = frames;
    unsigned count = function ? lines_find(symbols->lines, address, frames) : 0;

    if (!function ||
        (!count && address - function->address >= function->bytes)) {
        return NULL;
    }
    for (; count > 1 && !is_telling(symbols, frame); count--) {
        frame++;
    }

    g_autofree char *name = names_from_symbol(
        count > 1 ? dwarf_diename(&frame->function) : function->name);

    /* Line 0 is code that the compiler could not put at any one line. */
    g_autofree char *location =
        count && frame->line
            ? g_strdup_printf("%s (%s:%d)", name, strrchr(frame->path, '/') + 1,
                              frame->line)
            : g_strdup(name);

    return g_utf8_make_valid(location, -1);
}
