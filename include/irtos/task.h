/* SPDX-License-Identifier: MIT */
/* Tasks and the scheduler. */
#ifndef IRTOS_TASK_H
#define IRTOS_TASK_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* 0 is the highest priority and 255 the lowest. The idle task is below all. */
#define MK_PRIORITIES 256

/* As a time slice: run until blocked, preempted or yielding. */
#define MK_FIFO 0U

/* Enough to begin, to be preempted and to end, in every build. */
#define MK_MIN_STACK_BYTES 256

#define MK_GUARD_BYTES 1024
#define MK_MAX_FRAME_BYTES 65536

/*
 * Declares a stack with a guard below it:
 *
 *     static MK_STACK(stack, 4096);
 *     MK_TaskCreate(&task, "T", entry, NULL, stack, sizeof stack, 10, MK_FIFO);
 *
 * An overflow ends the run at its first access and names the task, unless one
 * function's frame is larger than MK_MAX_FRAME_BYTES. For that the MMU shows
 * the stack at a second address, with nothing mapped below it. So a local
 * variable's address is not inside the array, and while the task lives the
 * array must not be used by its name. It is MK_GUARD_BYTES longer than asked.
 *
 * Any other memory serves as a stack too. There an overflow is noticed only
 * afterwards, at the task's next switch or tick, and a frame may jump the
 * check.
 */
#define MK_STACK(name, bytes)                                          \
    uint8_t name[((bytes) + 2 * MK_GUARD_BYTES - 1) & -MK_GUARD_BYTES] \
        __attribute__((aligned(MK_GUARD_BYTES), section(".bss.mk.stacks")))

typedef enum {
    MK_TASK_RUNNING,
    MK_TASK_READY,
    MK_TASK_WAITING, /* for an object or for a time */
    MK_TASK_SUSPENDED,
    MK_TASK_THROTTLED, /* its CPU budget is spent */
    MK_TASK_ENDED,
} MK_TASK_STATE;

struct mk_task {
    union {
        /*
         * The paper's total, as a whole number of counts. It lacks the slice
         * under way and the calibration, which MK_TaskCounts() adds.
         */
        uint64_t t_UsedTicks;
        MK_ACCOUNT t_Account;
    };
    uint32_t *t_Sp;
    uint32_t *t_StackBase;
    void *t_Libc;
    MK_TASK *t_Next; /* among the ready tasks of its priority, or itself */
    union {
        MK_TASK *t_Prev;
        const struct mk_relay *t_Relay; /* instead, in a relayed wait */
    };
    struct mk_level *t_Level; /* these three follow from t_Priority */
    uint32_t *t_MapWord;
    uint32_t t_MapBit;
    uint32_t t_Blocked;     /* the reasons why it is not ready */
    uint32_t t_SliceStart;  /* its total's low word as its time slice began */
    uint64_t t_Preemptions; /* by a kernel call of its own */
    uint64_t t_IrqStops;    /* an interrupt returned to another task instead */
    uint64_t t_IrqStarts;   /* an interrupt returned to it instead */
    uint64_t t_RunnableCounts;
    uint8_t t_BasePriority;
    uint8_t t_Round;         /* its time slices, in step with its peers */
    uint8_t t_RoundPriority; /* the priority of those peers */
    uint8_t t_SlicesAway;    /* ended at a priority that it has inherited */
    int32_t t_WaitStatus;
    uint32_t t_Priority; /* with inheritance */
    uint32_t t_SliceTicks;
    uint32_t t_StackBytes;
    MK_OBJECT *t_WaitObject;
    void *t_WaitData;
    MK_NODE t_WaitNode;
    MK_ALARM t_Timeout;
    MK_OBJECT t_Ending; /* what MK_TaskJoin() waits for */
    MK_LINK t_Mutexes;
    MK_LINK t_Registry;
    struct mk_period *t_Period;
    struct mk_budget *t_Budget;
    uint32_t t_Overruns; /* of all the budgets that it has had */
    uint32_t t_Flags;
};

/*
 * Makes a ready task that runs entry(argument) and ends when that returns.
 *
 * Tasks of one priority take turns, unless `slice_ticks` is MK_FIFO. A time
 * slice is that many tick lengths of the task's own measured CPU time, up to
 * 2^30 counts. It ends at the nearest tick, and the difference goes to the
 * task's next time slice. Time at an inherited priority counts, but not time at
 * a base priority where the task has no ready peer.
 *
 * MK_ERR_STATE if the block or the stack is a live task's; those of an ended
 * task may be used again. MK_ERR_FULL if the application uses the C library and
 * the heap is full. No handler.
 */
MK_STATUS MK_TaskCreate(MK_TASK *task, const char *name,
                        void (*entry)(void *argument), void *argument,
                        void *stack, size_t stack_bytes, unsigned priority,
                        uint32_t slice_ticks);

/* Ends the calling task. Its locks on the scheduler and interrupts end too. */
__attribute__((noreturn)) void MK_TaskExit(void);

/*
 * Ends a task wherever it is. Its mutexes pass on as MK_ABANDONED, and its
 * time moves to the "ended" row. MK_ERR_STATE if it has ended. No handler.
 */
MK_STATUS MK_TaskDelete(MK_TASK *task);

/* Returns once a task has ended. MK_ERR_DEADLOCK for the caller. Waits. */
MK_STATUS MK_TaskJoin(MK_TASK *task, uint32_t timeout_ticks);

/*
 * The calling task; in a handler, the task that was interrupted; NULL before
 * MK_Start(). Anywhere.
 */
MK_TASK *MK_TaskSelf(void);

/* Goes behind the other ready tasks of the same priority. Waits. */
MK_STATUS MK_TaskYield(void);

/*
 * Sleeps until the nth tick from now. 0 returns at once. Waits.
 *
 * The first of those ticks may be about to come, so the sleep can be almost a
 * whole tick shorter than n ticks: MK_TaskSleep(MK_MsToTicks(5)) can return
 * after 4 us. Where the time is a minimum, use the next two calls.
 */
MK_STATUS MK_TaskSleep(uint32_t ticks);

/*
 * Sleep for at least this long, and end at the first tick after that. So they
 * are never early, and up to a tick late. 0 returns at once. Waits.
 */
MK_STATUS MK_TaskSleepUs(uint32_t us);
MK_STATUS MK_TaskSleepMs(uint32_t ms);

/* Sleeps until MK_TickCount() reaches `tick`, if it has not yet. Waits. */
MK_STATUS MK_TaskSleepUntil(uint64_t tick);

/*
 * Keeps a task from running until it is resumed. A wait that it is in goes on,
 * and may end meanwhile. Suspensions do not nest: MK_ERR_STATE if the task is
 * already suspended, or has ended; MK_ERR_ARGUMENT for the idle task. Anywhere,
 * but a task that suspends itself waits.
 */
MK_STATUS MK_TaskSuspend(MK_TASK *task);

/* MK_ERR_STATE if the task is not suspended. Anywhere. */
MK_STATUS MK_TaskResume(MK_TASK *task);

/*
 * Ends a task's wait as if its time were up, even if it has no time-out: a
 * sleep returns MK_OK, and any other wait MK_ERR_TIMEOUT. Use it only on waits
 * whose code expects that, which a driver's or the C library's may not.
 * MK_ERR_STATE if the task is not waiting. No handler.
 */
MK_STATUS MK_TaskAbortWait(MK_TASK *task);

/*
 * Sets the base priority. A running task stays ahead of the others at its new
 * priority, unless its time slice is over; any other goes behind them. No
 * handler.
 */
MK_STATUS MK_TaskSetPriority(MK_TASK *task, unsigned priority);

/* The priority in force, which may be inherited. Anywhere. */
unsigned MK_TaskPriority(const MK_TASK *task);

/* Anywhere. */
MK_TASK_STATE MK_TaskState(const MK_TASK *task);

/*
 * The most bytes of its stack that a task has used. The cost grows with the
 * unused part. Anywhere.
 */
size_t MK_TaskStackUsed(const MK_TASK *task);

/* The bytes that it may use, which leaves out a guard. Anywhere. */
size_t MK_TaskStackBytes(const MK_TASK *task);

/*
 * No other task runs until the matching unlock; handlers do. Locks nest. No
 * handler. Unlocking what is not locked is MK_ERR_STATE.
 */
MK_STATUS MK_SchedulerLock(void);
MK_STATUS MK_SchedulerUnlock(void);

MK_END_DECLS

#endif
