/* SPDX-License-Identifier: MIT */
/* Reading a kernel's events at its probes. */
#ifndef PROBES_H
#define PROBES_H

#include "cpu.h"

/*
 * Each line of the file has a probe's address, its number, how many fields it
 * has, whether one more is a text, and then what the ELF file says of it.
 */
bool probes_init(const char *path);

/* Once the kernel's clock has run this long, QEMU ends with `status`. */
void probes_limit(uint64_t ns, int status);

void probes_instrument(struct qemu_plugin_tb *tb);

#endif
