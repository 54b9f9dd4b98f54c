/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: thread flags and event flags. An error is its osStatus_t. */
#include "cmsis.h"

struct os_event_flags {
    struct mk_os_head head;
    MK_FLAGS flags;
};

_Static_assert(sizeof(struct os_event_flags) <= MK_OS_EVENT_FLAGS_BYTES,
               "see irtos/cmsis.h");

/* For a group, or with NULL for the caller's own flags. */
static inline MK_STATUS take_os_flags(MK_FLAGS *group, uint32_t mask,
                                      unsigned options, uint32_t *value,
                                      uint32_t timeout)
{
    return group ? MK_FlagsWait(group, mask, options, value, timeout)
                 : MK_TaskFlagsWait(mask, options, value, timeout);
}

static uint32_t wait_for_os_flags(MK_FLAGS *group, uint32_t mask,
                                  uint32_t os_options, uint32_t timeout)
{
    if (!mask || mask & osFlagsError || (timeout && MK_CountNesting)) {
        return osFlagsErrorParameter;
    }

    unsigned options = (os_options & osFlagsWaitAll ? MK_FLAGS_ALL : 0) |
                       (os_options & osFlagsNoClear ? 0 : MK_FLAGS_CLEAR);
    uint32_t value = 0;
    MK_STATUS status =
        timeout
            ? MK_OS_WAIT(take_os_flags(group, mask, options, &value, timeout))
            : take_os_flags(group, mask, options, &value, MK_NO_WAIT);

    /* A debug build refuses even a call that would not have had to wait. */
    if (status == MK_ERR_CONTEXT &&
        take_os_flags(group, mask, options, &value, MK_NO_WAIT) == MK_OK) {
        status = MK_OK;
    }
    return status == MK_OK ? value & ~osFlagsError
                           : (uint32_t)mk_os_status(status, timeout);
}

uint32_t osThreadFlagsSet(osThreadId_t id, uint32_t flags)
{
    struct mk_os_thread *thread = id;
    uint32_t result = osFlagsErrorParameter;

    /* Once the thread runs it may change its flags, or end. */
    mk_os_hold_threads();
    if (mk_os_is(id, MK_OS_THREAD) && !(flags & osFlagsError)) {
        result = MK_TaskFlagsSet(&thread->task, flags) == MK_OK
                     ? MK_TaskFlagsValue(&thread->task) & ~osFlagsError
                     : osFlagsErrorResource;
    }
    mk_os_release_threads();
    return result;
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
    return MK_CountNesting ? osFlagsErrorISR
                           : wait_for_os_flags(NULL, flags, options, timeout);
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
    osStatus_t result = mk_os_lock(id, MK_OS_EVENT_FLAGS);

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

uint32_t osEventFlagsSet(osEventFlagsId_t id, uint32_t flags)
{
    struct os_event_flags *group = id;
    uint32_t result = osFlagsErrorParameter;

    /* Once a waiter runs it may change the flags, or delete them. */
    mk_os_hold_threads();
    if (mk_os_is(id, MK_OS_EVENT_FLAGS) && !(flags & osFlagsError)) {
        MK_FlagsSet(&group->flags, flags);
        result = MK_FlagsValue(&group->flags);
    }
    mk_os_release_threads();
    return result;
}

uint32_t osEventFlagsClear(osEventFlagsId_t id, uint32_t flags)
{
    struct os_event_flags *group = id;

    if (!mk_os_is(id, MK_OS_EVENT_FLAGS) || flags & osFlagsError) {
        return osFlagsErrorParameter;
    }

    uint32_t state = MK_IntDisable();
    uint32_t before = MK_FlagsValue(&group->flags);

    MK_FlagsClear(&group->flags, flags);
    MK_IntRestore(state);
    return before;
}

uint32_t osEventFlagsGet(osEventFlagsId_t id)
{
    const struct os_event_flags *group = id;

    return mk_os_is(id, MK_OS_EVENT_FLAGS) ? MK_FlagsValue(&group->flags) : 0;
}

uint32_t osEventFlagsWait(osEventFlagsId_t id, uint32_t flags, uint32_t options,
                          uint32_t timeout)
{
    struct os_event_flags *group = id;

    if (!mk_os_is(id, MK_OS_EVENT_FLAGS)) {
        return osFlagsErrorParameter;
    }
    return wait_for_os_flags(&group->flags, flags, options, timeout);
}
