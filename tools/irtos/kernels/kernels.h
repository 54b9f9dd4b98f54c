/* SPDX-License-Identifier: MIT */
/*
 * The kernels layer: how to know each kernel in a program, its quirks, and what
 * its events mean. No other layer has a kernel's symbols or names its calls.
 *
 * To add a kernel, define `kernel_NAME` in NAME.c, and add NAME to `kernels` in
 * meson.build. The first of that list whose find() succeeds is the program's.
 */
#ifndef KERNELS_H
#define KERNELS_H

#include "kernel.h"

/*
 * Fills in `firmware`, with kernel_unknown if no kernel of the list is found.
 */
void kernels_find(struct firmware *firmware);

#endif
