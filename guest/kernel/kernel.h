/* SPDX-License-Identifier: MIT */
/*
 * What the parts of the kernel share.
 *
 * There are three degrees of exclusion:
 *
 *   masked  IRQ is off. Always for a bounded number of instructions.
 *   frozen  IRQ and FIQ are off. For the clock, the accounts and the trace.
 *   pinned  No other task and no tick runs; other handlers do. For work whose
 *           length depends on the number of tasks. It is done masked, a step
 *           at a time, with mk_breathe() between the steps.
 *
 * A function with a `mask` parameter is called masked, and `mask` is what
 * mk_mask() returned. Unless a comment says otherwise, so are the rest.
 */
#ifndef MK_KERNEL_H
#define MK_KERNEL_H

#include <irtos/format.h>
#include <irtos/irtos.h>

#include "../board/board.h"
#include "../port/port.h"
#include "cpu.h"
#include "list.h"
#include "options.h"
#include "watch.h"

#define MK_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* For what runs once or seldom: compiled for size. */
#define MK_COLD __attribute__((cold))

/* Smaller still, for such a function if nothing in it masks interrupts. */
#define MK_DENSE MK_COLD MK_PORT_DENSE

#define MK_INLINE inline __attribute__((always_inline))

/* Keeps a fast path free of the registers and the frame of its slow path. */
#define MK_OUT_OF_LINE __attribute__((noinline))

/* A reference that does not link what the application has not asked for. */
#define MK_IF_LINKED __attribute__((weak))

/* Exclusion. */

static MK_INLINE uint32_t mk_mask(void)
{
    uint32_t mask = mk_port_mask();

    if (MK_STATS && mk_port_was_open(mask)) {
        mk_watch_masked_here();
    }
    return mask;
}

static inline void mk_unmask(uint32_t mask)
{
    if (MK_STATS && mk_port_was_open(mask)) {
        mk_watch_unmasked();
    }
    mk_port_restore(mask);
}

/* Unmasks, and returns `status`. */
static inline MK_STATUS mk_leave(uint32_t mask, MK_STATUS status)
{
    mk_unmask(mask);
    return status;
}

/* Lets pending interrupts in, unless the caller's caller had them off. */
void mk_breathe(uint32_t mask);

/* Pins nest. After the last, call MK_Schedule() or switch. */
uint32_t mk_pin(void);
void mk_unpin(uint32_t allowed);

static inline bool mk_in_handler(void)
{
    return mk_cpu.hold & MK_HOLD_NESTING_MASK;
}

static inline bool mk_in_task(void)
{
    return mk_cpu.current && !mk_in_handler();
}

/* Scheduling. */

/* The bits of t_Holds. */
enum {
    MK_WAITING = 1,
    MK_SUSPENDED = 2,
    MK_THROTTLED = 4,
    MK_ENDED = 8,
};

extern MK_TASK mk_idle;

/* Every live task but idle, by t_Registry, in order of creation. */
extern MK_LINK mk_tasks;

/* A place in mk_tasks that moves on when its task ends. */
extern MK_LINK *mk_task_cursor;

/* Add or lift one reason for a task not to run. Neither switches. */
void mk_hold(MK_TASK *task, unsigned reason);
void mk_release(MK_TASK *task, unsigned reason);

/* Changes the priority in force, and the task's place among its peers. */
void mk_set_priority(MK_TASK *task, uint32_t priority, uint32_t mask);

/* Charges ticks to the running task's turn. */
void mk_use_slice(uint32_t ticks);

/* Gives way to a higher task if one is ready and may run; unmasks; MK_OK. */
MK_STATUS MK_Schedule(uint32_t mask);

/* The port's call when an interrupt returns to mk_cpu.next. Frozen. */
MK_TASK *mk_preempt(MK_TASK *old);

void mk_task_prepare(MK_TASK *task, const char *name, void (*entry)(void *),
                     void *argument, void *stack, size_t stack_bytes);

/* The lowest word of a stack holds its own address, and the rest this. */
#define MK_STACK_PAINT 0xA5C3A5C3U

static inline void mk_check_stack(const MK_TASK *task)
{
    const uint32_t *base = task->t_StackBase;

    if (MK_UNLIKELY(task->t_Sp < base || *base != (uintptr_t)base)) {
        mk_port_overflow(task);
    }
}

size_t mk_stack_used_bytes(const uint32_t *base, size_t stack_bytes);

/* Waiting. */

/* MK_OBJECT.type. The low byte is the reason for a wait. */
#define MK_TYPE(name) (0x4D4B4F00U | IRTOS_REASON_##name)

/* Not masked. */
void mk_object_init(MK_OBJECT *object, uint32_t type, const char *name);

/* Marks an object deleted and wakes all its waiters. */
void mk_object_close(MK_OBJECT *object, MK_STATUS status, uint32_t mask);

/*
 * The rest of a Delete call, once the fast paths of the object's calls cannot
 * succeed. Unmasks.
 */
MK_STATUS mk_object_delete(MK_OBJECT *object, uint32_t mask);

/* The first waiter of an object that has one. */
static inline MK_TASK *mk_first_waiter(const MK_OBJECT *object)
{
    return MK_CONTAINER(object->waiters.next, MK_TASK, t_WaitNode.link);
}

/* Why the caller cannot wait for this, or MK_OK. */
MK_STATUS mk_may_wait(const MK_OBJECT *object, uint32_t timeout_ticks);

/* The two halves of mk_wait(), for a caller with work to do between. */
void mk_wait_begin(MK_OBJECT *object, uint32_t timeout_ticks, uint32_t mask);
MK_STATUS mk_wait_end(uint32_t mask);

/* Waits if it may, with `data` in t_WaitData for the waker. Unmasks. */
MK_STATUS mk_wait(MK_OBJECT *object, void *data, uint32_t timeout_ticks,
                  uint32_t mask);

/* Ends a task's wait. It does not switch. */
void mk_wake(MK_TASK *task, MK_STATUS status);

/* The same for a wait that is given up, which a mutex's owner feels. Pinned. */
void mk_wait_abort(MK_TASK *task, uint32_t mask);

/* Where a put, a free, a send or a receive may have a task to wake. Unmask. */
MK_STATUS mk_semaphore_put_with_care(MK_SEMAPHORE *semaphore, uint32_t mask);
MK_STATUS mk_pool_free_to_empty(MK_POOL *pool, void *block, uint32_t mask);
MK_STATUS mk_queue_send_to_waiter(MK_QUEUE *queue, const void *message,
                                  uint32_t mask);
MK_STATUS mk_queue_receive_and_refill(MK_QUEUE *queue, void *message,
                                      uint32_t mask);

/* Time. */

extern MK_LINK mk_alarms;

/* The last tick that the tick's handler has dealt with, modulo 2^32. */
extern uint32_t mk_handled_tick;

/* The run ends at this tick. */
extern uint64_t mk_last_tick;

void mk_tick(void *unused);

/* Sets an alarm that is not set. Its ring() is called masked and pinned. */
void mk_alarm_set(MK_ALARM *alarm, uint32_t tick, uint32_t mask);

static inline uint32_t mk_limit_ticks(uint32_t ticks)
{
    return ticks < MK_MAX_TICKS ? ticks : MK_MAX_TICKS;
}

/* Interrupts. */

extern MK_IRQ mk_spurious_irq;

/* Attaches the tick. */
void mk_irq_init(void);

/* Attaches without asking whose source it is. Not masked. */
MK_STATUS mk_irq_attach(MK_IRQ *irq, const char *name, unsigned source,
                        int priority, unsigned flags, void (*handler)(void *),
                        void *argument);

/* Mutexes. Both are called pinned. */

/* Works out a task's priority anew, and those of the owners that it awaits. */
MK_IF_LINKED void mk_mutex_inherit(MK_TASK *task, uint32_t mask);
MK_IF_LINKED void mk_mutex_abandon(MK_TASK *task, uint32_t mask);

/* Starting and ending a run. */

/* The board's call before main(). */
void mk_boot(void);

/* The port's call on the first task's stack, before it runs. Frozen. */
void mk_first_slice(void);

__attribute__((noreturn)) void mk_exit(int status, bool timed);

/* An address inside the call, which may be a function's last instruction. */
#define MK_CALLER() (((uintptr_t)__builtin_return_address(0) & ~1U) - 2)

/* MK_Panic() for a cause at another address. */
__attribute__((noreturn, format(printf, 2, 3))) void
mk_fault(uintptr_t address, const char *format, ...);

/* The checks of a debug build, for the top of a public call. */

#define MK_CHECK(condition)                 \
    do {                                    \
        if (MK_DEBUG && mk_port_in_fiq()) { \
            return MK_ERR_CONTEXT;          \
        }                                   \
        if (MK_DEBUG && !(condition)) {     \
            return MK_ERR_ARGUMENT;         \
        }                                   \
    } while (0)

/* A deleted object passes, and the call then says that it is deleted. */
static inline bool mk_is_object(const MK_OBJECT *object, uint32_t type)
{
    return object && (uintptr_t)object % 4 == 0 &&
           (object->type == type || (!object->type && object->waiters.next));
}

#define MK_CHECK_OBJECT(pointer, name) \
    MK_CHECK(mk_is_object((const MK_OBJECT *)(pointer), MK_TYPE(name)))

#define MK_CHECK_TASK(task) \
    MK_CHECK((task) && mk_is_object(&(task)->t_Ending, MK_TYPE(JOIN)))

/* Refuses a call that could wait even when, this time, it would not. */
#define MK_CHECK_WAIT(timeout_ticks)                                    \
    do {                                                                \
        if (MK_DEBUG && (timeout_ticks) != MK_NO_WAIT && mk_cpu.hold) { \
            return MK_ERR_CONTEXT;                                      \
        }                                                               \
    } while (0)

#endif
