/* SPDX-License-Identifier: MIT */
/* Who has the processor: a task, an interrupt, or main(). */
#ifndef CONTEXTS_H
#define CONTEXTS_H

#include <stdio.h>

#include "arch.h"

/* What a kernel does that the processor does not show. */
struct contexts_settings {
    /* Loading the tasks' stack pointer is a switch. Each starts at task_entry.
     */
    bool switches_by_stack;
    uint32_t task_entry;

    /*
     * A handler serves the source that it acknowledges, which may be a later
     * one than raised the line. With none, the kernel has put the interrupt
     * off, and the time is the interrupted context's.
     */
    bool defers_interrupts;

    /* A fault's handler returns only to report, so that is no OBSERVER_RESUME.
     */
    bool faults_are_fatal;

    /* No probe tells of interrupts, so they become events here. */
    bool sends_interrupts;
};

void contexts_init(const struct contexts_settings *kernel);
void contexts_instrument(struct qemu_plugin_tb *tb);

/* Call these from the hook's exception_taken and exception_returned. */
void contexts_enter_exception(const struct exception *exception);
void contexts_return_from_exception(uint64_t time);

/* Of the exceptions under way. The kind is EXCEPTION_IGNORED if there is none.
 */
unsigned contexts_depth(void);
enum exception_kind contexts_innermost_kind(void);

/* For tasks that are told apart in another way. */
struct context;
struct context *contexts_new_task(uint32_t key, const char *name);
bool contexts_switch(struct context *next); /* false if `next` runs already */

/* The handler waits for a task. Up to the next switch, that is idling. */
void contexts_idle_in_exception(void);

/* For exceptions that end without a return. */
bool contexts_in_exception(void);
bool contexts_switched_in_exception(void);
void contexts_leave_exceptions(void);

/* Keeps the totals as they are now for printing, after clearing if asked. */
void contexts_latch(bool restart);
void contexts_print(FILE *out);

#endif
