/* SPDX-License-Identifier: MIT */
/* The evaluation board of the Stellaris LM3S6965. */
#include "cortex-m.h"

const struct board board_lm3s6965evb = {
    CORTEX_M_BOARD,
    .machine = "lm3s6965evb",
    .core = &core_cortex_m3,
    .core_clock = "12.5-50 MHz",
    .flash = { 0, 256 * KIB },
    .ram = { 0x20000000, 64 * KIB },

    /* UART 0 and 1, and the system's control. */
    .landmarks =
        (const struct region[]){
            { 0x4000C000, 0x48 },
            { 0x4000D000, 0x48 },
            { 0x400FE000, 0x200 },
            { 0 },
        },

    /* QEMU divides 200 MHz by what RCC says, which is 16 after reset. */
    .clock_hz = 12500000,
    .irqs = 64,
    .console_name = "UART 0-2",
};
