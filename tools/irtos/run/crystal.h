/* SPDX-License-Identifier: MIT */
/* Fitting the crystal that a program was built for. */
#ifndef CRYSTAL_H
#define CRYSTAL_H

#include "../base/base.h"
#include "qemu.h"

/* Does nothing unless the program has the board's `crystal_macro`. */
void crystal_fit(struct qemu *qemu, const struct symbols *symbols);

#endif
