/* SPDX-License-Identifier: MIT */
/* What a program's file puts in the board's memory. */
#include "segments.h"

#include <gelf.h>
#include <string.h>
#include <unistd.h>

void segments_add_file(GArray *segments, const char *path, uint32_t address)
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

    if (!segment.bytes || segment.bytes > MAX_IMAGE_BYTES) {
        fail(EXIT_BAD_INPUT, "%s is %s", path,
             segment.bytes ? "larger than any memory of the board" : "empty");
    }
    g_array_append_val(segments, segment);
}

/* The part of a segment that is at those offsets in the file. */
static void add_part(GArray *segments, Elf *elf, const GElf_Phdr *whole,
                     uint64_t start, uint64_t end)
{
    const uint8_t *file = (uint8_t *)elf_rawfile(elf, NULL);

    end = MIN(end, whole->p_offset + whole->p_filesz);
    if (file && start >= whole->p_offset && start < end) {
        struct segment part = { whole->p_paddr + start - whole->p_offset,
                                end - start, file + start };

        g_array_append_val(segments, part);
    }
}

static void add_sections(GArray *segments, Elf *elf, const GElf_Phdr *whole)
{
    GElf_Shdr section;

    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(elf, scn));) {
        if (gelf_getshdr(scn, &section) && section.sh_flags & SHF_ALLOC &&
            section.sh_type != SHT_NOBITS) {
            add_part(segments, elf, whole, section.sh_offset,
                     section.sh_offset + section.sh_size);
        }
    }
}

/*
 * Only a segment's bytes in the file count: the rest of its size is RAM that
 * start-up code clears, and has no place at the load address. The sections come
 * again, and last, as one segment's padding may cover another's. Where a
 * linker has put the file's own header in a segment, only the sections count.
 */
void segments_add_elf(GArray *segments, Elf *elf)
{
    g_autoptr(GArray) sections = segments_new();
    GElf_Phdr whole;

    for (int i = 0; gelf_getphdr(elf, i, &whole); i++) {
        if (whole.p_type == PT_LOAD) {
            add_sections(sections, elf, &whole);
        }
    }
    for (int i = 0; gelf_getphdr(elf, i, &whole); i++) {
        if (whole.p_type == PT_LOAD && (whole.p_offset || !sections->len)) {
            add_part(segments, elf, &whole, whole.p_offset, UINT64_MAX);
        }
    }
    g_array_append_vals(segments, sections->data, sections->len);
}

GArray *segments_flatten(const GArray *segments)
{
    g_autoptr(GArray) rising = g_array_copy((GArray *)segments);
    GArray *flat = segments_new();
    struct segment *last = NULL;

    g_array_sort(rising, sorted_by_address);
    FOR_EACH_SEGMENT(next, rising)
    {
        if (last && next->address - last->address <= last->bytes) {
            last->bytes =
                MAX(last->bytes, next->address - last->address + next->bytes);
        } else {
            g_array_append_val(flat, *next);
            last = &g_array_index(flat, struct segment, flat->len - 1);
        }
    }
    FOR_EACH_SEGMENT(run, flat)
    {
        run->data = g_malloc(run->bytes);
    }
    FOR_EACH_SEGMENT(next, segments)
    {
        const struct segment *run = sorted_find(flat, next->address);

        memcpy((uint8_t *)run->data + (next->address - run->address),
               next->data, next->bytes);
    }
    return flat;
}

const struct segment *segments_find(const GArray *segments, uint32_t address)
{
    FOR_EACH_SEGMENT(segment, segments)
    {
        if (address - segment->address < segment->bytes) {
            return segment;
        }
    }
    return NULL;
}

struct segment segments_erased(struct region region)
{
    return (
        struct segment){ region.start, region.bytes,
                         memset(g_malloc(region.bytes), ERASED, region.bytes) };
}

/* Only an ELF file can tell QEMU where data goes and where it starts. */
char *segments_share(struct qemu *qemu, const struct segment *segments,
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
