/* SPDX-License-Identifier: MIT */
/* The assembly of the board that board.h has chosen. */
#include "board.h"

#ifdef MK_BOARD_SMDK2800
#include "smdk2800/start.S"
#include "smdk2800/fast-irq.S"
#endif
