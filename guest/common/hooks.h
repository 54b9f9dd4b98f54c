/* SPDX-License-Identifier: MIT */
/*
 * Every call from a layer to one above it, and when it fires.
 *
 * All other calls go downward; docs/architecture.md has the layers. The port's
 * calls into the scheduler and the accounts are in port/port.h. A hook is a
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

#include <irtos/format.h>
#include <irtos/irtos.h>

#include "compiler.h"
#include "options.h"

/* Statistics: kernel/usage/stats.c. */

/*
 * The processor changes hands. These four fire with IRQ and FIQ off, before
 * the port stores the timer's reading in StartClocks, since nothing may run
 * between that reading and the return. So they only note the event.
 */

/* An interrupt's handler is about to run. */
void mk_stats_irq_enter(const MK_ACCOUNT *irq_account);

/* The handler has returned. */
void mk_stats_irq_exit(void);

/* A task's own kernel call switches to another task. */
void mk_stats_switch(MK_TASK *old, MK_TASK *next);

/* After mk_stats_irq_exit(), if the interrupt returns to another task. */
void mk_stats_preempt(MK_TASK *old, MK_TASK *next);

/* StartClocks is about to change, so the event noted above must be counted. */
void mk_stats_flush(void);

/* A task joins the ready queue, or leaves it. */
void mk_stats_ready(MK_TASK *task);
void mk_stats_unready(MK_TASK *task);

/* IRQ has just gone off: at `address`, or in the caller. */
void mk_stats_irq_off(const void *address);
void mk_stats_irq_off_here(void);

/* IRQ is about to go on again. */
void mk_stats_irq_on(void);

/* The trace: kernel/report/trace.c. <irtos/format.h> lists the events. */

/* An event happens now. From anywhere, with IRQ on or off. */
void mk_trace(unsigned id, const void *fields, size_t bytes, const char *text);

#define MK_TRACE_TEXT(name, text, ...)                                  \
    do {                                                                \
        if (MK_TRACE) {                                                 \
            struct irtos_##name fields = { __VA_ARGS__ };               \
            mk_trace(IRTOS_EVENT_##name, &fields, sizeof fields, text); \
        }                                                               \
    } while (0)

#define MK_TRACE_EVENT(name, ...) MK_TRACE_TEXT(name, NULL, __VA_ARGS__)

/*
 * An event happened at `counts`, which is not before the last event's time.
 * The last three are the events that mk_stats_flush() counts. FIQ is off too.
 */
void mk_trace_at(uint64_t counts, unsigned id, const void *fields, size_t bytes,
                 const char *text);
void mk_trace_enter(uint64_t counts, uint8_t source);
void mk_trace_exit(uint64_t counts);
void mk_trace_switch(uint64_t counts, uint32_t task);

/* The tick's handler is about to return. IRQ is on. */
void mk_trace_tick(uint64_t counts);

/* The measurement has ended for good, at `counts`. FIQ is off too. */
void mk_trace_stop(uint64_t counts);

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

/* The code at `address` cannot go on. Ends the run as MK_Panic() does. */
__attribute__((noreturn, format(printf, 2, 3))) void
mk_fault(uintptr_t address, const char *format, ...);

/* For mk_fault(): an address in the call to the function that uses this. */
#define MK_CALLER() (((uintptr_t)__builtin_return_address(0) & ~1U) - 2)

/* `task` was refused `mutex`, to prevent a deadlock. Preemption is off. */
void mk_print_deadlock(const MK_MUTEX *mutex, const MK_TASK *task);

#endif
