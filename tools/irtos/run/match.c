/* SPDX-License-Identifier: MIT */
/*
 * Whether an image has the code of an ELF file.
 *
 * Every instruction must be the same, and every constant inside a function.
 * Tools write checksums, lengths and versions after the link, so these may
 * differ: the vectors, data outside functions, and a word that was left blank.
 */
#include "match.h"

#include <string.h>

/* Where a section's longest run of code is found again, in a single search. */
#define MAX_CANDIDATES 256

struct code {
    Elf32_Shdr header;
    uint32_t load_address;
    const uint8_t *data;
    GArray *symbols; /* of struct mark */
};

struct mark {
    uint32_t offset;
    uint32_t function_bytes;
    char kind; /* of a mapping symbol: $d begins data, and any other code */
};

static void add_marks(Elf *elf, Elf_Scn *table, GHashTable *by_index)
{
    const Elf32_Shdr *header = elf32_getshdr(table);
    const Elf_Data *data = elf_getdata(table, NULL);

    for (size_t i = 0; data && i < data->d_size / sizeof(Elf32_Sym); i++) {
        const Elf32_Sym *symbol = (Elf32_Sym *)data->d_buf + i;
        const char *name = elf_strptr(elf, header->sh_link, symbol->st_name);
        const struct code *code =
            g_hash_table_lookup(by_index, GUINT_TO_POINTER(symbol->st_shndx));

        if (!code || !name) {
            continue;
        }

        struct mark mark = { symbol->st_value - code->header.sh_addr, 0, 0 };

        if (ELF32_ST_TYPE(symbol->st_info) == STT_FUNC) {
            mark.offset = code_address(mark.offset);
            mark.function_bytes = symbol->st_size;
        } else if (*name == '$') {
            mark.kind = name[1];
        }
        if ((mark.kind || mark.function_bytes) &&
            mark.offset < code->header.sh_size) {
            g_array_append_val(code->symbols, mark);
        }
    }
}

static uint32_t load_address(Elf *elf, const Elf32_Shdr *section)
{
    const Elf32_Phdr *segments = elf32_getphdr(elf);
    size_t count = 0;

    elf_getphdrnum(elf, &count);
    for (size_t i = 0; segments && i < count; i++) {
        uint32_t offset = section->sh_offset - segments[i].p_offset;

        if (segments[i].p_type == PT_LOAD && offset < segments[i].p_filesz) {
            return segments[i].p_paddr + offset;
        }
    }
    return section->sh_addr;
}

static int by_falling_size(const void *left, const void *right)
{
    const struct code *a = *(void *const *)left, *b = *(void *const *)right;

    return (a->header.sh_size < b->header.sh_size) -
           (a->header.sh_size > b->header.sh_size);
}

static void free_code(void *code)
{
    g_array_unref(((struct code *)code)->symbols);
    g_free(code);
}

static GPtrArray *read_code(Elf *elf)
{
    GPtrArray *sections = g_ptr_array_new_with_free_func(free_code);
    g_autoptr(GHashTable) by_index = g_hash_table_new(NULL, NULL);
    Elf_Scn *table = NULL;

    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);
        const Elf_Data *data = header && header->sh_type == SHT_PROGBITS &&
                                       header->sh_flags & SHF_EXECINSTR
                                   ? elf_getdata(scn, NULL)
                                   : NULL;

        table = header && header->sh_type == SHT_SYMTAB ? scn : table;
        if (data && data->d_size) {
            struct code *code = g_new(struct code, 1);

            *code = (struct code){
                *header,
                load_address(elf, header),
                data->d_buf,
                g_array_new(FALSE, FALSE, sizeof(struct mark)),
            };
            g_ptr_array_add(sections, code);
            g_hash_table_insert(by_index, GUINT_TO_POINTER(elf_ndxscn(scn)),
                                code);
        }
    }
    if (table) {
        add_marks(elf, table, by_index);
    }
    g_ptr_array_sort(sections, by_falling_size);
    return sections;
}

static bool is_blank(const struct code *code, size_t at)
{
    uint32_t word = 0;

    at &= ~(size_t)3;
    memcpy(&word, code->data + at, MIN(sizeof word, code->header.sh_size - at));
    return !word || word == UINT32_MAX;
}

/* For each byte, 1 if the image must have it too. */
static uint8_t *find_fixed(const struct code *code)
{
    size_t bytes = code->header.sh_size;
    uint8_t *fixed = g_malloc(bytes);
    const struct processor *vectors_of =
        processor_of_vectors(code->data, bytes);
    bool in_code = false;
    const struct mark *mark = (void *)code->symbols->data;
    unsigned left = code->symbols->len;

    /* Without symbols, all of it may be one function. */
    size_t function_end = left ? 0 : bytes;

    g_array_sort(code->symbols, sorted_by_address);
    for (size_t at = 0; at < bytes; at++) {
        for (; left && mark->offset == at; mark++, left--) {
            in_code = mark->kind ? mark->kind != 'd' : in_code;

            /* The function that has the vectors often has a header too. */
            if (at || !vectors_of) {
                function_end = MAX(function_end, at + mark->function_bytes);
            }
        }
        fixed[at] = !(vectors_of && at < vectors_of->vectors_bytes) &&
                    (in_code || (at < function_end && !is_blank(code, at)));
    }
    return fixed;
}

static bool is_at(const struct code *code, const uint8_t *fixed,
                  const struct segment *segment, size_t offset)
{
    for (size_t i = 0; i < code->header.sh_size; i++) {
        if (fixed[i] && (offset + i >= segment->bytes ||
                         segment->data[offset + i] != code->data[i])) {
            return false;
        }
    }
    return true;
}

/* Looks for the longest run of fixed bytes, and then at the rest. */
static bool search(const struct code *code, const uint8_t *fixed,
                   const GArray *segments, uint32_t *shift)
{
    size_t start = 0, length = 0;
    unsigned left = MAX_CANDIDATES;

    for (size_t i = 0, run = 0; i < code->header.sh_size; i++) {
        run = fixed[i] ? run + 1 : 0;
        if (run > length) {
            length = run;
            start = i + 1 - run;
        }
    }
    for (unsigned i = 0; length && i < segments->len; i++) {
        const struct segment *segment =
            &g_array_index(segments, struct segment, i);
        const uint8_t *end = segment->data + segment->bytes;

        for (const uint8_t *at = segment->data + MIN(start, segment->bytes);
             left && (at = memmem(at, end - at, code->data + start, length));
             at++, left--) {
            size_t offset = at - segment->data - start;

            if (is_at(code, fixed, segment, offset)) {
                *shift = segment->address + offset - code->load_address;
                return true;
            }
        }
    }
    return !length;
}

enum presence {
    ABSENT, /* the image has nothing there */
    DIFFERENT,
    SAME
};

static enum presence look_at(const struct code *code, const uint8_t *fixed,
                             const GArray *segments, uint32_t shift)
{
    for (unsigned i = 0; i < segments->len; i++) {
        const struct segment *segment =
            &g_array_index(segments, struct segment, i);
        uint32_t offset = code->load_address + shift - segment->address;

        if (offset < segment->bytes) {
            return is_at(code, fixed, segment, offset) ? SAME : DIFFERENT;
        }
    }
    return ABSENT;
}

/* An image may be made of some sections only, but has the largest. */
bool match_code(Elf *elf, const GArray *segments, uint32_t *shift)
{
    g_autoptr(GPtrArray) sections = read_code(elf);

    for (unsigned i = 0; i < sections->len; i++) {
        const struct code *code = sections->pdata[i];
        uint8_t *fixed = find_fixed(code);
        enum presence presence = look_at(code, fixed, segments, *shift);
        uint32_t elsewhere;
        bool matches = presence == SAME || (presence == ABSENT && i) ||
                       search(code, fixed, segments, i ? &elsewhere : shift);

        g_free(fixed);
        if (!matches) {
            return false;
        }
    }
    return true;
}
