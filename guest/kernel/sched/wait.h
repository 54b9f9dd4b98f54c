/* SPDX-License-Identifier: MIT */
/* Waiting for an object or for a time. */
#ifndef MK_WAIT_H
#define MK_WAIT_H

#include "list.h"

/* MK_OBJECT.type. The low byte is the trace's reason for a wait. */
#define MK_TYPE(name) (0x4D4B4F00U | IRTOS_REASON_##name)

/* IRQ may be on. */
void mk_object_init(MK_OBJECT *object, uint32_t type, const char *name);

/* Marks an object deleted, and wakes all its waiters with `status`. */
void mk_object_close(MK_OBJECT *object, MK_STATUS status, uint32_t irq_state);

/*
 * Finishes deleting an object, and leaves the critical section. The caller has
 * already zeroed the counters that the fast paths test.
 */
MK_STATUS mk_object_delete(MK_OBJECT *object, uint32_t irq_state);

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

/* Ends a task's wait. It does not switch. */
void mk_wake(MK_TASK *task, MK_STATUS status);

/*
 * Ends a wait that timed out, or whose task is being deleted. The owner of a
 * mutex loses the priority that it had from this task. Preemption is off.
 */
void mk_wait_abort(MK_TASK *task, uint32_t irq_state);

#endif
