/*
 * Firmware images for the Samsung SMDK2800 board
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * arm_load_kernel() takes every raw image for Linux and gives it a boot stub
 * and ATAGs.  This board's boot code just jumps to a fixed address.
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "qemu/datadir.h"
#include "elf.h"
#include "hw/arm/s3c2800_soc.h"
#include "hw/arm/smdk2800_loader.h"
#include "hw/loader.h"
#include "qapi/error.h"

#define RAW_KERNEL_OFFSET (2 * MiB)
#define FLASH_ERASED      0xff

static GMappedFile *smdk2800_map_image(const char *file, Error **errp)
{
    g_autoptr(GError) err = NULL;
    GMappedFile *image;
    struct stat st;

    if (stat(file, &st)) {
        error_setg_errno(errp, errno, "cannot be opened");
        return NULL;
    }
    if (!S_ISREG(st.st_mode) || !st.st_size) {
        error_setg(errp, S_ISREG(st.st_mode) ? "is empty" : "is not a file");
        return NULL;
    }
    image = g_mapped_file_new(file, false, &err);
    if (!image) {
        error_setg(errp, "cannot be read: %s", err->message);
    }
    return image;
}

static bool smdk2800_is_elf(const char *data, size_t size)
{
    return size >= SELFMAG && !memcmp(data, ELFMAG, SELFMAG);
}

/* load_elf() does not say what is wrong with a file, or check where it goes. */
static bool smdk2800_check_elf(const char *data, size_t size, uint64_t ram_size,
                               Error **errp)
{
    const uint64_t ram_end = S3C2800_DRAM_BASE + ram_size;
    const Elf32_Ehdr *ehdr = (const Elf32_Ehdr *)data;
    uint64_t phoff;
    unsigned phnum;

    if (size < sizeof(*ehdr)) {
        error_setg(errp, "is truncated in its ELF header");
        return false;
    }
    if (ehdr->e_ident[EI_CLASS] != ELFCLASS32 ||
        ehdr->e_ident[EI_DATA] != ELFDATA2LSB ||
        le16_to_cpu(ehdr->e_machine) != EM_ARM) {
        error_setg(errp, "is for another processor, not for 32-bit "
                   "little-endian ARM");
        return false;
    }

    phoff = le32_to_cpu(ehdr->e_phoff);
    phnum = le16_to_cpu(ehdr->e_phnum);
    if (!phnum) {
        error_setg(errp, "has no segments to load: it is not a linked program");
        return false;
    }
    if (phoff + phnum * sizeof(Elf32_Phdr) > size) {
        error_setg(errp, "is truncated in its program headers");
        return false;
    }

    for (unsigned i = 0; i < phnum; i++) {
        Elf32_Phdr phdr;
        uint64_t start, end, file_size;

        memcpy(&phdr, data + phoff + i * sizeof(phdr), sizeof(phdr));
        start = le32_to_cpu(phdr.p_paddr);
        end = start + le32_to_cpu(phdr.p_memsz);
        file_size = le32_to_cpu(phdr.p_filesz);
        if (le32_to_cpu(phdr.p_type) != PT_LOAD || start == end) {
            continue;
        }
        if (file_size && le32_to_cpu(phdr.p_offset) + file_size > size) {
            error_setg(errp, "is truncated in segment %u", i);
            return false;
        }
        if (file_size > end - start) {
            error_setg(errp, "is damaged in segment %u", i);
            return false;
        }
        if (start < S3C2800_DRAM_BASE || end > ram_end) {
            error_setg(errp, "does not fit in RAM: it loads at 0x%08" PRIx64
                       "-0x%08" PRIx64 ", and RAM is 0x%08x-0x%08" PRIx64,
                       start, end - 1, S3C2800_DRAM_BASE, ram_end - 1);
            return false;
        }
    }
    return true;
}

static bool smdk2800_load_elf(const char *file, hwaddr *entry, Error **errp)
{
    ssize_t ret = load_elf(file, NULL, NULL, NULL, entry, NULL, NULL, NULL,
                           ELFDATA2LSB, EM_ARM, 1, 0);

    if (ret <= 0) {
        error_setg(errp, "cannot be loaded: %s",
                   ret ? load_elf_strerror(ret) : "it has no contents");
        return false;
    }
    return true;
}

static bool smdk2800_load_raw(const char *data, size_t size, uint64_t ram_size,
                              hwaddr *entry, Error **errp)
{
    *entry = S3C2800_DRAM_BASE + RAW_KERNEL_OFFSET;
    if (RAW_KERNEL_OFFSET + size > ram_size) {
        error_setg(errp, "is too large: %zu bytes at 0x%08" HWADDR_PRIx
                   " do not fit in %" PRIu64 " MiB of RAM",
                   size, *entry, ram_size / MiB);
        return false;
    }
    rom_add_blob_fixed("kernel", data, size, *entry);
    return true;
}

bool smdk2800_load_kernel(const char *file, uint64_t ram_size, hwaddr *entry,
                          Error **errp)
{
    ERRP_GUARD();
    g_autoptr(GMappedFile) image = smdk2800_map_image(file, errp);

    if (image) {
        const char *data = g_mapped_file_get_contents(image);
        size_t size = g_mapped_file_get_length(image);

        if (!smdk2800_is_elf(data, size)) {
            smdk2800_load_raw(data, size, ram_size, entry, errp);
        } else if (smdk2800_check_elf(data, size, ram_size, errp)) {
            smdk2800_load_elf(file, entry, errp);
        }
    }
    if (*errp) {
        error_prepend(errp, "kernel '%s' ", file);
        return false;
    }
    return true;
}

bool smdk2800_load_bios(const char *file, MemoryRegion *flash, Error **errp)
{
    ERRP_GUARD();
    g_autofree char *path = qemu_find_file(QEMU_FILE_TYPE_BIOS, file);
    g_autoptr(GMappedFile) image = smdk2800_map_image(path ?: file, errp);

    if (image) {
        const char *data = g_mapped_file_get_contents(image);
        size_t size = g_mapped_file_get_length(image);
        uint64_t flash_size = memory_region_size(flash);
        char *cells = memory_region_get_ram_ptr(flash);

        if (smdk2800_is_elf(data, size)) {
            error_setg(errp, "is an ELF file: convert it with "
                       "'objcopy -O binary', or use -kernel");
        } else if (size > flash_size) {
            error_setg(errp, "is too large: %zu bytes do not fit in %" PRIu64
                       " MiB of flash", size, flash_size / MiB);
        } else {
            /* Not a ROM blob, which a reset would write over the guest's. */
            memcpy(cells, data, size);
            memset(cells + size, FLASH_ERASED, flash_size - size);
        }
    }
    if (*errp) {
        error_prepend(errp, "flash image '%s' ", file);
        return false;
    }
    return true;
}
