/* SPDX-License-Identifier: MIT */
/* The peripherals' clock, for drivers that see only the public API. */
#include <irtos/driver.h>

#include "drivers.h"

uint32_t MK_PclkHz(void)
{
    return (mk_clock.hz << mk_clock.prescale_shift) * MK_BOARD_MIN_DIVIDER;
}
