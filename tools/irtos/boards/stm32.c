/* SPDX-License-Identifier: MIT */
/* Boards with an STM32, whose flash also appears at 0. */
#include "cortex-m.h"

#define FLASH 0x08000000

/* With an STM32F100RB. */
const struct board board_stm32vldiscovery = {
    CORTEX_M_BOARD,
    .machine = "stm32vldiscovery",
    .core = &core_cortex_m3,
    .core_clock = "8-24 MHz",
    .flash = { FLASH, 128 * KIB },
    .ram = { 0x20000000, 8 * KIB },
    .clock_hz = 8000000,
    .crystal_macro = "HSE_VALUE",
    .irqs = 61,
    .aliases =
        (const struct alias[]){ { { 0, 128 * KIB }, FLASH }, { { 0 }, 0 } },
    .console_name = "USART 1-3",
};

/* With an STM32F405RG. */
const struct board board_netduinoplus2 = {
    CORTEX_M_BOARD,
    .machine = "netduinoplus2",
    .core = &core_cortex_m4f,
    .core_clock = "16-168 MHz",
    .flash = { FLASH, MIB },
    .ram = { 0x20000000, 128 * KIB },
    .more_ram = (const struct region[]){ { 0x10000000, 64 * KIB }, { 0 } },
    .clock_hz = 16000000,
    .crystal_macro = "HSE_VALUE",
    .irqs = 96,
    .aliases = (const struct alias[]){ { { 0, MIB }, FLASH }, { { 0 }, 0 } },
    .console_name = "USART 1-6",
};
