/* SPDX-License-Identifier: MIT */
/* Giving QEMU a program: an ELF file, a binary image, HEX or S-records. */
#include "image.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "hex.h"
#include "match.h"
#include "settings.h"

/* So many vectors in a row are a table, even in the middle of a program. */
#define SURE_VECTORS 4

static bool is_binary(const char *path)
{
    uint8_t start[8];
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;

    if (file) {
        fclose(file);
    }
    return begins_with_vectors(start, length);
}

bool image_is_one(const char *path)
{
    return is_binary(path) || hex_is_one(path);
}

static void add_file(GArray *segments, const char *path, uint32_t address)
{
    g_autoptr(GError) error = NULL;

    if (g_file_test(path, G_FILE_TEST_EXISTS) &&
        !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        fail(EXIT_BAD_INPUT, "%s is not a regular file", path);
    }

    GMappedFile *file = g_mapped_file_new(path, FALSE, &error);

    fail_on(error);

    struct segment segment = { address, g_mapped_file_get_length(file),
                               (uint8_t *)g_mapped_file_get_contents(file) };

    if (!segment.bytes || segment.bytes > board->ram.bytes) {
        fail(EXIT_BAD_INPUT, "%s is %s", path,
             segment.bytes ? "larger than any memory of the board" : "empty");
    }
    g_array_append_val(segments, segment);
}

/* Whether the user's own arguments for QEMU may load more code. */
static bool qemu_loads_more(void)
{
    return settings_qemu_has("^--?(kernel|bios|pflash|drive)$|"
                             "^loader,(.*,)?(file|cpu-num)=");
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
        add_file(all, settings_flash, region_end(board->ram));
        if (match_code(symbols_elf(symbols), all, &shift)) {
            return shift;
        }
    }
    if (!qemu_loads_more()) {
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

/* Only an ELF file can tell QEMU where data goes and where it starts. */
static char *share_as_elf(struct qemu *qemu, const struct segment *segments,
                          unsigned count, uint32_t entry)
{
    const Elf32_Ehdr header = {
        .e_ident = { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32,
                     ELFDATA2LSB, EV_CURRENT },
        .e_type = ET_EXEC,
        .e_machine = board->processor->elf_machine,
        .e_version = EV_CURRENT,
        .e_entry = entry,
        .e_phoff = sizeof(Elf32_Ehdr),
        .e_ehsize = sizeof(Elf32_Ehdr),
        .e_phentsize = sizeof(Elf32_Phdr),
        .e_phnum = count,
    };
    g_autoptr(GByteArray) file = g_byte_array_new();
    uint32_t offset = sizeof header + count * sizeof(Elf32_Phdr);
    char *path;

    g_byte_array_append(file, (const uint8_t *)&header, sizeof header);
    for (unsigned i = 0; i < count; offset += segments[i++].bytes) {
        const Elf32_Phdr segment = {
            .p_type = PT_LOAD,
            .p_offset = offset,
            .p_vaddr = segments[i].address,
            .p_paddr = segments[i].address,
            .p_filesz = segments[i].bytes,
            .p_memsz = segments[i].bytes,
        };

        g_byte_array_append(file, (const uint8_t *)&segment, sizeof segment);
    }
    for (unsigned i = 0; i < count; i++) {
        g_byte_array_append(file, segments[i].data, segments[i].bytes);
    }
    close(qemu_share_bytes(qemu, file->data, file->len, &path));
    return path;
}

static void load_flash(struct qemu *qemu, const struct segment *segment)
{
    size_t offset = segment->address - board->flash.start;
    size_t bytes = offset + segment->bytes;
    uint8_t *flash = memset(g_malloc(bytes), ERASED, bytes);
    g_autofree char *shared = NULL;

    memcpy(flash + offset, segment->data, segment->bytes);
    close(qemu_share_bytes(qemu, flash, bytes, &shared));
    qemu_add_option(qemu, "-bios", "%s", shared);
    g_free(flash);
}

static bool holds(const struct segment *segments, unsigned count,
                  uint32_t address)
{
    for (unsigned i = 0; i < count; i++) {
        if (address - segments[i].address < segments[i].bytes) {
            return true;
        }
    }
    return false;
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

static void load_hex(struct qemu *qemu, const char *path,
                     const struct symbols *symbols)
{
    g_autoptr(GArray) segments =
        g_array_new(FALSE, FALSE, sizeof(struct segment));
    struct layout layout = { segments, 0 };

    hex_read(path, &layout);

    uint32_t shift = need_same_code(path, segments, symbols, 0);
    const struct segment *first = (void *)segments->data;
    bool has_flash = region_has(board->flash, first->address);
    const struct segment *ram = first + has_flash;
    unsigned count = segments->len - has_flash;
    bool has_reset = first->address == board->flash.start;
    uint32_t entry = layout.entry;

    if (has_flash) {
        load_flash(qemu, first);
    }
    if (!count && !has_reset && !qemu_loads_more()) {
        fail(EXIT_BAD_INPUT,
             "%s begins at 0x%08x, and the chip starts at %#x; join it to its "
             "boot loader",
             path, first->address, board->flash.start);
    }
    if (!count) {
        return;
    }

    /* With a reset vector in flash, the board starts there. */
    if (!has_reset && !entry) {
        entry = settings_elf
                    ? elf32_getehdr(symbols_elf(symbols))->e_entry + shift
                    : 0;
        entry =
            holds(ram, count, entry) ? entry : guess_entry(path, ram, count);
    } else if (!has_reset && !holds(first, segments->len, entry) &&
               !qemu_loads_more()) {
        fail(EXIT_BAD_INPUT, "%s starts at 0x%08x, where it has no code", path,
             entry);
    }

    g_autofree char *shared = share_as_elf(qemu, ram, count, entry);

    if (!has_reset) {
        qemu_add_option(qemu, "-kernel", "%s", shared);
    } else {
        qemu_add_option(qemu, "-device", "loader,file=%s", shared);
    }
}

static void add_segments(GArray *segments, const char *path,
                         const struct symbols *symbols)
{
    g_autoptr(GError) error = NULL;
    Elf *elf =
        settings_elf ? symbols_open_elf(path, &error) : symbols_elf(symbols);

    fail_on(error);

    const uint8_t *file = (uint8_t *)elf_rawfile(elf, NULL);
    const Elf32_Phdr *headers = elf32_getphdr(elf);

    for (unsigned i = 0; file && headers && i < elf32_getehdr(elf)->e_phnum;
         i++) {
        if (headers[i].p_type == PT_LOAD && headers[i].p_filesz) {
            struct segment segment = { headers[i].p_paddr, headers[i].p_filesz,
                                       file + headers[i].p_offset };

            g_array_append_val(segments, segment);
        }
    }
}

/* Returns false, and loads nothing, unless a part of the program is in flash.
 */
static bool load_elf_in_flash(struct qemu *qemu, const char *path,
                              const GArray *segments)
{
    g_autoptr(GArray) ram = g_array_new(FALSE, FALSE, sizeof(struct segment));
    g_autoptr(GByteArray) flash = g_byte_array_new();
    bool has_reset = false;

    for (unsigned i = 0; i < segments->len; i++) {
        const struct segment *segment =
            &g_array_index(segments, struct segment, i);
        size_t offset = segment->address - board->flash.start;
        size_t end = offset + segment->bytes, had = flash->len;

        if (!region_has(board->flash, segment->address)) {
            g_array_append_val(ram, *segment);
            continue;
        }
        if (end > board->flash.bytes) {
            fail(EXIT_BAD_INPUT, "%s does not fit in flash", path);
        }
        if (end > had) {
            memset(g_byte_array_set_size(flash, end)->data + had, ERASED,
                   end - had);
        }
        memcpy(flash->data + offset, segment->data, segment->bytes);

        /* The linker may put the file's own header below the code. */
        has_reset |= !offset && (segment->bytes < SELFMAG ||
                                 memcmp(segment->data, ELFMAG, SELFMAG) != 0);
    }
    if (!flash->len) {
        return false;
    }
    if (!has_reset) {
        fail(EXIT_BAD_INPUT,
             "%s is linked for flash, but has no code at %#x, where the chip "
             "starts; link it for RAM, or join its binary image to a boot "
             "loader, and run that with --elf",
             path, board->flash.start);
    }
    load_flash(
        qemu, &(struct segment){ board->flash.start, flash->len, flash->data });
    if (ram->len) {
        g_autofree char *shared =
            share_as_elf(qemu, (void *)ram->data, ram->len, 0);

        qemu_add_option(qemu, "-device", "loader,file=%s", shared);
    }
    return true;
}

void image_load(struct qemu *qemu, const char *path,
                const struct symbols *symbols)
{
    g_autoptr(GArray) segments =
        g_array_new(FALSE, FALSE, sizeof(struct segment));

    if (symbols_is_elf(path)) {
        add_segments(segments, path, symbols);
        need_same_code(path, segments, symbols, 0);
        if (!board->flash_parts || !load_elf_in_flash(qemu, path, segments)) {
            qemu_add_option(qemu, "-kernel", "%s", path);
        }
    } else if (!is_binary(path) && hex_is_one(path)) {
        load_hex(qemu, path, symbols);
    } else {
        uint32_t linked = symbols_load_address(symbols);

        add_file(segments, path, board->flash.start);

        /* Code that comes later in the file has a boot loader before it. */
        uint32_t usual = board->flash.start - linked;
        bool is_first = need_same_code(path, segments, symbols, usual) == usual;

        qemu_add_option(qemu,
                        is_first && linked == board->kernel_address ? "-kernel"
                                                                    : "-bios",
                        "%s", path);
    }
}
