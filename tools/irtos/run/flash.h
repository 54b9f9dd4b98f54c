/* SPDX-License-Identifier: MIT */
/* --flash: a file that holds both flash parts from one run to the next. */
#ifndef FLASH_H
#define FLASH_H

#include "qemu.h"

/*
 * Backs the parts with the file, which is made erased if it does not exist, or
 * fails. Call it once the program has been given to `qemu`. With `swapped` the
 * board's jumper is set.
 *
 * Only the first run of a process writes to the file. Later ones, such as those
 * of --range, each get a copy of what the first one found.
 */
void flash_attach(struct qemu *qemu, const char *path, bool swapped);

#endif
