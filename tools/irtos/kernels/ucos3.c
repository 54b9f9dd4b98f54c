/* SPDX-License-Identifier: MIT */
/*
 * uC/OS-III. A task's block has its state, the kind of its wait and, since
 * version 3.06, the object. Names are kept only with OS_CFG_DBG_EN.
 */
#include "by-watches.h"

#define TCB "os_tcb"
#define MUTEX "os_mutex"

/* The bits of TaskState. */
#define DELAYED 1
#define PENDING 2
#define SUSPENDED 4
#define DELETED 255

/* Every kind of object begins as a mutex does, up to its list of waiters. */
enum {
    SHAPE_OBJECT = FIRST_OWN_SHAPE,
    SHAPE_MUTEX,
};

/* By PendOn. */
static const enum irtos_reason reasons[] = {
    IRTOS_REASON_OTHER,     IRTOS_REASON_FLAGS,        IRTOS_REASON_QUEUE,
    IRTOS_REASON_CONDITION, IRTOS_REASON_MUTEX,        IRTOS_REASON_QUEUE,
    IRTOS_REASON_SEMAPHORE, IRTOS_REASON_NOTIFICATION,
};

struct ucos {
    struct field ready, tail, idle;
    struct field state, pend_on, object, priority, base_priority, mutexes;
    struct field stack, stack_words;
    struct field owner;
    struct field chosen; /* only in a kernel that has no idle task */
};

/* A new task goes to the tail of the ready list of its priority. */
static void plan_lists(struct plan *plan, struct ucos *os)
{
    os->ready = plan_variable(plan, "OSRdyList");
    os->tail = plan_member(plan, "os_rdy_list", "TailPtr");
    if (!plan->missing && !os->ready.is_array) {
        plan->missing = g_strdup("the type of OSRdyList");
    }
    for (unsigned i = 0; i < os->ready.count; i++) {
        PLAN_WATCH(plan, SHAPE_GLOBALS, field_within(os->ready, i, os->tail),
                   .target = { SHAPE_TASK, 0 });
    }
    os->idle = plan_variable(plan, "?OSIdleTaskTCB");
    if (!os->idle.bytes) {
        os->chosen = plan_variable(plan, "OSTCBHighRdyPtr");
        PLAN_WATCH(plan, SHAPE_GLOBALS, os->chosen, .flags = WATCH_REPEATS);
    }
}

static void plan_tasks(struct plan *plan, struct ucos *os)
{
    os->state = plan_member(plan, TCB, "TaskState");
    os->pend_on = plan_member(plan, TCB, "PendOn");
    os->object = plan_member(plan, TCB, "?PendObjPtr");
    os->priority = plan_member(plan, TCB, "Prio");
    os->base_priority = plan_member(plan, TCB, "BasePrio|Prio");
    os->mutexes = plan_member(plan, TCB, "?MutexGrpHeadPtr");
    os->stack = plan_member(plan, TCB, "?StkBasePtr");
    os->stack_words = plan_member(plan, TCB, "?StkSize");

    plan_type(plan, SHAPE_TASK, TCB);
    plan_name(plan, plan_member(plan, TCB, "?NamePtr"));
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER);
    PLAN_WATCH(plan, SHAPE_TASK, os->pend_on);
    PLAN_WATCH(plan, SHAPE_TASK, os->object, .target = { SHAPE_OBJECT, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->mutexes, .target = { SHAPE_MUTEX, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->stack, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_words, .flags = WATCH_STACK_WORDS);
    PLAN_WATCH(plan, SHAPE_TASK, plan_member(plan, TCB, "StkPtr"),
               .flags = WATCH_STACK_POINTER | WATCH_QUIET);
    if (!os->stack.bytes) {
        plan_stacks(plan, "CPU_STK");
    }
}

static void make_plan(struct plan *plan, void *data)
{
    struct ucos *os = data;
    struct field name = plan_member(plan, "os_pend_obj", "?NamePtr");

    plan_tasks(plan, os);
    plan_lists(plan, os);
    os->owner = plan_member(plan, MUTEX,
                            os->mutexes.bytes ? "OwnerTCBPtr" : "?OwnerTCBPtr");
    PLAN_WATCH(plan, SHAPE_MUTEX, os->owner);
    plan_type(plan, SHAPE_MUTEX, MUTEX);
    plan_object_name(plan, SHAPE_MUTEX, name);
    plan_object_name(plan, SHAPE_OBJECT, name);
}

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct ucos *os = data;

    view->kind = IRTOS_REASON_MUTEX;
    view->owner = follower_read(follower, block, os->owner);
    return shape == SHAPE_MUTEX;
}

static void read_wait(struct follower *follower, const struct ucos *os,
                      uint32_t block, struct task_view *view)
{
    uint32_t kind = follower_read(follower, block, os->pend_on);

    view->state = TASK_WAITING;
    view->reason = reasons[kind < G_N_ELEMENTS(reasons) ? kind : 0];
    view->object = follower_read(follower, block, os->object);
    view->shape =
        view->reason == IRTOS_REASON_MUTEX ? SHAPE_MUTEX : SHAPE_OBJECT;
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    const struct ucos *os = data;
    uint32_t state = follower_read(follower, block, os->state);

    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    view->stack_base = follower_read(follower, block, os->stack);
    view->stack_bytes =
        sizeof(uint32_t) * follower_read(follower, block, os->stack_words);
    view->is_idle = block == os->idle.offset;

    /* A deleted task's block is first cleared, to a priority that none has. */
    if (state == DELETED ||
        MAX(view->priority, view->base_priority) >= (int32_t)os->ready.count) {
        view->state = TASK_ENDED;
    } else if (state & SUSPENDED) {
        view->state = TASK_SUSPENDED;
    } else if (state & PENDING) {
        read_wait(follower, os, block, view);
    } else if (state & DELAYED) {
        view->state = TASK_WAITING;
        view->reason = IRTOS_REASON_SLEEP;
    } else {
        view->state = TASK_READY;
    }
}

static int rank(const void *data, int32_t priority)
{
    return priority;
}

/*
 * With no idle task, the last task to wait chooses itself, and spins inside its
 * call. If it is the next to be ready, the pointer does not change either.
 */
static void note_choice(struct follower *follower, const struct ucos *os,
                        uint32_t block)
{
    if (follower_read(follower, block, os->state)) {
        follower_pause(follower);
    } else {
        follower_resume(follower, block);
    }
}

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    const struct ucos *os = data;
    uint32_t task = store->address - os->mutexes.offset;

    if (field_has(os->ready, 0, store->address)) {
        follower_add_task(follower, store->value);
    } else if (field_has(os->chosen, 0, store->address)) {
        note_choice(follower, os, store->value);
    } else if (os->mutexes.bytes && follower_has_task(follower, task)) {
        follower_add_object(follower, SHAPE_MUTEX, store->value);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct ucos),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .stored = stored,
};

const struct kernel kernel_ucos3 = {
    .name = "uC/OS-III",
    .current_task = "OSTCBCurPtr",
    .idle_block = "OSIdleTaskTCB",
    .source_patterns = (const char *const[]){ "os_*.c:OS*", "os_cpu_a.*",
                                              "cpu_a.*", "cpu_core.c", NULL },
    .function_patterns =
        (const char *const[]){ "OS[A-Z]*", "OS_*", "CPU_*", NULL },
    .fatal_functions = (const char *const[]){ "CPU_SW_Exception", NULL },
    BY_WATCHES(followed),
};
