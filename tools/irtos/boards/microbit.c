/* SPDX-License-Identifier: MIT */
/* The first BBC micro:bit, with an nRF51822. */
#include "cortex-m.h"

const struct board board_microbit = {
    CORTEX_M_BOARD,
    .machine = "microbit",
    .core = &core_cortex_m0,
    .core_clock = "16 MHz",
    .flash = { 0, 256 * KIB },
    .ram = { 0x20000000, 16 * KIB },
    .clock_hz = 16000000,
    .irqs = 32,
    .console_name = "UART 0",
};
