/* SPDX-License-Identifier: MIT */
/* The evaluation board of the Stellaris LM3S6965. */
#include "cortex-m.h"

const struct board board_lm3s6965evb = {
    CORTEX_M_BOARD,
    .machine = "lm3s6965evb",
    .core = &core_cortex_m3,
    .flash = { 0, 256 * KIB },
    .ram = { 0x20000000, 64 * KIB },

    /* QEMU divides 200 MHz by what RCC says, which is 16 after reset. */
    .clock_hz = 12500000,
    .console_name = "UART 0-2",
};
