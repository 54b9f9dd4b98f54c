/* SPDX-License-Identifier: MIT */
/* The life of a task. */
#include "sched.h"

MK_LINK mk_tasks = { &mk_tasks, &mk_tasks };
MK_LINK *mk_task_cursor;

MK_THUMB void mk_task_prepare(MK_TASK *task, const char *name,
                              void (*entry)(void *), void *argument,
                              void *stack, size_t stack_bytes)
{
    uintptr_t top = ((uintptr_t)stack + stack_bytes) & ~(uintptr_t)7;
    uint32_t *base = mk_port_guard_stack(stack, stack_bytes);

    for (uint32_t *word = base; (uintptr_t)word < top; word++) {
        *word = MK_STACK_PAINT;
    }
    *base = (uintptr_t)base;

    *task = (MK_TASK){ 0 };
    task->t_Account.name = name;
    task->t_StackBase = base;
    task->t_StackBytes = top - (uintptr_t)base;
    task->t_Sp = mk_port_first_frame((uint32_t *)top, entry, argument);
    mk_list_init(&task->t_Mutexes);
}

/* Memory that was never a task is unlikely to pass for a live one. */
static bool is_live(const MK_TASK *task)
{
    return task->t_Ending.type == MK_TYPE(JOIN);
}

MK_COLD MK_STATUS MK_TaskCreate(MK_TASK *task, const char *name,
                                void (*entry)(void *argument), void *argument,
                                void *stack, size_t stack_bytes,
                                unsigned priority, uint32_t slice_ticks)
{
    static uint32_t tasks_created;

    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    if (!task || !name || !entry || !stack || priority >= MK_PRIORITIES ||
        stack_bytes < MK_MIN_STACK_BYTES) {
        return MK_ERR_ARGUMENT;
    }
    if (is_live(task)) {
        return MK_ERR_STATE;
    }

    void *libc = mk_libc_attach ? mk_libc_attach() : mk_idle.t_Libc;

    if (mk_libc_attach && !libc) {
        return MK_ERR_FULL;
    }
    mk_task_prepare(task, name, entry, argument, stack, stack_bytes);
    mk_object_init(&task->t_Ending, MK_TYPE(JOIN), name);
    task->t_Libc = libc;
    task->t_Priority = priority;
    task->t_BasePriority = priority;
    task->t_SliceTicks = slice_ticks;

    uint32_t irq_state = mk_critical_enter();

    task->t_Account.id = IRTOS_ID_FIRST_TASK + tasks_created++;
    MK_TRACE_TEXT(context_name, name, task->t_Account.id, priority);
    mk_link_before(&mk_tasks, &task->t_Registry);
    mk_task_unblock(task, 0);
    return MK_Schedule(irq_state);
}

/* Takes an ending task out of every list, and hands on its mutexes. */
static MK_COLD void remove_task(MK_TASK *task, uint32_t irq_state)
{
    uint32_t allowed = mk_preempt_disable();

    mk_task_block(task, MK_ENDED);
    if (task->t_Blocked & MK_WAITING) {
        mk_wait_abort(task, irq_state);
    }
    mk_irq_window(irq_state);
    if (mk_mutex_abandon) {
        mk_mutex_abandon(task, irq_state);
    }
    if (task->t_Budget) {
        mk_node_remove(&task->t_Budget->alarm.node);
    }
    mk_object_close(&task->t_Ending, MK_OK, irq_state);
    if (mk_task_cursor == &task->t_Registry) {
        mk_task_cursor = mk_task_cursor->next;
    }
    mk_unlink(&task->t_Registry);
    MK_TRACE_EVENT(task_end, task->t_Account.id);
    mk_account_retire(task);
    mk_preempt_enable(allowed);
}

MK_COLD void MK_TaskExit(void)
{
    MK_TASK *task = mk_cpu.current;

    if (!mk_in_task()) {
        mk_fault(MK_CALLER(), "MK_TaskExit() outside a task");
    }
    if (mk_account.stopped) {
        MK_Exit(0);
    }
    mk_critical_enter();
    mk_cpu.preempt_count = 0;

    void *libc = task->t_Libc;

    task->t_Libc = mk_idle.t_Libc;
    *mk_cpu.libc_slot = mk_idle.t_Libc;
    MK_Schedule(MK_PORT_TASK_IRQ_ON);
    if (mk_libc_detach) {
        mk_libc_detach(libc);
    }

    uint32_t irq_state = mk_critical_enter();

    mk_check_stack(task);
    remove_task(task, irq_state);

    /* The switch checks the old task's stack, and mk_ended has none. */
    mk_ended.t_StackBase = task->t_StackBase;
    MK_ContextSwitch(irq_state, mk_cpu.next, &mk_ended);
    __builtin_unreachable();
}

MK_COLD MK_STATUS MK_TaskDelete(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    if (task == mk_cpu.current) {
        MK_TaskExit();
    }

    uint32_t irq_state = mk_critical_enter();

    if (!is_live(task)) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }

    void *libc = task->t_Libc;

    remove_task(task, irq_state);
    MK_Schedule(irq_state);
    if (mk_libc_detach && libc != mk_idle.t_Libc) {
        mk_libc_detach(libc);
    }
    return MK_OK;
}

MK_STATUS MK_TaskJoin(MK_TASK *task, uint32_t timeout_ticks)
{
    MK_CHECK_TASK(task);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();

    if (!is_live(task)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    if (mk_cpu.owner == &task->t_Account) {
        return mk_critical_return(irq_state, MK_ERR_DEADLOCK);
    }
    return mk_wait(&task->t_Ending, NULL, timeout_ticks, irq_state);
}

MK_TASK *MK_TaskSelf(void)
{
    return mk_cpu.current;
}

MK_STATUS MK_TaskSetPriority(MK_TASK *task, unsigned priority)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    if (priority >= MK_PRIORITIES) {
        return MK_ERR_ARGUMENT;
    }

    uint32_t irq_state = mk_critical_enter();

    if (!is_live(task)) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }

    uint32_t allowed = mk_preempt_disable();

    task->t_BasePriority = priority;
    if (mk_mutex_inherit) {
        mk_mutex_inherit(task, irq_state);
    } else if (priority != task->t_Priority) {
        mk_set_priority(task, priority, irq_state);
    }
    mk_preempt_enable(allowed);
    return MK_Schedule(irq_state);
}

unsigned MK_TaskPriority(const MK_TASK *task)
{
    return task->t_Priority;
}

MK_THUMB MK_TASK_STATE MK_TaskState(const MK_TASK *task)
{
    unsigned blocked = task->t_Blocked;

    if (!blocked) {
        return task == mk_cpu.current ? MK_TASK_RUNNING : MK_TASK_READY;
    }
    if (blocked & MK_ENDED) {
        return MK_TASK_ENDED;
    }
    if (blocked & MK_SUSPENDED) {
        return MK_TASK_SUSPENDED;
    }
    return blocked & MK_THROTTLED ? MK_TASK_THROTTLED : MK_TASK_WAITING;
}

MK_THUMB size_t mk_stack_used_bytes(const uint32_t *base, size_t stack_bytes)
{
    const uint32_t *top = base + stack_bytes / sizeof *base;
    const uint32_t *word = base + 1;

    if (*base != (uintptr_t)base) {
        return stack_bytes;
    }
    while (word < top && *word == MK_STACK_PAINT) {
        word++;
    }
    return (size_t)(top - word) * sizeof *word;
}

size_t MK_TaskStackUsed(const MK_TASK *task)
{
    return mk_stack_used_bytes(task->t_StackBase, task->t_StackBytes);
}
