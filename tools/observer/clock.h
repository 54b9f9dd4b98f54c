/* SPDX-License-Identifier: MIT */
/* The guest's time. */
#ifndef CLOCK_H
#define CLOCK_H

#include <qemu-plugin.h>

#include "hook.h"
#include "protocol.h"

/* A time is in cycles if QEMU counts them, and otherwise in instructions. */
struct moment {
    uint64_t time;
    uint64_t stalls[OBSERVER_STALLS]; /* the cycles that went to waiting */
};

/*
 * With `count`, the observer counts every instruction itself. Otherwise it goes
 * by QEMU's count, which is faster, and needs cpu_has_left() in each callback.
 *
 * With `in_whole_cycles`, ns_at() is as OBSERVER_CLOCK describes.
 */
void clock_init(bool count, bool in_whole_cycles);

/* Call this once the machine has been built. */
void clock_attach(void);

/*
 * Begins a callback that uses the time. The block under way has that many
 * instructions yet to begin, so one fewer in an instruction's memory callback
 * than in its own.
 */
void cpu_has_left(unsigned instructions_left);

/* Around a callback that uses the time often, so that QEMU is asked once. */
void clock_hold(bool hold);

/* Call it last for a block, so that other callbacks see the count before. */
void clock_instrument(struct qemu_plugin_tb *tb);

/* The instructions that have begun so far. Only with `count`. */
uint64_t instructions_now(void);

bool counts_cycles(void);

/* Before the instruction in its own callback, and after it in its memory's. */
uint64_t time_now(void);
struct moment moment_now(void);

/* By QEMU's count, which is the one that its clock has kept. */
uint64_t time_at_exit(void);

/* When the entry of the exception that has just been taken began. */
uint64_t time_of_exception(void);

/* QEMU's clock at a time just before or after now, with no sleep between. */
uint64_t ns_at(uint64_t time);

/* The period that ns_at() has last rounded to, or 0 if it does not round. */
uint64_t rounding_period(void);

uint64_t asleep_ns(void);

/* By QEMU's count, and up to the end of the block under way. */
uint64_t instructions_by_qemu(void);

/* These are 0 unless QEMU counts cycles. */
uint64_t memory_stalls_now(void);
uint64_t cycle_period(void); /* in 2^-32 ns */

#endif
