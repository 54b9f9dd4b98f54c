/* SPDX-License-Identifier: MIT */
/* What must hold of the kernel's own lists. */
#include "invariants.h"

#include "kernel/sched/sched.h"

#define FOR_EACH(link, list) \
    for (const MK_LINK *link = (list)->next; link != (list); link = link->next)

void check_ready_rings(void)
{
    const struct mk_level *level = mk_cpu.next->t_Level;

    MK_ASSERT(level->first == mk_cpu.next);
    for (unsigned priority = 0; priority < MK_PRIORITIES; priority++) {
        const MK_TASK *first = mk_first_ready(priority), *task = first;

        MK_ASSERT(!first == (level != &mk_levels[priority]));
        for (; task; task = task->t_Next == first ? NULL : task->t_Next) {
            MK_ASSERT(!task->t_Blocked && task->t_Priority == priority &&
                      task->t_Next->t_Prev == task);
        }
        level = first ? level->lower : level;
    }
    MK_ASSERT(level->first == &mk_idle);
}

static void check_sorted(const MK_LINK *list)
{
    FOR_EACH(link, list)
    {
        const MK_NODE *node = (const MK_NODE *)link;
        const MK_NODE *next = (const MK_NODE *)link->next;

        MK_ASSERT(!node->moving && link->next->prev == link);
        MK_ASSERT(link->next == list || (int32_t)(next->key - node->key) >= 0);
    }
}

/* From the waiters' side, where the kernel goes from the owner's. */
static uint32_t effective_priority(const MK_TASK *owner)
{
    uint32_t priority = owner->t_BasePriority;

    FOR_EACH(link, &mk_tasks)
    {
        const MK_TASK *task = MK_CONTAINER(link, MK_TASK, t_Registry);
        const MK_MUTEX *mutex = (const MK_MUTEX *)task->t_WaitObject;

        if (task->t_Blocked & MK_WAITING &&
            mutex->object.type == MK_TYPE(MUTEX) && mutex->inherit &&
            mutex->owner == owner && task->t_Priority < priority) {
            priority = task->t_Priority;
        }
    }
    return priority;
}

void check_kernel(void)
{
    uint32_t state = MK_IntDisable();

    check_ready_rings();
    check_sorted(&mk_alarms);
    FOR_EACH(link, &mk_tasks)
    {
        const MK_TASK *task = MK_CONTAINER(link, MK_TASK, t_Registry);

        MK_ASSERT(task->t_Priority == effective_priority(task));
        if (!(task->t_Blocked & MK_WAITING)) {
            MK_ASSERT(!task->t_WaitNode.link.next &&
                      !task->t_Timeout.node.link.next);
        } else if (task->t_WaitNode.link.next) {
            MK_ASSERT(task->t_WaitNode.key == task->t_Priority);
            check_sorted(&task->t_WaitObject->waiters);
        }
    }
    MK_IntRestore(state);
}
