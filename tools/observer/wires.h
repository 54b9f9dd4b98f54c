/* SPDX-License-Identifier: MIT */
/* What the guest puts on its pins and its console. */
#ifndef WIRES_H
#define WIRES_H

#include "cpu.h"

void wires_instrument(struct qemu_plugin_tb *tb);

/* Tells of the pins that have changed, which inputs do unseen. */
void wires_check_pins(uint64_t time);

/* Tells of a line that has no end yet. */
void wires_flush(uint64_t time);

#endif
