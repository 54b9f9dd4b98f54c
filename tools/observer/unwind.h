/* SPDX-License-Identifier: MIT */
/* Backtraces, from a table of frames. */
#ifndef UNWIND_H
#define UNWIND_H

#include "arch.h"
#include "events.h"

/* protocol.h describes the file. */
bool unwind_init(const char *path);

/*
 * The innermost call that is the application's, or 0. The instruction at `pc`
 * is about to run.
 */
uint32_t unwind_to_application(uint32_t pc);

/*
 * The same for the code that an exception found at `pc`. Code that has no debug
 * information is taken for the application's.
 */
uint32_t unwind_interrupted(uint32_t pc);

/* Sends OBSERVER_FAULT or OBSERVER_END, with a backtrace from `position`. */
void unwind_send(enum observer_event event, uint64_t time,
                 enum observer_fault fault, struct position position);

#endif
