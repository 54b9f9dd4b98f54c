/* SPDX-License-Identifier: MIT */
/* Taps on the GPIO and the console: what the guest puts out. */
#ifndef TAPS_H
#define TAPS_H

#include "cpu.h"

void taps_instrument(struct qemu_plugin_tb *tb);

/* Sends the pins that have changed. An input changes with no store to see. */
void taps_check_pins(uint64_t time);

/* For the hook. A board whose console tells the hook needs no `console`. */
void taps_print(const uint8_t *bytes, size_t length);
void taps_exit(int32_t status);

/* Sends a line of the console that has no end yet. */
void taps_flush(uint64_t time);

#endif
