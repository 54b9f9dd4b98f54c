/* SPDX-License-Identifier: MIT */
/*
 * A port and a board of which only the contract is known: every function is
 * declared, and none defined. The portable code must need nothing more.
 */
#ifndef CONTRACT_H
#define CONTRACT_H

#define MK_PORT_INLINE extern
#define MK_PORT_TASK_IRQ_ON 0
#define MK_PORT_STORE "str %1, %0"
#define MK_PORT_STORED "r"
#define MK_COMPACT MK_COLD MK_NOINLINE
#define MK_PORT_FAST_TASKS 0
#define MK_PORT_FAST_OBJECTS 0
#define MK_PORT_FAST_TRACE 0
#define MK_PORT_FAST_SPANS 0

#define MK_BOARD_INLINE extern
#define MK_BOARD_GLITCH_COUNT UINT32_MAX
#define MK_BOARD_TICK_SOURCE 15
#define MK_BOARD_CONSOLE 0
#define MK_BOARD_REPORT 1
#define MK_BOARD_REPORT_SOURCE 100
#define MK_BOARD_STDOUT_SOURCE 300
#define MK_BOARD_STDIN_SOURCE 511
#define MK_BOARD_REQUEST_ADDRESS 0x20000000

#endif
