/* SPDX-License-Identifier: MIT */
/*
 * Where the CPU time went. Every count since MK_Start(), or since the last
 * MK_UsageReset(), belongs to exactly one context.
 *
 * Fields marked "stats" cost instructions at every switch or interrupt. They
 * are 0 unless the kernel was built with MK_STATS. Under QEMU, irtos has them
 * for any build.
 */
#ifndef IRTOS_USAGE_H
#define IRTOS_USAGE_H

#include <irtos/interrupt.h>
#include <irtos/period.h>
#include <irtos/task.h>

MK_BEGIN_DECLS

typedef enum {
    MK_KIND_TASK,
    MK_KIND_ISR,
    MK_KIND_IDLE,
    MK_KIND_ENDED, /* all the tasks that no longer exist */
} MK_KIND;

/* One context. */
typedef struct {
    const char *name;
    uint32_t id; /* for an interrupt, its source */
    MK_KIND kind;
    uint64_t counts;
    uint64_t slices;        /* how often it got the processor */
    uint64_t sampled_ticks; /* what tick counting says */

    /* In the monitor's last window, and in its worst. 0 without a monitor. */
    uint32_t load_ppm;
    uint32_t peak_load_ppm;

    /* Tasks. */
    uint64_t voluntary_switches; /* it waited or yielded */
    uint64_t forced_switches;    /* it was preempted or its time slice ended */
    uint64_t ready_counts; /* stats: ready, while a task or a handler ran */
    MK_JOBS jobs;          /* all 0 unless it is periodic */

    /* Interrupts. */
    uint64_t runs;
    uint32_t longest_run_counts; /* stats: without what nested inside */
} MK_USAGE;

/* A span with IRQ off, in the kernel or under MK_IntDisable(). */
typedef struct {
    uint32_t counts;
    uint32_t context;  /* its id */
    uintptr_t address; /* just after the call that began it */
    uint64_t start_counts;
} MK_MASKED;

typedef struct {
    uint64_t start_counts; /* MK_ClockCounts() when the measurement began */
    uint64_t elapsed_counts;
    size_t contexts; /* how many there are, whether or not they fitted */
    MK_MASKED longest_masked; /* stats */
} MK_SNAPSHOT;

/*
 * Takes the usage of every context at one instant: tasks in order of creation,
 * interrupts by priority, idle, and "ended" once a task has. The counts add up
 * to elapsed_counts exactly. MK_ERR_FULL if only `capacity` of them fitted.
 *
 * The scheduler is locked meanwhile, and interrupts are off only while their
 * own totals are copied. No handler, unless after MK_Stop().
 */
MK_STATUS MK_UsageSnapshot(MK_SNAPSHOT *snapshot, MK_USAGE *contexts,
                           size_t capacity);

/* Prints a snapshot with MK_Printf(), locked throughout. As above. */
MK_STATUS MK_UsagePrint(void);

/*
 * Starts a new measurement. Totals, peaks and job figures go to 0, and the
 * slice under way is split here. Task.
 */
MK_STATUS MK_UsageReset(void);

/*
 * One context's counts, with the slice under way. An ended task keeps its last
 * total until its block is used again. Anywhere.
 */
uint64_t MK_TaskCounts(const MK_TASK *task);
uint64_t MK_IrqCounts(const MK_IRQ *irq);

/*
 * Starts a task named "monitor" that closes a load window every `window_ms`
 * and sends a snapshot on UART 1. Without it only MK_Exit() sends one, which
 * under QEMU is enough. A window stretches if the monitor is kept from
 * running or the line is slow. MK_ERR_STATE if it is running. No handler.
 */
MK_STATUS MK_MonitorStart(uint32_t window_ms, unsigned priority);

/* Times a stretch of code in the caller's own CPU time. */
typedef struct {
    uint64_t start_counts;
    uint32_t cost_counts;
} MK_STOPWATCH;

/* Anywhere after MK_Start(). */
void MK_StopwatchStart(MK_STOPWATCH *stopwatch);

/*
 * The counts that the calling task or handler has used since it started the
 * stopwatch, less the cost of the two calls. MK_UsageReset() spoils it.
 */
uint64_t MK_StopwatchRead(const MK_STOPWATCH *stopwatch);

MK_END_DECLS

#endif
