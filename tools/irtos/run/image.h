/* SPDX-License-Identifier: MIT */
/* Giving QEMU a program: an ELF file, a binary image, HEX or S-records. */
#ifndef IMAGE_H
#define IMAGE_H

#include "../base/base.h"
#include "qemu.h"

/*
 * Whether a file begins with the processor's vectors, or is HEX or S-records.
 */
bool image_is_one(const char *path);

/*
 * Has QEMU load the program, or fails. Also fails if `symbols` came from
 * --elf and are of other code. A binary image goes in flash, unless the
 * symbols are linked where a boot loader puts a kernel.
 */
void image_load(struct qemu *qemu, const char *path,
                const struct symbols *symbols);

#endif
