/* SPDX-License-Identifier: MIT */
/* Reading a kernel's events at its probes. */
#ifndef PROBES_H
#define PROBES_H

#include "cpu.h"

/* protocol.h describes the file. Call arch_choose() first. */
bool probes_init(const char *path);

/* QEMU ends with `status` this long after a probe with OBSERVER_START_LIMIT. */
void probes_limit(uint64_t ns, int status);

void probes_instrument(struct qemu_plugin_tb *tb);

#endif
