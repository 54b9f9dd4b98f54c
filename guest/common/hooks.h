/* SPDX-License-Identifier: MIT */
/*
 * Every call from a layer to one above it, and when it fires.
 *
 * All other calls go downward; docs/architecture.md has the layers. The port's
 * calls into the scheduler and the accounts are in dispatch.h. A hook is a
 * function of the higher layer, and costs one call.
 *
 * There are three kinds:
 *
 * - Events for the statistics and the trace. The caller tests MK_STATS or
 *   MK_TRACE, so other builds compile the call and then drop it.
 * - A task's start and end, for mutexes, the report and the C library.
 * - Errors and the end of a run.
 *
 * IRQ is off in each call unless its comment says otherwise.
 */
#ifndef MK_HOOKS_H
#define MK_HOOKS_H

#include <irtos/irtos.h>

#include "events.h"

/* Statistics: kernel/usage/stats.c. */

/* A task joins the ready queue, or leaves it. */
void mk_stats_ready(MK_TASK *task, MK_STATUS status);
void mk_stats_unready(MK_TASK *task);

/* A handler is about to run. All interrupts are masked. */
void mk_stats_begin_run(MK_IRQ *irq);

/* The span with IRQ off that is ending may be the longest. */
void mk_stats_long_span(void);

/* The trace: kernel/report/trace.c. events.h makes these words. */

/* An event happens now. From anywhere. */
void mk_trace_record(uint32_t first, uint32_t second, uint32_t last);
void mk_trace_text(uint32_t first, uint32_t second, uint32_t last,
                   const char *text);

/* A mark, a value or a span's edge, with the words that ring.h gives it. */
void mk_trace_mark(const char *text, uint32_t value, uint32_t last);

/* Tells a trace that has no switches which task is running. */
void mk_trace_running(void);

/* The tick's handler is about to return. IRQ is on. */
void mk_trace_tick(void);

/* The measurement has ended for good. All interrupts are masked. */
void mk_trace_stop(uint32_t counts);

/*
 * Mutexes: kernel/sync/mutex.c. Preemption is off in both. They are NULL until
 * the first mutex is created, so an application that has none links none.
 */

/*
 * A task's base priority has changed, or a waiter has left one of its mutexes.
 * Works out its priority again, and those of the owners that it waits for.
 */
extern void (*mk_mutex_inherit)(MK_TASK *task, uint32_t irq_state);

/* A task is ending. Hands its mutexes to their waiters. */
extern void (*mk_mutex_abandon)(MK_TASK *task, uint32_t irq_state);

/*
 * A task is ending, and its totals are about to move to the "ended" row:
 * kernel/report/ended.c. Preemption is off, and IRQ may be on.
 */
void mk_ended_add(const MK_TASK *task, size_t stack_used_bytes);

/* MK_UsageReset() is under way. Preemption is off. */
void mk_ended_reset(void);

/* The C library: libc/. IRQ may be on. */

enum mk_libc_event {
    MK_LIBC_BOOT,    /* before main(), with the idle task */
    MK_LIBC_CREATE,  /* a task is being created; preemption is off */
    MK_LIBC_EXIT,    /* the running task is exiting, and can still wait */
    MK_LIBC_RELEASE, /* a task ended or was not created; preemption is off */
    MK_LIBC_STOP,    /* the run has stopped, so output must go out by polling */
};

/* Returns false if memory is short, which only a task's creation heeds. */
typedef bool mk_libc_hook(enum mk_libc_event event, MK_TASK *task);

/*
 * The linker gathers the hooks of those parts of libc/ that the application
 * uses, and drops the rest: see MK_LIBC_HOOK().
 */
extern mk_libc_hook *const mk_libc_hooks[], *const mk_libc_hooks_end[];

/* Errors and the end of a run: kernel/system/. IRQ may be on. */

/*
 * The host's time limit is up. The public MK_Exit() is the same call, for
 * main()'s return and for a task that exits after MK_Stop().
 */
__attribute__((noreturn)) void mk_exit(int status, bool timed);

/*
 * The code at `address` cannot go on. Ends the run as MK_Panic() does. Its
 * formats are only %s, %u and %08x.
 */
__attribute__((noreturn, format(printf, 2, 3))) void
mk_fault(uintptr_t address, const char *format, ...);

/* For mk_fault(): an address in the call to the function that uses this. */
#define MK_CALLER() (((uintptr_t)__builtin_return_address(0) & ~1U) - 2)

/* `task` was refused `mutex`, to prevent a deadlock. Preemption is off. */
void mk_print_deadlock(const MK_MUTEX *mutex, const MK_TASK *task);

#endif
