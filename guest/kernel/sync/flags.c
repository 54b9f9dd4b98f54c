/* SPDX-License-Identifier: MIT */
/* Event flags. */
#include "sync.h"

MK_COMPACT MK_STATUS MK_FlagsCreate(MK_FLAGS *flags, const char *name)
{
    if (!flags || !name) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(flags, FLAGS, name) != MK_OK) {
        return MK_ERR_STATE;
    }
    mk_list_init(&flags->unchecked);
    return MK_OK;
}

MK_COLD MK_STATUS MK_FlagsDelete(MK_FLAGS *flags)
{
    MK_CHECK_OBJECT(flags, FLAGS);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t mask = mk_critical_enter();

    flags->value = 0;
    return mk_object_delete(&flags->object, mask);
}

static bool grant(MK_FLAGS *flags, const struct mk_flags_request *request,
                  uint32_t value)
{
    return mk_flags_grant(&flags->value, request, value);
}

/* Moves all of a list that is not empty to the front of another. */
static void splice(MK_LINK *from, MK_LINK *to)
{
    from->prev->next = to->next;
    to->next->prev = from->prev;
    to->next = from->next;
    from->next->prev = to;
    mk_list_init(from);
}

/*
 * Checks the waiters of the set that is under way against the value that it
 * made, one at a time, with interrupts let in between. A handler that sets or
 * takes flags meanwhile first finishes this work, so each set is one step to
 * the others, and a waiter only ever sees a value that the group had.
 */
static void finish_set(MK_FLAGS *flags, uint32_t irq_state)
{
    mk_preempt_disable();
    for (mk_irq_window(irq_state); !mk_list_empty(&flags->unchecked);
         mk_irq_window(irq_state)) {
        MK_LINK *link = flags->unchecked.next;
        MK_TASK *task = MK_CONTAINER(link, MK_TASK, t_WaitNode.link);
        const struct mk_flags_request *request = task->t_WaitData;

        if (grant(flags, request, flags->offered)) {
            if (request->options & MK_FLAGS_CONSUME) {
                flags->offered &= ~request->wanted;
            }
            mk_wake(task, MK_OK);
        } else {
            mk_unlink(link);
            mk_link_before(&flags->object.waiters, link);
        }
    }
    mk_preempt_enable();
}

MK_INLINE void mk_flags_settle(MK_FLAGS *flags, uint32_t irq_state)
{
    if (MK_UNLIKELY(!mk_list_empty(&flags->unchecked))) {
        finish_set(flags, irq_state);
    }
}

MK_INLINE bool mk_flags_give(MK_FLAGS *flags, uint32_t mask, uint32_t irq_state)
{
    mk_flags_settle(flags, irq_state);
    flags->value |= mask;
    if (mk_list_empty(&flags->object.waiters)) {
        return false;
    }
    flags->offered = flags->value;
    splice(&flags->object.waiters, &flags->unchecked);
    finish_set(flags, irq_state);
    return true;
}

MK_STATUS MK_FlagsSet(MK_FLAGS *flags, uint32_t mask)
{
    MK_CHECK_OBJECT(flags, FLAGS);

    uint32_t irq_state = mk_critical_enter();

    if (!flags->object.type) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    return mk_flags_give(flags, mask, irq_state)
               ? MK_Schedule(irq_state)
               : mk_critical_return(irq_state, MK_OK);
}

MK_STATUS MK_FlagsClear(MK_FLAGS *flags, uint32_t mask)
{
    MK_CHECK_OBJECT(flags, FLAGS);

    uint32_t irq_state = mk_critical_enter();

    flags->value &= ~mask;
    return mk_critical_return(irq_state,
                              flags->object.type ? MK_OK : MK_ERR_DELETED);
}

uint32_t MK_FlagsValue(const MK_FLAGS *flags)
{
    return flags->value;
}

MK_INLINE MK_STATUS mk_flags_take(MK_FLAGS *flags,
                                  struct mk_flags_request *request,
                                  uint32_t timeout_ticks, uint32_t irq_state)
{
    if (flags->object.type) {
        mk_flags_settle(flags, irq_state);
    }
    if (grant(flags, request, flags->value)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    return mk_wait(&flags->object, request, timeout_ticks, irq_state);
}

MK_STATUS MK_FlagsWait(MK_FLAGS *flags, uint32_t mask, unsigned options,
                       uint32_t *value, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(flags, FLAGS);
    MK_CHECK(!(options & ~MK_FLAGS_OPTIONS));
    MK_CHECK_WAIT(timeout_ticks);
    if (!mask) {
        return MK_ERR_ARGUMENT;
    }

    struct mk_flags_request request = { mask, options, value };

    return mk_flags_take(flags, &request, timeout_ticks, mk_critical_enter());
}
