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
 * is about to run. Where the processor shows the way, the call may be one that
 * has led to an EXCEPTION_CALL.
 */
uint32_t unwind_to_application(uint32_t pc);

/* From `pc` outwards, the first result of `test` that is not 0, or 0. */
uint32_t unwind_search(uint32_t pc, uint32_t (*test)(uint32_t pc));

/*
 * As unwind_to_application(), for the code that an exception found at `pc`.
 * Code that has no debug information is taken for the application's.
 */
uint32_t unwind_interrupted(uint32_t pc);

/* Sends an event with a number, and then a backtrace from `position`. */
void unwind_send(enum observer_event event, uint64_t time, uint32_t number,
                 struct position position);

/*
 * The running code, kept cheaply so that it can be unwound later if need be.
 * The frames that `stack` does not reach must not have returned by then.
 */
struct unwind_mark {
    struct position position;
    size_t bytes;
    uint8_t stack[160];
};

void unwind_mark(struct unwind_mark *mark, uint32_t pc);

/*
 * As unwind_to_application() would have been, within one exception. If no call
 * is the application's, then the outermost.
 */
uint32_t unwind_from_mark(const struct unwind_mark *mark);

#endif
