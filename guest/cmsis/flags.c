/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: thread flags and event flags. An error is its osStatus_t. */
#include "cmsis.h"

struct os_event_flags {
    struct mk_os_head head;
    MK_FLAGS flags;
};

_Static_assert(sizeof(struct os_event_flags) <= MK_OS_EVENT_FLAGS_BYTES,
               "see irtos/cmsis.h");

static MK_INLINE struct mk_flags_request
os_request(uint32_t mask, uint32_t os_options, uint32_t *value)
{
    /* As in RTX5, "all of no flags" waits until the group has some flag. */
    if (MK_UNLIKELY(!mask && os_options & osFlagsWaitAll)) {
        return (struct mk_flags_request){ ~osFlagsError, MK_FLAGS_ANY, value };
    }
    return (struct mk_flags_request){
        mask,
        (os_options & osFlagsWaitAll ? MK_FLAGS_ALL : 0) |
            (os_options & osFlagsNoClear ? 0 : MK_FLAGS_CONSUME),
        value,
    };
}

/* The native calls can set a task's top flag, which here would be an error. */
static MK_INLINE uint32_t os_flags_result(MK_STATUS status, uint32_t value,
                                          uint32_t timeout)
{
    return status == MK_OK ? value & ~osFlagsError
                           : (uint32_t)mk_os_status(status, timeout);
}

uint32_t osThreadFlagsSet(osThreadId_t id, uint32_t flags)
{
    uint32_t irq_state = mk_critical_enter();
    MK_TASK *task = mk_os_task_of(id);

    if (MK_UNLIKELY(!task || flags & osFlagsError)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }
    if (MK_UNLIKELY(task->t_Blocked & MK_ENDED)) {
        return mk_os_leave(irq_state, osErrorResource);
    }
    mk_task_flags_give(task, flags);

    /* Once the thread runs it may change its flags, or end. */
    uint32_t value = task->t_Flags & ~osFlagsError;

    MK_Schedule(irq_state);
    return value;
}

uint32_t osThreadFlagsClear(uint32_t flags)
{
    if (MK_CountNesting) {
        return osFlagsErrorISR;
    }
    if (!MK_TaskSelf()) {
        return osFlagsErrorUnknown;
    }
    if (flags & osFlagsError) {
        return osFlagsErrorParameter;
    }
    return MK_TaskFlagsClear(MK_TaskSelf(), flags) & ~osFlagsError;
}

uint32_t osThreadFlagsGet(void)
{
    if (MK_CountNesting || !MK_TaskSelf()) {
        return 0;
    }
    return MK_TaskFlagsValue(MK_TaskSelf()) & ~osFlagsError;
}

uint32_t osThreadFlagsWait(uint32_t flags, uint32_t options, uint32_t timeout)
{
    if (MK_UNLIKELY(!mk_in_task())) {
        return MK_CountNesting ? osFlagsErrorISR : osFlagsErrorUnknown;
    }
    if (MK_UNLIKELY(flags & osFlagsError)) {
        return osFlagsErrorParameter;
    }

    uint32_t value = 0;
    struct mk_flags_request request = os_request(flags, options, &value);
    MK_STATUS status =
        MK_OS_WAIT(timeout, mk_task_flags_take(&request, timeout));

    return os_flags_result(status, value, timeout);
}

osEventFlagsId_t osEventFlagsNew(const osEventFlagsAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);

    if (!mk_os_begin_new(&memory, sizeof(struct os_event_flags), 0)) {
        return NULL;
    }

    struct os_event_flags *group = memory.block;

    return mk_os_end_new(
        &memory, MK_OS_EVENT_FLAGS,
        MK_FlagsCreate(&group->flags, memory.name ? memory.name : "flags"));
}

osStatus_t osEventFlagsDelete(osEventFlagsId_t id)
{
    struct os_event_flags *group = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_EVENT_FLAGS);

    if (result != osOK) {
        return result;
    }
    MK_FlagsDelete(&group->flags);
    return mk_os_end_delete(&group->head);
}

const char *osEventFlagsGetName(osEventFlagsId_t id)
{
    return mk_os_name(id, MK_OS_EVENT_FLAGS);
}

static MK_NOINLINE uint32_t offer_os_flags(struct os_event_flags *group,
                                           uint32_t flags, uint32_t irq_state)
{
    mk_flags_give(&group->flags, flags, irq_state);

    /* Once a waiter runs it may change the flags, or delete them. */
    uint32_t value = group->flags.value;

    MK_Schedule(irq_state);
    return value;
}

uint32_t osEventFlagsSet(osEventFlagsId_t id, uint32_t flags)
{
    struct os_event_flags *group = id;
    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(!mk_os_is(id, MK_OS_EVENT_FLAGS) || flags & osFlagsError)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }
    if (MK_UNLIKELY(!mk_list_empty(&group->flags.object.waiters) ||
                    !mk_list_empty(&group->flags.unchecked))) {
        return offer_os_flags(group, flags, irq_state);
    }

    uint32_t value = group->flags.value |= flags;

    mk_critical_exit(irq_state);
    return value;
}

uint32_t osEventFlagsClear(osEventFlagsId_t id, uint32_t flags)
{
    struct os_event_flags *group = id;
    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(!mk_os_is(id, MK_OS_EVENT_FLAGS) || flags & osFlagsError)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }

    /* A flag that is on its way to a waiter is not the caller's to take. */
    mk_flags_settle(&group->flags, irq_state);

    uint32_t before = group->flags.value;

    group->flags.value = before & ~flags;
    mk_critical_exit(irq_state);
    return before;
}

uint32_t osEventFlagsGet(osEventFlagsId_t id)
{
    uint32_t value = osEventFlagsClear(id, 0);

    return value & osFlagsError ? 0 : value;
}

uint32_t osEventFlagsWait(osEventFlagsId_t id, uint32_t flags, uint32_t options,
                          uint32_t timeout)
{
    struct os_event_flags *group = id;
    uint32_t value = 0;
    struct mk_flags_request request = os_request(flags, options, &value);
    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(!mk_os_may_use(id, MK_OS_EVENT_FLAGS, timeout) ||
                    flags & osFlagsError)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }

    if (mk_list_empty(&group->flags.unchecked) &&
        mk_flags_grant(&group->flags.value, &request, group->flags.value)) {
        mk_critical_exit(irq_state);
        return value;
    }

    MK_STATUS status = MK_OS_WAIT(
        timeout, mk_flags_take(&group->flags, &request, timeout, irq_state));

    return os_flags_result(status, value, timeout);
}
