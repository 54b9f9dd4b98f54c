/* SPDX-License-Identifier: MIT */
/* Programs that are no ELF files: flash and raw images, and Intel HEX. */
#include "image.h"

#include <elf.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define RAM_ADDRESS 0x08000000
#define KERNEL_ADDRESS 0x08200000
#define MAX_IMAGE_BYTES (16 << 20)
#define MAX_HEX_BYTES (64 << 20)

enum format {
    OTHER,
    BINARY,
    HEX
};

enum record {
    DATA,
    END,
    SEGMENT,
    SEGMENT_START,
    LINEAR,
    LINEAR_START
};

struct image {
    GByteArray *bytes;
    uint32_t address; /* of the first */
    uint32_t base;    /* for the records that follow */
    uint32_t entry;
    bool ended;
};

/* A branch, or a load into the PC. */
static bool is_vector(const uint8_t *word)
{
    return word[3] == 0xEA || (word[3] == 0xE5 && word[1] >> 4 == 0xF);
}

static enum format format_of(const char *path)
{
    uint8_t start[32] = { 0 };
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;
    g_autoptr(GString) text = g_string_new(NULL);

    if (file) {
        fclose(file);
    }
    if (is_vector(start) && is_vector(start + 4)) {
        return BINARY;
    }

    /* Without a byte order mark, blank lines and the zeros of UTF-16. */
    for (size_t i = 0; i < length; i++) {
        if (g_ascii_isgraph(start[i])) {
            g_string_append_c(text, start[i]);
        }
    }
    return g_regex_match_simple("^:[[:xdigit:]]{4}[:[:xdigit:]]*$", text->str,
                                0, 0)
               ? HEX
               : OTHER;
}

bool image_is_one(const char *path)
{
    return format_of(path) != OTHER;
}

/* The gaps are as erased flash is. Returns what is wrong, or NULL. */
static const char *put_data(struct image *image, uint32_t address,
                            const uint8_t *data, size_t length)
{
    GByteArray *bytes = image->bytes;

    if (!bytes->len) {
        image->address = address < RAM_ADDRESS ? 0 : address & -0x10000;
    }

    size_t end = (size_t)(address - image->address) + length,
           old_end = bytes->len;

    if (end > MAX_IMAGE_BYTES) {
        return "this lies outside the 16 MiB from the image's start";
    }
    if (end > old_end) {
        g_byte_array_set_size(bytes, end);
        memset(bytes->data + old_end, 0xFF, end - old_end);
    }
    memcpy(bytes->data + end - length, data, length);
    return NULL;
}

/* Returns what is wrong, or NULL. */
static const char *take_record(struct image *image, const char *line)
{
    uint8_t record[5 + 255] = { 0 }, sum = 0;
    size_t digits = strspn(line + 1, "0123456789abcdefABCDEF");
    uint32_t value = 0;

    if (*line != ':' || line[1 + digits] || digits % 2 ||
        digits > 2 * sizeof record) {
        return "this is not a record of Intel HEX";
    }
    for (size_t i = 0; i < digits / 2; i++) {
        record[i] = g_ascii_xdigit_value(line[1 + 2 * i]) << 4 |
                    g_ascii_xdigit_value(line[2 + 2 * i]);
        sum += record[i];
    }
    if (digits / 2 != 5U + record[0] || sum) {
        return "this record's length or checksum is wrong";
    }
    for (unsigned i = 0; i < record[0]; i++) {
        value = value << 8 | record[4 + i];
    }
    switch (record[3]) {
    case DATA:
        return record[0]
                   ? put_data(image, image->base + (record[1] << 8 | record[2]),
                              record + 4, record[0])
                   : NULL;
    case END:
        image->ended = true;
        return NULL;
    case SEGMENT:
    case LINEAR:
        image->base = value << (record[3] == SEGMENT ? 4 : 16);
        return NULL;
    case SEGMENT_START:
        return NULL;
    case LINEAR_START:
        image->entry = value;
        return NULL;
    default:
        return "this kind of record is unknown";
    }
}

static void read_hex(const char *path, struct image *image)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = input_read_lines(path, MAX_HEX_BYTES, &error);

    fail_on(error);
    for (unsigned i = 0; lines[i] && !image->ended; i++) {
        const char *wrong = *lines[i] ? take_record(image, lines[i]) : NULL;

        if (wrong) {
            fail(EXIT_BAD_INPUT, "%s:%u: %s", path, i + 1, wrong);
        }
    }
    if (!image->ended || !image->bytes->len) {
        fail(EXIT_BAD_INPUT, "%s %s", path,
             image->ended ? "holds no data"
                          : "has no last record, so it was cut short");
    }
}

/* Only an ELF file can tell -kernel where it goes and where it starts. */
static void wrap_in_elf(struct image *image)
{
    const struct {
        Elf32_Ehdr file;
        Elf32_Phdr segment;
    } headers = {
        .file = {
            .e_ident = { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB, EV_CURRENT },
            .e_type = ET_EXEC,
            .e_machine = EM_ARM,
            .e_version = EV_CURRENT,
            .e_entry = image->entry ? image->entry : image->address,
            .e_phoff = sizeof(Elf32_Ehdr),
            .e_ehsize = sizeof(Elf32_Ehdr),
            .e_phentsize = sizeof(Elf32_Phdr),
            .e_phnum = 1,
        },
        .segment = {
            .p_type = PT_LOAD,
            .p_offset = sizeof headers,
            .p_vaddr = image->address,
            .p_paddr = image->address,
            .p_filesz = image->bytes->len,
            .p_memsz = image->bytes->len,
        },
    };

    g_byte_array_prepend(image->bytes, (const uint8_t *)&headers,
                         sizeof headers);
}

void image_load(struct qemu *qemu, const char *path,
                const struct symbols *symbols)
{
    if (format_of(path) != HEX) {
        qemu_add_option(qemu,
                        symbols_load_address(symbols) == KERNEL_ADDRESS
                            ? "-kernel"
                            : "-bios",
                        "%s", path);
        return;
    }

    g_autoptr(GByteArray) bytes = g_byte_array_new();
    struct image image = { .bytes = bytes };
    g_autofree char *shared = NULL;

    read_hex(path, &image);
    if (image.address) {
        wrap_in_elf(&image);
    }
    close(qemu_share_bytes(qemu, bytes->data, bytes->len, &shared));
    qemu_add_option(qemu, image.address ? "-kernel" : "-bios", "%s", shared);
}
