/* SPDX-License-Identifier: MIT */
/*
 * The end of a task.
 *
 * Whoever ends a task may have little stack, and an end hook may give the
 * ending task's stack away. So the work is done on end_stack. Preemption is off
 * for all of it, and so one stack serves every task.
 */
#include "sched.h"

static MK_STACK(end_stack, MK_END_STACK_BYTES);

/* Whether end_stack is in use. The application sees that in an end hook. */
static bool on_end_stack;

struct task_end {
    MK_TASK *task;

    /* Measured beforehand, as that takes too long with preemption off. */
    size_t stack_used_bytes;
};

MK_COMPACT void mk_task_end_init(void)
{
    size_t bytes = sizeof end_stack;
    uint32_t *base = mk_port_map_stack(end_stack, &bytes);

    *base = (uintptr_t)base;
    mk_cpu.end_stack_base = base;
    mk_ended.t_StackBase = base;
    mk_ended.t_StackBytes = bytes;
    mk_ended.t_Blocked = MK_ENDED;
    mk_ended.t_Account.name = "ended";
    mk_ended.t_Account.id = IRTOS_ID_ENDED;
}

/*
 * Calls the hooks, and keeps the figures of the task's instance. IRQ may be on.
 * Once a hook has run, nothing on the task's stack may be read.
 */
static MK_COMPACT void release_task(const struct task_end *end)
{
    MK_TASK *task = end->task;
    size_t stack_used_bytes = end->stack_used_bytes;
    MK_PERIOD period;

    if (task->t_Period) {
        period = *task->t_Period;
    }
    MK_TASK_PROBE(task->t_Period, task->t_Period ? &period : NULL,
                  stack_release, task);
    mk_libc_notify(MK_LIBC_RELEASE, task);
    if (*mk_ended.t_StackBase != (uintptr_t)mk_ended.t_StackBase) {
        mk_fault((uintptr_t)mk_ended.t_StackBase,
                 "stack overflow: the end hooks have only %u bytes",
                 (unsigned)mk_ended.t_StackBytes);
    }
    if (MK_ACCOUNTING) {
        mk_ended_add(task, stack_used_bytes);
    }
    task->t_Period = NULL;
}

static MK_COMPACT void hand_on_mutexes(MK_TASK *task, uint32_t irq_state)
{
    mk_irq_window(irq_state);
    if (mk_mutex_abandon) {
        mk_mutex_abandon(task, irq_state);
    }
}

/* Takes a task out of every list. Preemption is off, and IRQ may be on. */
static MK_COMPACT void remove_task(void *data)
{
    const struct task_end *end = data;
    MK_TASK *task = end->task;
    uint32_t irq_state = mk_lock();

    mk_task_block(task, MK_ENDED, IRTOS_REASON_END, NULL);
    if (task->t_Blocked & MK_WAITING) {
        mk_wait_abort(task, irq_state);
    }
    hand_on_mutexes(task, irq_state);
    if (task->t_Budget) {
        mk_node_remove(&task->t_Budget->alarm.node);
    }
    mk_unlock(irq_state);
    release_task(end);
    mk_lock();

    /* An exiting task's hook may have locked one. */
    hand_on_mutexes(task, irq_state);
    mk_object_close(&task->t_Ending, MK_OK, irq_state);
    for (unsigned i = 0; i < MK_CURSORS; i++) {
        if (mk_task_cursors[i] == &task->t_Registry) {
            mk_task_cursors[i] = task->t_Registry.next;
        }
    }
    mk_unlink(&task->t_Registry);
    MK_TASK_EVENT(task->t_Registry.prev, NULL, task_end, task);
    mk_account_retire(task);
    mk_unlock(irq_state);
}

static MK_COMPACT void exit_on_end_stack(void *data)
{
    remove_task(data);

    uint32_t irq_state = mk_lock();

    on_end_stack = false;
    mk_drop_locks();
    MK_ContextSwitch(mk_cpu.next, &mk_ended, irq_state);
}

static MK_COMPACT void run_on_end_stack(void (*call)(void *),
                                        struct task_end *end)
{
    on_end_stack = true;
    mk_port_call_on_stack(end, call,
                          mk_ended.t_StackBase + mk_ended.t_StackBytes / 4);
    on_end_stack = false;
}

/* Up to run_on_end_stack(), this must fit into MK_MIN_STACK_BYTES at -O0. */
MK_COLD void MK_TaskExit(void)
{
    MK_TASK *task = mk_cpu.current;

    if (!mk_in_task() || task == &mk_idle) {
        mk_fault(MK_CALLER(), "MK_TaskExit() outside a task");
    }
    if (mk_account.stopped) {
        MK_Exit(0);
    }
    if (on_end_stack) {
        mk_fault(MK_CALLER(), "MK_TaskExit() in an end hook");
    }
    if (mk_cpu.preempt_count || !mk_port_irq_was_on(mk_port_irq_state())) {
        mk_lock();
        mk_drop_locks();
        MK_Schedule(MK_PORT_TASK_IRQ_ON);
    }
    mk_libc_notify(MK_LIBC_EXIT, task);

    struct task_end end = { task, MK_TaskStackUsed(task) };

    mk_preempt_lock();
    task->t_Sp = (uint32_t *)&end;
    mk_check_stack(task);
    run_on_end_stack(exit_on_end_stack, &end);
    __builtin_unreachable();
}

static bool may_be_deleted(const MK_TASK *task)
{
    return mk_task_is_live(task) && !(task->t_Blocked & MK_ENDED);
}

MK_COLD MK_STATUS MK_TaskDelete(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    if (!may_be_deleted(task)) {
        return MK_ERR_STATE;
    }
    if (task == mk_cpu.current) {
        if (on_end_stack) {
            return MK_ERR_CONTEXT;
        }
        MK_TaskExit();
    }

    uint32_t counts = task->t_Account.counters.counts;
    struct task_end end = { task, MK_TaskStackUsed(task) };

    mk_preempt_lock();

    bool live = may_be_deleted(task);

    if (live) {
        /* The task may have run while its stack was measured. */
        if (counts != (uint32_t)task->t_Account.counters.counts) {
            end.stack_used_bytes = MK_TaskStackUsed(task);
        }
        if (on_end_stack) {
            remove_task(&end);
        } else {
            run_on_end_stack(remove_task, &end);
        }
    }
    mk_preempt_unlock();
    return live ? MK_OK : MK_ERR_STATE;
}

MK_STATUS MK_TaskJoin(MK_TASK *task, uint32_t timeout_ticks)
{
    MK_CHECK_TASK(task);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();

    if (!mk_task_is_live(task)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    if (mk_cpu.owner == &task->t_Account) {
        return mk_critical_return(irq_state, MK_ERR_DEADLOCK);
    }
    return mk_wait(&task->t_Ending, NULL, timeout_ticks, irq_state);
}
