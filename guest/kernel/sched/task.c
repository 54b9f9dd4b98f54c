/* SPDX-License-Identifier: MIT */
/* Creating a task, and its priority, state and stack. */
#include "sched.h"

MK_LINK mk_tasks = { &mk_tasks, &mk_tasks };
MK_LINK *mk_task_cursors[MK_CURSORS];
uint32_t mk_next_task_id = IRTOS_ID_FIRST_TASK;

MK_COMPACT bool mk_libc_notify(enum mk_libc_event event, MK_TASK *task)
{
    for (mk_libc_hook *const *hook = mk_libc_hooks; hook < mk_libc_hooks_end;
         hook++) {
        if (!(*hook)(event, task)) {
            return false;
        }
    }
    return true;
}

MK_COMPACT void mk_task_prepare(MK_TASK *task, const char *name,
                                void (*entry)(void *), void *argument,
                                uint32_t *base, size_t stack_bytes)
{
    uint32_t *top = base + stack_bytes / sizeof *base;

    mk_stack_paint(base, stack_bytes);
    *task = (MK_TASK){ 0 };
    task->t_Account.name = name;
    task->t_StackBase = base;
    task->t_StackBytes = stack_bytes;
    task->t_Sp = mk_port_first_frame(top, entry, argument);
    task->t_Next = task;
    task->t_Prev = task;
    mk_list_init(&task->t_Mutexes);
}

/* Any memory may look as if it were in use, so only mk_tasks can tell. */
static MK_COMPACT bool is_taken(const MK_TASK *task, const uint32_t *base,
                                size_t stack_bytes)
{
    bool taken = false;

    if (mk_task_is_live(task) || *base == (uintptr_t)base) {
        mk_preempt_lock();
        MK_FOR_EACH_TASK(other) {
            taken |= other == task ||
                     (uintptr_t)other->t_StackBase + other->t_StackBytes ==
                         (uintptr_t)base + stack_bytes;
        }
        mk_preempt_unlock();
    }
    return taken;
}

MK_COMPACT MK_STATUS MK_TaskCreate(MK_TASK *task, const char *name,
                                   void (*entry)(void *argument),
                                   void *argument, void *stack,
                                   size_t stack_bytes, unsigned priority,
                                   uint32_t slice_ticks)
{
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    if (!task || !name || !entry || !stack || priority >= MK_PRIORITIES ||
        stack_bytes < MK_MIN_STACK_BYTES) {
        return MK_ERR_ARGUMENT;
    }

    uint32_t *base = mk_port_map_stack(stack, &stack_bytes);

    if (is_taken(task, base, stack_bytes)) {
        return MK_ERR_STATE;
    }
    mk_task_prepare(task, name, entry, argument, base, stack_bytes);
    mk_task_place(task, priority);
    task->t_BasePriority = priority;
    task->t_RoundPriority = priority;
    task->t_SliceTicks = slice_ticks;

    /* So that nothing is lost if the caller is deleted in the middle. */
    mk_preempt_lock();

    bool created = mk_libc_notify(MK_LIBC_CREATE, task);

    if (created) {
        mk_object_init(&task->t_Ending, MK_TYPE(JOIN), name);
        mk_time_slice_add(task);

        uint32_t irq_state = mk_lock();
        uint32_t id = mk_next_task_id;

        MK_EVENT_TEXT(task->t_Account.id, id, context_name, name, id, priority);
        MK_PROBE(mk_next_task_id, id + 1, task_stack, id, base, stack_bytes,
                 MK_STACK_PAINT);
        mk_link_before(&mk_tasks, &task->t_Registry);
        mk_task_unblock(task, 0, MK_OK);
        mk_unlock(irq_state);
    } else {
        mk_libc_notify(MK_LIBC_RELEASE, task);
    }
    mk_preempt_unlock();
    return created ? MK_OK : MK_ERR_FULL;
}

static void unpin(MK_TASK *task, const MK_OBJECT *object)
{
    if (task->t_WaitObject == object) {
        task->t_WaitObject = NULL;
    }
}

MK_COLD void mk_object_unpin_all(const MK_OBJECT *object)
{
    MK_FOR_EACH_TASK(task) {
        unpin(task, object);
    }
    unpin(&mk_idle, object);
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

    if (!mk_task_is_live(task)) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }

    MK_TASK_PROBE(mk_cpu.preempt_count,
                  mk_cpu.preempt_count + MK_PREEMPT_KERNEL, base_priority, task,
                  priority);
    if (task != mk_cpu.current && priority != task->t_BasePriority &&
        priority == task->t_RoundPriority) {
        /* `task` goes behind its peers, so its t_Round no longer counts. */
        task->t_RoundPriority = ~priority;
    }
    task->t_BasePriority = priority;
    if (mk_mutex_inherit) {
        mk_mutex_inherit(task, irq_state);
    } else if (priority != task->t_Priority) {
        mk_set_priority(task, priority, irq_state);
    }
    mk_preempt_enable();
    return MK_Schedule(irq_state);
}

unsigned MK_TaskPriority(const MK_TASK *task)
{
    return task->t_Priority;
}

MK_COMPACT MK_TASK_STATE MK_TaskState(const MK_TASK *task)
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

/* Each snapshot does this for every stack, so it takes four words at a time. */
MK_COMPACT size_t mk_stack_used_bytes(const uint32_t *base, size_t stack_bytes)
{
    const uint32_t *top = base + stack_bytes / sizeof *base;
    const uint32_t *word = base + 1;

    if (*base != (uintptr_t)base) {
        return stack_bytes;
    }
    while (word + 4 <= top && word[0] == MK_STACK_PAINT &&
           word[1] == MK_STACK_PAINT && word[2] == MK_STACK_PAINT &&
           word[3] == MK_STACK_PAINT) {
        word += 4;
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

size_t MK_TaskStackBytes(const MK_TASK *task)
{
    return task->t_StackBytes;
}
