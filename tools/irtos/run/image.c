/* SPDX-License-Identifier: MIT */
/* Giving QEMU a program. */
#include "image.h"

#include <string.h>
#include <unistd.h>

#include "settings.h"

/* So many vectors in a row are a table, even in the middle of a program. */
#define SURE_VECTORS 4

static void add_loader(struct qemu *qemu, const GArray *segments)
{
    g_autofree char *shared =
        segments_share(qemu, (void *)segments->data, segments->len, 0);

    qemu_add_option(qemu, "-device", "loader,file=%s", shared);
}

/* Gives QEMU what is for flash, as one image. Returns the rest. */
static GArray *load_flash(struct qemu *qemu, const struct program *program)
{
    GArray *rest = segments_new();
    g_autoptr(GByteArray) flash = g_byte_array_new();
    g_autofree char *shared = NULL;

    FOR_EACH_SEGMENT(segment, program->contents.segments)
    {
        size_t offset = segment->address - board->flash.start, had = flash->len;

        if (!region_has(board->flash, segment->address)) {
            g_array_append_val(rest, *segment);
            continue;
        }
        if (offset + segment->bytes > board->flash.bytes) {
            fail(EXIT_BAD_INPUT, "%s does not fit in flash", program->path);
        }
        if (offset > had) {
            memset(g_byte_array_set_size(flash, offset)->data + had, ERASED,
                   offset - had);
        }
        g_byte_array_append(flash, segment->data, segment->bytes);
    }
    if (flash->len) {
        close(qemu_share_bytes(qemu, flash->data, flash->len, &shared));
        qemu_add_option(qemu, "-bios", "%s", shared);
    }
    return rest;
}

/* For a program in RAM whose file does not say. */
static uint32_t guess_entry(const char *path, const struct segment *segments,
                            unsigned count)
{
    if (board->processor->has_vectors(segments->data, segments->bytes, 1)) {
        return segments->address;
    }
    for (const struct segment *in = segments; in < segments + count; in++) {
        for (size_t at = -in->address % 4; at < in->bytes; at += 4) {
            if (board->processor->has_vectors(in->data + at, in->bytes - at,
                                              SURE_VECTORS)) {
                warn("%s has no start address, so it starts at its vectors, "
                     "at 0x%08zx",
                     path, in->address + at);
                return in->address + at;
            }
        }
    }
    warn("%s has no start address, so it starts at its lowest, 0x%08x; if that "
         "is wrong, give --elf",
         path, segments->address);
    return segments->address;
}

static void load_records(struct qemu *qemu, const struct program *program)
{
    const char *path = program->path;
    const GArray *segments = program->contents.segments;
    const struct segment *first = (void *)segments->data;
    bool has_reset = first->address == board->flash.start;
    uint32_t entry = program->contents.entry;

    FOR_EACH_SEGMENT(segment, segments)
    {
        uint64_t room = fit_room_at(board, segment->address);

        if (room < segment->bytes) {
            fail(EXIT_BAD_INPUT,
                 "%s has data at 0x%08x, outside the %g MiB of flash at %#x, "
                 "and the RAM at 0x%08x",
                 path, (uint32_t)(segment->address + room),
                 board->flash.bytes / 0x1p20, board->flash.start,
                 board->ram.start);
        }
    }

    g_autoptr(GArray) ram = load_flash(qemu, program);

    if (!ram->len && !has_reset && !settings_qemu_loads_more()) {
        fail(EXIT_BAD_INPUT,
             "%s begins at 0x%08x, and the chip starts at %#x; join it to its "
             "boot loader",
             path, first->address, board->flash.start);
    }
    if (!ram->len) {
        return;
    }

    /* With a reset vector in flash, the board starts there. */
    if (has_reset) {
        add_loader(qemu, ram);
        return;
    }
    if (!entry) {
        entry = settings_elf
                    ? elf32_getehdr(symbols_elf(program->symbols))->e_entry +
                          program->shift
                    : 0;
        entry = segments_find(ram, entry)
                    ? entry
                    : guess_entry(path, (void *)ram->data, ram->len);
    } else if (!segments_find(segments, entry) && !settings_qemu_loads_more()) {
        fail(EXIT_BAD_INPUT, "%s starts at 0x%08x, where it has no code", path,
             entry);
    }

    g_autofree char *shared =
        segments_share(qemu, (void *)ram->data, ram->len, entry);

    qemu_add_option(qemu, "-kernel", "%s", shared);
}

static void load_elf(struct qemu *qemu, const struct program *program)
{
    const GArray *segments = program->contents.segments;
    g_autoptr(GArray) ram = load_flash(qemu, program);
    const struct segment *reset = segments_find(segments, board->flash.start);

    if (ram->len == segments->len) {
        qemu_add_option(qemu, "-kernel", "%s", program->path);
        return;
    }

    /* The linker may put the file's own header below the code. */
    if (!reset ||
        (reset->bytes >= SELFMAG && !memcmp(reset->data, ELFMAG, SELFMAG))) {
        fail(EXIT_BAD_INPUT,
             "%s is linked for flash, but has no code at %#x, where the chip "
             "starts; link it for RAM, or join its binary image to a boot "
             "loader, and run that with --elf",
             program->path, board->flash.start);
    }
    if (ram->len) {
        add_loader(qemu, ram);
    }
}

static void load_binary(struct qemu *qemu, const struct program *program)
{
    uint32_t linked = symbols_load_address(program->symbols);

    /* Code that comes later in the file has a boot loader before it. */
    bool is_first = program->shift == -linked;

    qemu_add_option(
        qemu, is_first && linked == board->kernel_address ? "-kernel" : "-bios",
        "%s", program->path);
}

/*
 * For a processor that starts from a table of addresses. QEMU's own loader
 * would clear memory for each segment's whole size, and refuse an overlap.
 */
static void load_by_table(struct qemu *qemu, const struct program *program)
{
    g_autoptr(GArray) segments = segments_new();

    if (!board->flash_is_ram && !settings_qemu_has("^loader,|^--?kernel$")) {
        struct segment erased = segments_erased(board->flash);

        g_array_append_val(segments, erased);
    }
    FOR_EACH_SEGMENT(segment, program->contents.segments)
    {
        struct segment original = *segment;

        original.address = fit_original(board, segment->address);
        if (fit_room_at(board, segment->address)) {
            g_array_append_val(segments, original);
        } else {
            warn_once("%s has %zu bytes for 0x%08x, where the %s has no "
                      "memory; they are left out",
                      program->path, segment->bytes, segment->address,
                      board->machine);
        }
    }

    g_autoptr(GArray) flat = segments_flatten(segments);

    add_loader(qemu, flat);
    if (fit_original(board, program->table.address) != board->flash.start &&
        !settings_qemu_loads_more()) {
        warn_once("%s has no vectors at 0x%08x, where the chip starts, so it "
                  "starts from those at 0x%08x, with no boot loader",
                  program->path, board->flash.start, program->table.address);
        qemu_add_option(qemu, "-global", "%s=%u",
                        board->processor->vectors_property,
                        program->table.address);
    }
}

void image_load(struct qemu *qemu, const struct program *program)
{
    if (board->processor->vectors_property) {
        load_by_table(qemu, program);
    } else if (program->form == PROGRAM_ELF) {
        load_elf(qemu, program);
    } else if (program->form == PROGRAM_RECORDS) {
        load_records(qemu, program);
    } else {
        load_binary(qemu, program);
    }
}
