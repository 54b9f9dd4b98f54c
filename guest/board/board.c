/* SPDX-License-Identifier: MIT */
/* The C of the board that board.h has chosen, with its drivers. */
#include "board.h"

/* NOLINTBEGIN(bugprone-suspicious-include) */
#ifdef MK_BOARD_SMDK2800
#include "smdk2800/chip.c"
#include "smdk2800/intc.c"

#include "smdk2800/drivers/fiq.c"
#include "smdk2800/drivers/flash-amd.c"
#include "smdk2800/drivers/flash-cfi.c"
#include "smdk2800/drivers/flash-intel.c"
#include "smdk2800/drivers/flash.c"
#include "smdk2800/drivers/gpio.c"
#include "smdk2800/drivers/led.c"
#include "smdk2800/drivers/switch.c"
#include "smdk2800/drivers/timer2.c"
#endif
/* NOLINTEND(bugprone-suspicious-include) */
