/* SPDX-License-Identifier: MIT */
/* Giving QEMU a program. */
#ifndef IMAGE_H
#define IMAGE_H

#include "program.h"

/*
 * Has QEMU load and start a program that fits `board`, or fails. A binary image
 * goes in flash, unless the symbols are linked where a boot loader puts a
 * kernel.
 */
void image_load(struct qemu *qemu, const struct program *program);

#endif
