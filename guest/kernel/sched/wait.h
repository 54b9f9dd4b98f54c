/* SPDX-License-Identifier: MIT */
/* Waiting for an object or for a time. */
#ifndef MK_WAIT_H
#define MK_WAIT_H

#include "list.h"

/* MK_OBJECT.type. The low byte is the trace's reason for a wait. */
#define MK_TYPE(name) (0x4D4B4F00U | IRTOS_REASON_##name)

/*
 * A type whose waits the trace shows as waits for `name`. `variant` is 1 to 15.
 */
#define MK_TYPE_LIKE(name, variant) (MK_TYPE(name) - ((variant) << 8))

/* IRQ may be on. */
void mk_object_init(MK_OBJECT *object, uint32_t type, const char *name);

/* Marks an object deleted, and wakes all its waiters with `status`. */
void mk_object_close(MK_OBJECT *object, MK_STATUS status, uint32_t irq_state);

/*
 * Finishes deleting an object, and leaves the critical section. The caller has
 * already zeroed the counters that the fast paths test.
 */
MK_STATUS mk_object_delete(MK_OBJECT *object, uint32_t irq_state);

/*
 * For a call that goes on using its object after other tasks have run. The
 * caller pins the object, and asks after each such gap whether the object is
 * still pinned. The pin is the task's t_WaitObject, so nothing is left to undo
 * if the task is deleted. No delete can come during a handler or main().
 */
static inline void mk_object_pin(MK_OBJECT *object)
{
    if (mk_in_task()) {
        mk_cpu.current->t_WaitObject = object;
    }
}

static inline bool mk_object_is_pinned(const MK_OBJECT *object)
{
    return !mk_in_task() || mk_cpu.current->t_WaitObject == object;
}

/* For an object that has just been deleted. Preemption is off; IRQ may be on.
 */
void mk_object_unpin_all(const MK_OBJECT *object);

/* The first waiter of an object that has one. */
static inline MK_TASK *mk_first_waiter(const MK_OBJECT *object)
{
    return MK_CONTAINER(object->waiters.next, MK_TASK, t_WaitNode.link);
}

/* MK_OK if the caller may wait for this object, or else the reason why not. */
MK_STATUS mk_may_wait(const MK_OBJECT *object, uint32_t timeout_ticks);

/*
 * Leaves `data` in t_WaitData for the task that wakes the caller, and waits; or
 * refuses at once if the caller may not. It leaves the critical section.
 */
MK_STATUS mk_wait(MK_OBJECT *object, void *data, uint32_t timeout_ticks,
                  uint32_t irq_state);

/*
 * The two halves of mk_wait(), for a caller with work to do between them. The
 * first blocks the task. The second switches, leaves the critical section, and
 * returns the status that the task was woken with.
 */
void mk_wait_begin(MK_OBJECT *object, uint32_t timeout_ticks,
                   uint32_t irq_state);
MK_STATUS mk_wait_end(uint32_t irq_state);

/*
 * mk_wait() for an object whose wakers know the task, so that it need not join
 * the list of waiters.
 */
MK_STATUS mk_wait_unlisted(MK_OBJECT *object, void *data,
                           uint32_t timeout_ticks, uint32_t irq_state);

/*
 * A relay adds a step to the end of one wait, at no cost to other waits. The
 * waiter has MK_RELAYED beside MK_WAITING, so mk_wake() leaves it blocked, and
 * only that rare branch looks for a relay.
 */
struct mk_relay {
    /*
     * The wait has ended, in whatever way, and the waker has done its usual
     * work. This calls mk_relay_done(), is bounded, and does not switch.
     */
    void (*woken)(MK_TASK *task, MK_STATUS status);

    /* Whether the task waits for `object`, which it may among others. */
    bool (*awaits)(const MK_TASK *task, const MK_OBJECT *object);
};

/* mk_wait() with a relay, for a caller that mk_may_wait() has allowed. */
MK_STATUS mk_wait_relayed(MK_OBJECT *object, void *data,
                          const struct mk_relay *relay, uint32_t timeout_ticks,
                          uint32_t irq_state);

/* Lets the task of a relayed wait go on. */
void mk_relay_done(MK_TASK *task, MK_STATUS status);

/* Ends a task's wait. It does not switch. */
void mk_wake(MK_TASK *task, MK_STATUS status);

/*
 * Ends a wait that timed out, or whose task is being deleted. The owner of a
 * mutex loses the priority that it had from this task. Preemption is off.
 */
void mk_wait_abort(MK_TASK *task, uint32_t irq_state);

#endif
