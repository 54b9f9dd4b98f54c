/* SPDX-License-Identifier: MIT */
/*
 * The scheduler layer: tasks, the ready queue, waits, the tick and interrupt
 * sources.
 *
 * It may touch mk_cpu, every MK_TASK and MK_IRQ, and the MK_OBJECT at the head
 * of each object. It knows no particular kind of object. Whenever IRQ is on:
 *
 * - a task is in the ready queue exactly if its t_Blocked is 0;
 * - mk_cpu.next is the first ready task of the highest priority, or idle;
 * - mk_cpu.current is mk_cpu.next, unless mk_cpu.preempt_count is not 0.
 *
 * critical.h explains the locking. Call the functions of this layer with IRQ
 * off, unless a comment says otherwise.
 */
#ifndef MK_SCHED_H
#define MK_SCHED_H

#include "checks.h"
#include "critical.h"
#include "list.h"
#include "wait.h"

/* The ready queue. */

/*
 * The levels that have ready tasks are linked from the highest down, so the top
 * comes and goes at once. The map finds the place for any other: priority p has
 * bit 31 - p % 32 of word p / 32. The last level is the idle task's.
 */
extern struct mk_level mk_levels[MK_PRIORITIES + 1];
extern uint32_t mk_level_map[MK_PRIORITIES / 32];

/* The first ready task of a priority, or NULL. */
static inline MK_TASK *mk_first_ready(unsigned priority)
{
    return mk_level_map[priority / 32] << priority % 32 >> 31
               ? mk_levels[priority].first
               : NULL;
}

/* Gives its priority to a task that is not in the ready queue. */
void mk_task_place(MK_TASK *task, uint32_t priority);

extern MK_TASK mk_idle;

/* Whether the caller is one that may wait. IRQ may be on. */
static inline bool mk_can_block(void)
{
    return !mk_cpu.preempt_count && mk_cpu.current != &mk_idle;
}

/*
 * Set or clear one bit of t_Blocked. Neither switches. The rest is for the
 * event.
 */
void mk_task_block(MK_TASK *task, unsigned bit, uint32_t reason,
                   const MK_OBJECT *object);
void mk_task_unblock(MK_TASK *task, unsigned bit, MK_STATUS status);

/* Changes the priority in force, and the task's place among its peers. */
void mk_set_priority(MK_TASK *task, uint32_t priority, uint32_t irq_state);

/*
 * Ends the running task's locks on the scheduler and on interrupts. Then call
 * MK_Schedule() or switch.
 */
void mk_drop_locks(void);

/* mk_preempt_disable() and mk_preempt_enable() for a caller with IRQ on. */
void mk_preempt_lock(void);
void mk_preempt_unlock(void);

/* MK_TaskYield(), where the port has no fast path. IRQ is on. */
MK_STATUS mk_task_yield(void);

/* Round robin. */

/* Has the tick look at the time slices of a task's priority, unless it is
 * MK_FIFO. */
void mk_time_slice_add(MK_TASK *task);

/*
 * Finds the place of a ready task whose priority has changed, and which is for
 * now behind its new peers. Preemption is off.
 */
void mk_time_slice_rejoin(MK_TASK *task, uint32_t irq_state);

/* Ends every time slice that is used up. From the tick. */
void mk_time_slice_check(uint32_t irq_state);

/* Bit n: word n of the priorities has one at which tasks take turns. */
extern uint32_t mk_time_slice_groups;

/*
 * Switches to a higher task if one is ready and preemption is on. Then leaves
 * the critical section, and returns MK_OK.
 */
MK_STATUS MK_Schedule(uint32_t irq_state);

/* Tasks. */

/* Every live task but idle, linked by t_Registry, in order of creation. */
extern MK_LINK mk_tasks;

#define MK_FOR_EACH_TASK(task)                                             \
    for (MK_TASK *task = MK_CONTAINER(mk_tasks.next, MK_TASK, t_Registry); \
         &task->t_Registry != &mk_tasks;                                   \
         task = MK_CONTAINER(task->t_Registry.next, MK_TASK, t_Registry))

/* For a block that has been a task since the last reset. False for idle. */
static inline bool mk_task_is_live(const MK_TASK *task)
{
    return task->t_Ending.type == MK_TYPE(JOIN);
}

/* Sets up mk_ended, and the stack on which tasks are ended. */
void mk_task_end_init(void);

/* Places in mk_tasks for slow walks. Each moves on when its task ends. */
enum {
    MK_CURSOR_REPORT,
    MK_CURSOR_TRACE,
    MK_CURSORS = 1 + MK_TRACE
};

extern MK_LINK *mk_task_cursors[MK_CURSORS];

/* Ids only grow, so they tell which of two tasks was created first. */
extern uint32_t mk_next_task_id;

/*
 * Clears a task's block, and gives it a frame on a stack that has been through
 * mk_port_map_stack(). IRQ may be on.
 */
void mk_task_prepare(MK_TASK *task, const char *name, void (*entry)(void *),
                     void *argument, uint32_t *base, size_t stack_bytes);

/* Calls the C library's hooks in order, until one fails. IRQ may be on. */
bool mk_libc_notify(enum mk_libc_event event, MK_TASK *task);

/* The lowest word of a stack holds its own address, and the rest this. */
#define MK_STACK_PAINT 0xA5C3A5C3U

static MK_INLINE void mk_stack_paint(uint32_t *base, size_t stack_bytes)
{
    const uint32_t *top = base + stack_bytes / sizeof *base;

    for (uint32_t *word = base; word < top; word++) {
        *word = MK_STACK_PAINT;
    }
    *base = (uintptr_t)base;
}

static inline void mk_check_stack(const MK_TASK *task)
{
    const uint32_t *base = task->t_StackBase;

    if (MK_UNLIKELY(task->t_Sp < base || *base != (uintptr_t)base)) {
        mk_port_overflow(task);
    }
}

/* The most of a painted stack that has been used. IRQ may be on. */
size_t mk_stack_used_bytes(const uint32_t *base, size_t stack_bytes);

/* The tick. */

/* The MK_ALARMs that are set, soonest first. */
extern MK_LINK mk_alarms;

/* The last tick that the tick's handler has dealt with, modulo 2^32. */
extern uint32_t mk_handled_tick;

/* The run ends at this tick. */
extern uint64_t mk_last_tick;

/* The tick's handler. IRQ is on. */
void mk_tick(void *unused);

/* Sets an alarm that is not set. Its callback has IRQ and preemption off. */
void mk_alarm_set(MK_ALARM *alarm, uint32_t tick, uint32_t irq_state);

static inline uint32_t mk_limit_ticks(uint32_t ticks)
{
    return ticks < MK_MAX_TICKS ? ticks : MK_MAX_TICKS;
}

/* Interrupt sources. IRQ may be on. */

/* Gets an IRQ whose request went away before the kernel could look. */
extern MK_IRQ mk_spurious_irq;

/* Attaches the tick. */
void mk_irq_init(void);

/* Above all others. Such a handler may not call the kernel. */
#define MK_ZERO_LATENCY_PRIORITY (-1)

/* MK_OK if an application may attach this, or else why not. */
MK_STATUS mk_irq_check(const MK_IRQ *irq, const char *name, unsigned source,
                       void (*handler)(void *));

/* MK_IrqAttach() without its checks, so it takes the kernel's own sources. */
MK_STATUS mk_irq_attach(MK_IRQ *irq, const char *name, unsigned source,
                        int priority, unsigned flags, void (*handler)(void *),
                        void *argument);

#endif
