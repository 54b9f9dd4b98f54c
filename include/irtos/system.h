/* SPDX-License-Identifier: MIT */
/* Starting and ending a run. */
#ifndef IRTOS_SYSTEM_H
#define IRTOS_SYSTEM_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* The counts in the paper's tick, which is the default: 5.24288 ms. */
#define TIMEDATA 65536

#define MK_MIN_TICK_US 100
#define MK_MAX_TICK_US 100000

/* A field that is 0 takes its default. */
typedef struct {
    uint32_t tick_us;      /* rounded to whole counts; TIMEDATA counts */
    uint32_t console_baud; /* UART 0; 115200 */
    uint32_t report_baud;  /* UART 1; the fastest, PCLK / 16 */
    uint32_t crystal_hz;   /* the board's; 6 MHz */
} MK_CONFIG;

/*
 * Replaces the default configuration. Call it first in main(), or not at all.
 * MK_ERR_ARGUMENT for a tick or a baud rate that the chip cannot make.
 */
MK_STATUS MK_Init(const MK_CONFIG *config);

/*
 * Starts the clock and the highest-priority task. From main(), whose local
 * variables stay valid.
 */
__attribute__((noreturn)) void MK_Start(void);

/*
 * Ends the measurement. Interrupts stay off and no other task runs again, and
 * every later snapshot is of this instant. So what the caller prints next is
 * what MK_Exit() will report. Anywhere, but a handler must go on to MK_Exit().
 */
void MK_Stop(void);

/*
 * Stops, sends the last snapshot and `status` on UART 1, and resets the chip.
 * Returning from main() does the same. Anywhere.
 */
__attribute__((noreturn)) void MK_Exit(int status);

/*
 * Prints the running context, the formatted cause and the caller's address,
 * and ends the run with status 1. Anywhere.
 */
__attribute__((noreturn, format(printf, 1, 2))) void
MK_Panic(const char *format, ...);

/* Checked in every build. */
#define MK_ASSERT(condition)                                            \
    ((condition) ? (void)0                                              \
                 : MK_Panic("assertion failed: %s (%s:%d)", #condition, \
                            __FILE__, __LINE__))

MK_END_DECLS

#endif
