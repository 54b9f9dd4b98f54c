/* SPDX-License-Identifier: MIT */
/* What a program's file holds, and what that asks of a board. */
#include "program.h"

#include <gelf.h>
#include <stdio.h>
#include <string.h>

#include "hex.h"
#include "match.h"
#include "settings.h"

/* The most that a chip's option bytes or the like are taken to be. */
#define MAX_OPTIONAL_BYTES KIB

/* The processor whose vectors a file begins with, or NULL. */
static const struct processor *processor_of_file(const char *path)
{
    uint8_t start[(VECTOR_FAULT + 1) * sizeof(uint32_t)];
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;

    if (file) {
        fclose(file);
    }
    return processor_of_vectors(start, length);
}

bool program_is_image(const char *path)
{
    return processor_of_file(path) || hex_is_one(path);
}

/* Wide text can pass for a table of addresses, but not for instructions. */
static enum program_form form_of(const char *path)
{
    const struct processor *processor = processor_of_file(path);

    return symbols_is_elf(path)                        ? PROGRAM_ELF
           : processor && !processor->vectors_property ? PROGRAM_BINARY
           : hex_is_one(path)                          ? PROGRAM_RECORDS
                                                       : PROGRAM_BINARY;
}

static GArray *segments_of_elf(Elf *elf)
{
    g_autoptr(GArray) segments = segments_new();

    if (elf) {
        segments_add_elf(segments, elf);
    }
    return segments_flatten(segments);
}

static void read_contents(struct program *program)
{
    g_autoptr(GError) error = NULL;

    if (program->form == PROGRAM_ELF) {
        Elf *elf = settings_elf ? symbols_open_elf(program->path, &error)
                                : symbols_elf(program->symbols);

        fail_on(error);
        program->contents = (struct contents){ segments_of_elf(elf),
                                               elf32_getehdr(elf)->e_entry };
        return;
    }
    program->contents.segments = segments_new();
    if (program->form == PROGRAM_RECORDS) {
        hex_read(program->path, &program->contents);
    } else {
        segments_add_file(program->contents.segments, program->path, 0);
    }
}

/* Returns match_code()'s shift, which is `usual` unless the code has moved. */
static uint32_t need_same_code(const char *path, const GArray *segments,
                               const struct symbols *symbols, uint32_t usual)
{
    g_autoptr(GArray) all = g_array_copy((GArray *)segments);
    uint32_t shift = usual;

    if (!settings_elf || match_code(symbols_elf(symbols), all, &shift)) {
        return shift;
    }

    /*
     * The image may be a boot loader for what is in the flash already. For the
     * match, that file lies past all memory, apart from the image.
     */
    if (settings_flash && g_file_test(settings_flash, G_FILE_TEST_IS_REGULAR)) {
        segments_add_file(all, settings_flash, region_end(boards[0]->ram));
        if (match_code(symbols_elf(symbols), all, &shift)) {
            return shift;
        }
    }
    if (!settings_qemu_loads_more()) {
        fail(EXIT_BAD_INPUT,
             "--elf: the code of %s is not that in %s; give the ELF file of "
             "the same build",
             settings_elf, path);
    }
    warn("--elf: the code of %s is not in %s, so it is taken to be in what "
         "QEMU's own arguments load",
         settings_elf, path);
    return usual;
}

static uint32_t vector_of(const struct segment *segment, size_t offset,
                          unsigned vector)
{
    uint32_t word = 0;

    offset += vector * sizeof word;
    if (offset + sizeof word <= segment->bytes) {
        memcpy(&word, segment->data + offset, sizeof word);
    }
    return word;
}

static bool is_handler(const GArray *segments, uint32_t vector)
{
    return vector != code_address(vector) &&
           segments_find(segments, code_address(vector));
}

/*
 * Where a program begins, a handler for reset is enough. Further on, after a
 * boot loader's header perhaps, it takes more to rule out chance.
 */
static bool is_table(const GArray *segments, const struct segment *in,
                     size_t offset)
{
    uint32_t stack = vector_of(in, offset, VECTOR_STACK);

    return is_handler(segments, vector_of(in, offset, VECTOR_RESET)) &&
           ((!offset && in == (void *)segments->data) ||
            (stack && stack % sizeof stack == 0 &&
             is_handler(segments, vector_of(in, offset, VECTOR_FAULT))));
}

/* The lowest table of addresses and what follows it, or else zeros. */
static struct segment find_table(const GArray *segments)
{
    FOR_EACH_SEGMENT(in, segments)
    {
        for (size_t at = -in->address % VECTORS_ALIGNMENT; at < in->bytes;
             at += VECTORS_ALIGNMENT) {
            if (is_table(segments, in, at)) {
                return (struct segment){ in->address + at, in->bytes - at,
                                         in->data + at };
            }
        }
    }
    return (struct segment){ 0 };
}

/* For a file that does not say what it was built for. */
static bool seems_to_have_table(const struct program *program)
{
    const struct segment *first = (void *)program->contents.segments->data;
    const struct processor *processor =
        first ? processor_of_vectors(first->data, first->bytes) : NULL;
    uint32_t entry = program->contents.entry;

    if (processor) {
        return processor->vectors_property;
    }
    return program->form != PROGRAM_BINARY && entry != code_address(entry) &&
           find_table(program->contents.segments).bytes;
}

static const struct processor *find_processor(const struct program *program,
                                              const struct board *given)
{
    enum architecture architecture = program->needs.target.architecture;
    const struct segment *first = (void *)program->contents.segments->data;

    if (architecture) {
        return processor_for(architecture);
    }
    if (seems_to_have_table(program)) {
        return processor_for(ARCHITECTURE_UNKNOWN);
    }
    return (first ? processor_of_vectors(first->data, first->bytes) : NULL)
               ?: (given ?: boards[0])->processor;
}

/* Moves the image to where the code of --elf, or its own reset vector, is. */
static void place_binary(struct program *program)
{
    GArray *segments = program->contents.segments;
    struct segment *image = (void *)segments->data;
    uint32_t reset = vector_of(image, 0, VECTOR_RESET);

    if (settings_elf) {
        g_autoptr(GArray) linked =
            segments_of_elf(symbols_elf(program->symbols));

        image->address =
            linked->len ? g_array_index(linked, struct segment, 0).address : 0;
        image->address -=
            need_same_code(program->path, segments, program->symbols, 0);
        return;
    }
    for (const struct board *const *each = boards; *each; each++) {
        image->address = (*each)->flash.start;
        if (is_handler(segments, reset)) {
            return;
        }
    }
    fail(EXIT_BAD_INPUT,
         "%s is not linked for the start of any board's flash, as its reset "
         "vector is 0x%08x; give --elf, which says where it belongs",
         program->path, reset);
}

static void add_extent(struct needs *needs, uint32_t start, uint32_t bytes,
                       const char *section, bool is_optional)
{
    struct extent extent = {
        { start, bytes },
        section ? g_strconcat("its section ", section, NULL) : "its image",
        is_optional,
    };

    g_array_append_val(needs->extents, extent);
}

/* Each section, at the address that the running program has it at. */
static void add_sections(struct program *program)
{
    Elf *elf = symbols_elf(program->symbols);
    size_t names = 0;
    GElf_Shdr section;

    elf_getshdrstrndx(elf, &names);
    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(elf, scn));) {
        if (!gelf_getshdr(scn, &section) || !section.sh_size ||
            (section.sh_flags & (SHF_ALLOC | SHF_TLS)) != SHF_ALLOC ||
            fit_is_among_devices(section.sh_addr)) {
            continue;
        }

        /* Data that is loaded just there is judged with the rest that is. */
        if (section.sh_flags & SHF_EXECINSTR ||
            !segments_find(program->contents.segments, section.sh_addr)) {
            add_extent(&program->needs, section.sh_addr, section.sh_size,
                       elf_strptr(elf, names, section.sh_name), false);
        }
    }
}

static void read_needs(struct program *program)
{
    const GArray *segments = program->contents.segments;
    struct needs *needs = &program->needs;

    program->table = find_table(segments);
    if (!program->table.bytes && fit_has_core(needs)) {
        fail(EXIT_BAD_INPUT,
             "%s has no vector table, with a stack pointer and the address of "
             "a reset handler; link it with its start-up file and its linker "
             "script",
             program->path);
    }

    /* The processor drops the two low bits, which some scripts leave set. */
    needs->stack_top = vector_of(&program->table, 0, VECTOR_STACK) & ~3U;
    needs->extents = g_array_new(FALSE, FALSE, sizeof(struct extent));
    FOR_EACH_SEGMENT(segment, segments)
    {
        add_extent(needs, segment->address, segment->bytes, NULL,
                   segment != segments_find(segments, program->table.address) &&
                       segment->bytes <= MAX_OPTIONAL_BYTES);
    }
    if (symbols_elf(program->symbols)) {
        add_sections(program);
    }
}

void program_read(struct program *program, const char *path,
                  const struct symbols *symbols, const struct board *given)
{
    *program = (struct program){ .path = path,
                                 .symbols = symbols,
                                 .form = form_of(path),
                                 .needs.target = target_read(symbols) };
    read_contents(program);
    program->needs.processor = find_processor(program, given);

    bool has_table = program->needs.processor->vectors_property;
    bool is_binary = program->form == PROGRAM_BINARY;

    if (has_table && is_binary) {
        place_binary(program);
    } else {
        program->shift =
            need_same_code(path, program->contents.segments, symbols,
                           is_binary ? -symbols_load_address(symbols) : 0);
    }
    if (has_table) {
        read_needs(program);
    }
}
