/* SPDX-License-Identifier: MIT */
/* Waiting for an object or for a time, and the ways in which a wait ends. */
#include "kernel.h"

/* What a sleeper waits for. It keeps no list of them. */
static MK_OBJECT time_to_pass = { .type = MK_TYPE(SLEEP) };

MK_DENSE void mk_object_init(MK_OBJECT *object, uint32_t type, const char *name)
{
    mk_list_init(&object->waiters);
    object->name = name;
    object->type = type;
    MK_TRACE_TEXT(object_name, name, (uintptr_t)object);
}

MK_COLD void mk_object_close(MK_OBJECT *object, MK_STATUS status, uint32_t mask)
{
    uint32_t allowed = mk_pin();

    object->type = 0;
    for (mk_breathe(mask); !mk_list_empty(&object->waiters); mk_breathe(mask)) {
        mk_wake(mk_first_waiter(object), status);
    }
    mk_unpin(allowed);
}

MK_COLD MK_STATUS mk_object_delete(MK_OBJECT *object, uint32_t mask)
{
    if (!object->type) {
        return mk_leave(mask, MK_ERR_DELETED);
    }
    mk_object_close(object, MK_ERR_DELETED, mask);
    return MK_Schedule(mask);
}

void mk_wake(MK_TASK *task, MK_STATUS status)
{
    mk_node_remove(&task->t_WaitNode);
    mk_node_remove(&task->t_Timeout.node);
    task->t_WaitStatus = status;
    mk_release(task, MK_WAITING);
}

void mk_wait_abort(MK_TASK *task, uint32_t mask)
{
    MK_OBJECT *object = task->t_WaitObject;

    mk_wake(task, object == &time_to_pass ? MK_OK : MK_ERR_TIMEOUT);
    if (mk_mutex_inherit && object->type == MK_TYPE(MUTEX)) {
        mk_mutex_inherit(((MK_MUTEX *)object)->owner, mask);
    }
}

static void time_out(MK_ALARM *alarm, uint32_t mask)
{
    mk_wait_abort(MK_CONTAINER(alarm, MK_TASK, t_Timeout), mask);
}

MK_STATUS mk_may_wait(const MK_OBJECT *object, uint32_t timeout_ticks)
{
    if (!object->type) {
        return MK_ERR_DELETED;
    }
    if (timeout_ticks == MK_NO_WAIT) {
        return MK_ERR_TIMEOUT;
    }
    return mk_cpu.hold ? MK_ERR_CONTEXT : MK_OK;
}

MK_OUT_OF_LINE void mk_wait_begin(MK_OBJECT *object, uint32_t timeout_ticks,
                                  uint32_t mask)
{
    MK_TASK *task = mk_cpu.current;

    MK_TRACE_EVENT(task_block, task->t_Account.id, (uint8_t)object->type,
                   object == &time_to_pass ? 0 : (uintptr_t)object);
    task->t_WaitObject = object;
    mk_hold(task, MK_WAITING);

    /* Both are linked before either is sorted, which may let a waker in. */
    if (timeout_ticks != MK_FOREVER) {
        task->t_Timeout.ring = time_out;
        mk_node_append(&mk_alarms, &task->t_Timeout.node,
                       mk_handled_tick + mk_limit_ticks(timeout_ticks));
    }
    if (object != &time_to_pass) {
        mk_node_append(&object->waiters, &task->t_WaitNode, task->t_Priority);
        mk_node_sort(&object->waiters, &task->t_WaitNode, mask);
    }
    mk_node_sort(&mk_alarms, &task->t_Timeout.node, mask);
}

MK_STATUS mk_wait_end(uint32_t mask)
{
    MK_TASK *task = mk_cpu.current;

    if (mk_cpu.next != task) {
        MK_ContextSwitch(mask, mk_cpu.next, task);
    } else {
        mk_unmask(mask);
    }

    MK_STATUS status = (MK_STATUS)task->t_WaitStatus;

    /* Or the trace would show it again at a resume. */
    if (MK_TRACE) {
        task->t_WaitStatus = MK_OK;
    }
    return status;
}

MK_OUT_OF_LINE MK_STATUS mk_wait(MK_OBJECT *object, void *data,
                                 uint32_t timeout_ticks, uint32_t mask)
{
    MK_STATUS status = mk_may_wait(object, timeout_ticks);

    if (status != MK_OK) {
        return mk_leave(mask, status);
    }
    mk_cpu.current->t_WaitData = data;
    mk_wait_begin(object, timeout_ticks, mask);
    return mk_wait_end(mask);
}

MK_STATUS MK_TaskSleep(uint32_t ticks)
{
    return ticks ? mk_wait(&time_to_pass, NULL, ticks, mk_mask()) : MK_OK;
}

MK_STATUS MK_TaskSleepUntil(uint64_t tick)
{
    if (mk_cpu.hold) {
        return MK_ERR_CONTEXT;
    }
    for (uint64_t now = MK_TickCount(); now < tick; now = MK_TickCount()) {
        /* Ticks may be handled between the reading and the mask. */
        uint64_t left = tick - now;
        uint32_t goal = now + (left < MK_MAX_TICKS ? left : MK_MAX_TICKS);
        uint32_t mask = mk_mask();

        if (!mk_key_before(mk_handled_tick, goal)) {
            mk_unmask(mask);
            continue;
        }
        mk_wait(&time_to_pass, NULL, goal - mk_handled_tick, mask);
        if (left <= MK_MAX_TICKS) {
            break;
        }
    }
    return MK_OK;
}
