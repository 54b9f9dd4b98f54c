/* SPDX-License-Identifier: MIT */
/* Waiting for an object or for a time, and the ways in which a wait ends. */
#include "sched.h"

void (*mk_mutex_inherit)(MK_TASK *task, uint32_t irq_state);
void (*mk_mutex_abandon)(MK_TASK *task, uint32_t irq_state);

/* What a sleeping task waits for. Its list of waiters is not used. */
static MK_OBJECT sleep_object = { .type = MK_TYPE(SLEEP) };

MK_COMPACT void mk_object_init(MK_OBJECT *object, uint32_t type,
                               const char *name)
{
    mk_list_init(&object->waiters);
    object->type = type;
    MK_EVENT_TEXT(object->name, name, object_name, name, (uintptr_t)object);
}

MK_COMPACT void mk_object_close(MK_OBJECT *object, MK_STATUS status,
                                uint32_t irq_state)
{
    mk_preempt_disable();
    object->type = 0;
    for (mk_irq_window(irq_state); !mk_list_empty(&object->waiters);
         mk_irq_window(irq_state)) {
        mk_wake(mk_first_waiter(object), status);
    }
    mk_preempt_enable();
}

MK_COLD MK_STATUS mk_object_delete(MK_OBJECT *object, uint32_t irq_state)
{
    if (!object->type) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    mk_object_close(object, MK_ERR_DELETED, irq_state);
    return MK_Schedule(irq_state);
}

void mk_wake(MK_TASK *task, MK_STATUS status)
{
    mk_node_remove(&task->t_WaitNode);
    if (task->t_Timeout.node.link.next) {
        mk_node_remove(&task->t_Timeout.node);
    }
    task->t_WaitStatus = status;
    mk_task_unblock(task, MK_WAITING, status);
}

MK_NOINLINE void mk_wait_abort(MK_TASK *task, uint32_t irq_state)
{
    MK_OBJECT *object = task->t_WaitObject;

    mk_wake(task, object == &sleep_object ? MK_OK : MK_ERR_TIMEOUT);
    if (mk_mutex_inherit && object->type == MK_TYPE(MUTEX)) {
        mk_mutex_inherit(((MK_MUTEX *)object)->owner, irq_state);
    }
}

static void time_out(MK_ALARM *alarm, uint32_t irq_state)
{
    mk_wait_abort(MK_CONTAINER(alarm, MK_TASK, t_Timeout), irq_state);
}

MK_INLINE MK_STATUS mk_may_wait(const MK_OBJECT *object, uint32_t timeout_ticks)
{
    if (!object->type) {
        return MK_ERR_DELETED;
    }
    if (timeout_ticks == MK_NO_WAIT) {
        return MK_ERR_TIMEOUT;
    }
    return mk_can_block() ? MK_OK : MK_ERR_CONTEXT;
}

MK_INLINE void mk_wait_begin(MK_OBJECT *object, uint32_t timeout_ticks,
                             uint32_t irq_state)
{
    MK_TASK *task = mk_cpu.current;

    task->t_WaitObject = object;
    mk_task_block(task, MK_WAITING, object->type,
                  object == &sleep_object ? NULL : object);

    /* Link t_Timeout and t_WaitNode first, as sorting may let a waker in. */
    if (timeout_ticks != MK_FOREVER) {
        task->t_Timeout.callback = time_out;
        mk_node_append(&mk_alarms, &task->t_Timeout.node,
                       mk_handled_tick + mk_limit_ticks(timeout_ticks));
    }
    if (object != &sleep_object) {
        mk_node_append(&object->waiters, &task->t_WaitNode, task->t_Priority);
        if (task->t_WaitNode.moving) {
            mk_node_sort(&object->waiters, &task->t_WaitNode, irq_state);
        }
    }
    if (task->t_Timeout.node.moving) {
        mk_node_sort(&mk_alarms, &task->t_Timeout.node, irq_state);
    }
}

MK_STATUS mk_wait_end(uint32_t irq_state)
{
    MK_TASK *task = mk_cpu.current;

    if (mk_cpu.next != task) {
        mk_critical_end(irq_state);
        MK_ContextSwitch(mk_cpu.next, task, irq_state);
    } else {
        mk_critical_exit(irq_state);
    }
    return (MK_STATUS)task->t_WaitStatus;
}

MK_NOINLINE MK_STATUS mk_wait(MK_OBJECT *object, void *data,
                              uint32_t timeout_ticks, uint32_t irq_state)
{
    MK_STATUS status = mk_may_wait(object, timeout_ticks);

    if (status != MK_OK) {
        return mk_critical_return(irq_state, status);
    }
    mk_cpu.current->t_WaitData = data;
    mk_wait_begin(object, timeout_ticks, irq_state);
    return mk_wait_end(irq_state);
}

/* For the two waits below. mk_wait_begin() has this inline, for speed. */
static void start_timeout(MK_TASK *task, uint32_t timeout_ticks,
                          uint32_t irq_state)
{
    if (timeout_ticks != MK_FOREVER && task->t_Blocked & MK_WAITING) {
        task->t_Timeout.callback = time_out;
        mk_alarm_set(&task->t_Timeout,
                     mk_handled_tick + mk_limit_ticks(timeout_ticks),
                     irq_state);
    }
}

MK_STATUS mk_wait_unlisted(MK_OBJECT *object, void *data,
                           uint32_t timeout_ticks, uint32_t irq_state)
{
    MK_TASK *task = mk_cpu.current;
    MK_STATUS status = mk_may_wait(object, timeout_ticks);

    if (status != MK_OK) {
        return mk_critical_return(irq_state, status);
    }
    task->t_WaitData = data;
    task->t_WaitObject = object;
    mk_task_block(task, MK_WAITING, object->type, object);
    start_timeout(task, timeout_ticks, irq_state);
    return mk_wait_end(irq_state);
}

MK_STATUS mk_wait_relayed(MK_OBJECT *object, void *data,
                          const struct mk_relay *relay, uint32_t timeout_ticks,
                          uint32_t irq_state)
{
    MK_TASK *task = mk_cpu.current;

    task->t_WaitData = data;
    task->t_WaitObject = object;
    mk_task_block(task, MK_WAITING | MK_RELAYED, object->type, object);
    task->t_Relay = relay;
    mk_node_append(&object->waiters, &task->t_WaitNode, task->t_Priority);
    mk_node_sort(&object->waiters, &task->t_WaitNode, irq_state);
    start_timeout(task, timeout_ticks, irq_state);
    return mk_wait_end(irq_state);
}

void mk_relay_done(MK_TASK *task, MK_STATUS status)
{
    task->t_Prev = task;
    mk_task_unblock(task, MK_RELAYED, status);
}

MK_STATUS MK_TaskAbortWait(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();

    if (!(task->t_Blocked & MK_WAITING)) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_preempt_disable();
    mk_wait_abort(task, irq_state);
    mk_preempt_enable();
    return MK_Schedule(irq_state);
}

MK_STATUS MK_TaskSleep(uint32_t ticks)
{
    return ticks ? mk_wait(&sleep_object, NULL, ticks, mk_critical_enter())
                 : MK_OK;
}

MK_STATUS MK_TaskSleepUntil(uint64_t tick)
{
    if (!mk_can_block()) {
        return MK_ERR_CONTEXT;
    }
    for (uint64_t now = MK_TickCount(); now < tick; now = MK_TickCount()) {
        /* Ticks may be handled between the reading and turning IRQ off. */
        uint64_t left = tick - now;
        uint32_t goal = now + (left < MK_MAX_TICKS ? left : MK_MAX_TICKS);
        uint32_t irq_state = mk_critical_enter();

        if (!mk_key_before(mk_handled_tick, goal)) {
            mk_critical_exit(irq_state);
            continue;
        }
        mk_wait(&sleep_object, NULL, goal - mk_handled_tick, irq_state);
        if (left <= MK_MAX_TICKS) {
            break;
        }
    }
    return MK_OK;
}
