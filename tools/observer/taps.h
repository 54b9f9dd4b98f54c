/* SPDX-License-Identifier: MIT */
/* Taps on the GPIO and the console's UART: what the guest puts out. */
#ifndef TAPS_H
#define TAPS_H

#include "cpu.h"

void taps_instrument(struct qemu_plugin_tb *tb);

/* Sends the pins that have changed. An input changes with no store to see. */
void taps_check_pins(uint64_t time);

/* Sends a line of the console that has no end yet. */
void taps_flush(uint64_t time);

#endif
