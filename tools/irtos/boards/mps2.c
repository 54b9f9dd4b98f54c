/* SPDX-License-Identifier: MIT */
/* Arm's MPS2, an FPGA board, with three of its images. */
#include "cortex-m.h"

static const struct alias aliases[] = {
    { { 0x00400000, 4 * MIB }, 0 },
    { { 0x20400000, 4 * MIB }, 0x20000000 },
    { { 0 }, 0 },
};

/* UART 0 and 1, and the FPGA's own registers. */
static const struct region landmarks[] = {
    { 0x40004000, 0x14 },
    { 0x40005000, 0x14 },
    { 0x40028000, 0x50 },
    { 0 },
};

#define MPS2                                                            \
    CORTEX_M_BOARD, .flash = { 0, 4 * MIB }, .flash_is_ram = true,      \
                    .ram = { 0x20000000, 4 * MIB }, .aliases = aliases, \
                    .landmarks = landmarks, .core_clock = "25 MHz",     \
                    .clock_hz = 25000000, .irqs = 32,                   \
                    .console_name = "UART 0-4"

static const struct region psram_and_block_ram[] = {
    { 0x21000000, 16 * MIB },
    { 0x01000000, 16 * KIB },
    { 0 },
};

const struct board board_mps2_an385 = {
    MPS2,
    .machine = "mps2-an385",
    .core = &core_cortex_m3,
    .more_ram = psram_and_block_ram,
};

const struct board board_mps2_an386 = {
    MPS2,
    .machine = "mps2-an386",
    .core = &core_cortex_m4f,
    .more_ram = psram_and_block_ram,
};

const struct board board_mps2_an500 = {
    MPS2,
    .machine = "mps2-an500",
    .core = &core_cortex_m7,
    .more_ram = (const struct region[]){ { 0x60000000, 16 * MIB }, { 0 } },
};
