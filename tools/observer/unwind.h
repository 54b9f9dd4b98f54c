/* SPDX-License-Identifier: MIT */
/* Backtraces, from a table of frames. */
#ifndef UNWIND_H
#define UNWIND_H

#include "events.h"

/* tools/irtos/base/frames.h describes the file. */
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

/* Adds an event of a number and a backtrace: from `pc`, with those two. */
void unwind_tell(enum event event, uint64_t time, uint32_t number, uint32_t pc,
                 uint32_t sp, uint32_t lr);

#endif
