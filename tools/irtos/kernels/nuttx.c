/* SPDX-License-Identifier: MIT */
/* NuttX. A task's state is a number, and waitobj is its object. */
#include "by-watches.h"

#define CURRENT "g_running_tasks[0]"
#define TCB "*" CURRENT

/* Of the flags of a sem_s. */
#define SEM_TYPE_MUTEX 4

enum {
    SHAPE_SEM = FIRST_OWN_SHAPE,
};

/* The configuration decides which of these exist, and so their numbers. */
static const struct state {
    const char *name;
    enum task_state state;
    enum irtos_reason reason;
    bool is_optional;
} states[] = {
    { "TSTATE_TASK_PENDING", .state = TASK_READY },
    { "TSTATE_TASK_READYTORUN", .state = TASK_READY },
    { "TSTATE_TASK_RUNNING", .state = TASK_READY },
    { "TSTATE_TASK_STOPPED", TASK_SUSPENDED, .is_optional = true },
    { "TSTATE_WAIT_SEM", TASK_WAITING, IRTOS_REASON_SEMAPHORE, false },
    { "TSTATE_WAIT_SIG", TASK_WAITING, IRTOS_REASON_NOTIFICATION, true },
    { "TSTATE_SLEEPING", TASK_WAITING, IRTOS_REASON_SLEEP, true },
    { "TSTATE_WAIT_EVENT", TASK_WAITING, IRTOS_REASON_FLAGS, true },
    { "TSTATE_WAIT_MQNOTEMPTY", TASK_WAITING, IRTOS_REASON_QUEUE, true },
    { "TSTATE_WAIT_MQNOTFULL", TASK_WAITING, IRTOS_REASON_QUEUE, true },
    { "TSTATE_WAIT_PAGEFILL", TASK_WAITING, IRTOS_REASON_OTHER, true },
};

struct nuttx {
    int64_t numbers[G_N_ELEMENTS(states)]; /* -1 for one that is absent */
    struct field state, priority, base_priority, waitobj, watchdog;
    struct field stack_base, stack_size;
    struct field sem_flags;
    struct field newest, idle;
};

static void plan_states(struct plan *plan, struct nuttx *os)
{
    for (size_t i = 0; i < G_N_ELEMENTS(states); i++) {
        if (!types_find_enumerator(plan->symbols, states[i].name,
                                   &os->numbers[i])) {
            os->numbers[i] = -1;
            if (!states[i].is_optional && !plan->missing) {
                plan->missing = g_strdup(states[i].name);
            }
        }
    }
}

static void make_plan(struct plan *plan, void *data)
{
    struct nuttx *os = data;

    os->state = plan_member(plan, TCB, "task_state");
    os->priority = plan_member(plan, TCB, "sched_priority");
    os->base_priority = plan_member(plan, TCB, "base_priority|sched_priority");
    os->waitobj = plan_member(plan, TCB, "?waitobj");
    os->watchdog = plan_member(plan, TCB, "?waitdog.func");
    os->stack_base = plan_member(plan, TCB, "stack_base_ptr");
    os->stack_size = plan_member(plan, TCB, "adj_stack_size");
    os->sem_flags = plan_member(plan, "sem_s", "?flags");
    os->newest = plan_variable(plan, "g_inactivetasks.head");
    os->idle = plan_variable(plan, "g_idletcb");
    plan_states(plan, os);

    plan_type(plan, SHAPE_TASK, TCB);
    plan_name(plan, plan_member(plan, TCB, "?name"));
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER);
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->waitobj, .target = { SHAPE_SEM, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->watchdog);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_base, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_size, .flags = WATCH_STACK_BYTES);
    PLAN_WATCH(plan, SHAPE_SEM, os->sem_flags);

    /* Each new task passes through the head of this list. */
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->newest, .target = { SHAPE_TASK, 0 });
    plan_block(plan, SHAPE_TASK, os->idle.offset);
}

static void read_wait(const struct follower *follower, const struct nuttx *os,
                      uint32_t block, struct task_view *view)
{
    view->object = follower_read(follower, block, os->waitobj);
    if (view->reason == IRTOS_REASON_SEMAPHORE && view->object &&
        follower_read(follower, view->object, os->sem_flags) & SEM_TYPE_MUTEX) {
        view->reason = IRTOS_REASON_MUTEX;
    }

    /* A sleep is a wait for a signal, with a time-out. */
    if (view->reason == IRTOS_REASON_NOTIFICATION &&
        follower_read(follower, block, os->watchdog)) {
        view->reason = IRTOS_REASON_SLEEP;
    }
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    const struct nuttx *os = data;
    uint32_t number = follower_read(follower, block, os->state);

    view->is_idle = block == os->idle.offset;
    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    view->stack_base = follower_read(follower, block, os->stack_base);
    view->stack_bytes = follower_read(follower, block, os->stack_size);

    /* No state says that a task has ended, but its stack is taken away. */
    if (!view->stack_base && !view->is_idle &&
        follower_state_of(follower, block) != TASK_UNSETTLED) {
        view->state = TASK_ENDED;
        return;
    }
    for (size_t i = 0; !view->state && i < G_N_ELEMENTS(states); i++) {
        if (number == os->numbers[i]) {
            view->state = states[i].state;
            view->reason = states[i].reason;
        }
    }
    if (view->state == TASK_WAITING) {
        read_wait(follower, os, block, view);
    }
}

static int rank(const void *data, int32_t priority)
{
    return UINT8_MAX - priority;
}

static void begin(struct follower *follower, void *data)
{
    const struct nuttx *os = data;

    follower_add_task(follower, os->idle.offset);
}

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    const struct nuttx *os = data;

    if (store->address == os->newest.offset) {
        follower_add_task(follower, store->value);
    } else if (!store->value &&
               follower_has_task(follower,
                                 store->address - os->stack_base.offset)) {
        /* The next store may be to a new task in the same block. */
        follower_review_tasks(follower);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct nuttx),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .begin = begin,
    .stored = stored,
};

const struct kernel kernel_nuttx = {
    .name = "NuttX",
    .current_task = CURRENT,
    .add_start = current_task_boots_as_task,
    .signs_of_several_cores =
        (const char *const[]){ "g_running_tasks[1]", NULL },
    .source_marker = "sched/init/nx_start.c",
    .source_folders =
        (const char *const[]){ "arch/", "binfmt/", "boards/", "drivers/", "fs/",
                               "include/", "libs/", "mm/", "net/", "sched/",
                               "syscall/", NULL },
    .fatal_functions = (const char *const[]){ "_assert", NULL },
    BY_WATCHES(followed),
};
