/* SPDX-License-Identifier: MIT */
/* Programs that are no ELF files: flash and raw images, and Intel HEX. */
#ifndef IMAGE_H
#define IMAGE_H

#include "../base/base.h"
#include "qemu.h"

/* Whether a file begins with ARM's vectors, or as Intel HEX does. */
bool image_is_one(const char *path);

/*
 * Has QEMU load the image, or fails. A binary one goes in flash, unless its
 * `symbols` say that it is linked where a boot loader puts a kernel.
 */
void image_load(struct qemu *qemu, const char *path,
                const struct symbols *symbols);

#endif
