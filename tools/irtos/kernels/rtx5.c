/* SPDX-License-Identifier: MIT */
/*
 * Keil RTX5. A thread's state says what kind of thing it waits for. The waiters
 * are in a list, whose first link back leads to the object itself.
 */
#include "by-watches.h"

#define THREAD "osRtxThread_s"
#define MUTEX "osRtxMutex_s"

/* A thread's id is 0x01 up to version 5.4, and 0xF1 since. */
#define ID_MASK 0x0F
#define THREAD_ID 1

/* The low half of a state. The high half of BLOCKED is an index of `waits`. */
#define STATE_MASK 0x0F
enum {
    READY = 1,
    RUNNING,
    BLOCKED
};

#define MOST_URGENT 56 /* osPriorityISR */
#define MAX_WAITERS 1024
#define SVCALL 11

/* Every kind of object begins as a mutex does, up to its list of waiters. */
enum {
    SHAPE_OBJECT = FIRST_OWN_SHAPE,
    SHAPE_MUTEX,
};

static const struct {
    enum irtos_reason reason;
    unsigned shape; /* SHAPE_GLOBALS if the thread is in no object's list */
} waits[] = {
    [1] = { IRTOS_REASON_SLEEP, SHAPE_GLOBALS },
    [2] = { IRTOS_REASON_JOIN, SHAPE_GLOBALS },
    [3] = { IRTOS_REASON_NOTIFICATION, SHAPE_GLOBALS },
    [4] = { IRTOS_REASON_FLAGS, SHAPE_OBJECT },
    [5] = { IRTOS_REASON_MUTEX, SHAPE_MUTEX },
    [6] = { IRTOS_REASON_SEMAPHORE, SHAPE_OBJECT },
    [7] = { IRTOS_REASON_POOL, SHAPE_OBJECT },
    [8] = { IRTOS_REASON_QUEUE, SHAPE_OBJECT },
    [9] = { IRTOS_REASON_QUEUE, SHAPE_OBJECT },
};

struct rtx {
    struct field first_ready, chosen, idle;
    struct field id, state, next, previous, priority, base_priority, mutexes;
    struct field stack, stack_bytes, function;
    struct field owner, locks;
};

static void plan_threads(struct plan *plan, struct rtx *os)
{
    os->id = plan_member(plan, THREAD, "id");
    os->state = plan_member(plan, THREAD, "state");
    os->next = plan_member(plan, THREAD, "thread_next");
    os->previous = plan_member(plan, THREAD, "thread_prev");
    os->priority = plan_member(plan, THREAD, "priority");
    os->base_priority = plan_member(plan, THREAD, "priority_base");
    os->mutexes = plan_member(plan, THREAD, "mutex_list");
    os->stack = plan_member(plan, THREAD, "stack_mem");
    os->stack_bytes = plan_member(plan, THREAD, "stack_size");
    os->function = plan_member(plan, THREAD, "thread_addr");

    plan_type(plan, SHAPE_TASK, THREAD);
    plan_name(plan, plan_member(plan, THREAD, "name"));
    PLAN_WATCH(plan, SHAPE_TASK, os->id);
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER);
    PLAN_WATCH(plan, SHAPE_TASK, os->next, .target = { SHAPE_TASK, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->previous, .target = { SHAPE_OBJECT, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->mutexes, .target = { SHAPE_MUTEX, 0 });
    PLAN_WATCH(plan, SHAPE_TASK, os->stack, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_bytes, .flags = WATCH_STACK_BYTES);
    PLAN_WATCH(plan, SHAPE_TASK, plan_member(plan, THREAD, "sp"),
               .flags = WATCH_STACK_POINTER | WATCH_QUIET);
    PLAN_WATCH(plan, SHAPE_TASK, os->function);
}

static void make_plan(struct plan *plan, void *data)
{
    struct rtx *os = data;
    struct field name = plan_member(plan, MUTEX, "name");

    os->first_ready = plan_variable(plan, "osRtxInfo.thread.ready.thread_list");
    os->chosen = plan_variable(plan, "osRtxInfo.thread.run.next");
    os->idle = plan_variable(plan, "osRtxInfo.thread.idle");
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->first_ready,
               .target = { SHAPE_TASK, 0 });
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->chosen, .target = { SHAPE_TASK, 0 });
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->idle);
    plan_threads(plan, os);

    os->owner = plan_member(plan, MUTEX, "owner_thread");
    os->locks = plan_member(plan, MUTEX, "lock");
    PLAN_WATCH(plan, SHAPE_MUTEX, os->owner);
    PLAN_WATCH(plan, SHAPE_MUTEX, os->locks);
    plan_type(plan, SHAPE_MUTEX, MUTEX);
    plan_type(plan, SHAPE_OBJECT, MUTEX); /* so that no word of a heap fits */
    plan_object_name(plan, SHAPE_MUTEX, name);
    plan_object_name(plan, SHAPE_OBJECT, name);
    plan_holders(plan, "osMutexId_t|osSemaphoreId_t|osMessageQueueId_t|"
                       "osEventFlagsId_t|osMemoryPoolId_t");
}

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct rtx *os = data;

    /* A free mutex still names its last owner. */
    view->kind = IRTOS_REASON_MUTEX;
    view->owner = follower_read(follower, block, os->locks)
                      ? follower_read(follower, block, os->owner)
                      : 0;
    return shape == SHAPE_MUTEX;
}

static uint32_t awaited_object(const struct follower *follower,
                               const struct rtx *os, uint32_t block)
{
    for (int i = 0; i < MAX_WAITERS && follower_has_task(follower, block);
         i++) {
        block = follower_read(follower, block, os->previous);
    }
    return follower_has_task(follower, block) ? 0 : block;
}

/*
 * Only the running thread begins a wait. The links of any other may be in the
 * middle of a change.
 */
static void read_wait(struct follower *follower, const struct rtx *os,
                      uint32_t block, unsigned wait, struct task_view *view)
{
    bool is_known = wait < G_N_ELEMENTS(waits);

    view->state = wait ? TASK_WAITING : TASK_SUSPENDED;
    view->reason = is_known ? waits[wait].reason : IRTOS_REASON_OTHER;
    view->shape = is_known ? waits[wait].shape : SHAPE_GLOBALS;
    if (view->shape && block == follower_running(follower)) {
        view->object = awaited_object(follower, os, block);
    }
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    const struct rtx *os = data;
    uint32_t id = follower_read(follower, block, os->id);
    uint32_t state = follower_read(follower, block, os->state);

    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    view->stack_base = follower_read(follower, block, os->stack);
    view->stack_bytes = follower_read(follower, block, os->stack_bytes);
    view->function = follower_read(follower, block, os->function);
    view->is_idle = block == follower_read(follower, 0, os->idle);

    /* A pool links its free blocks through the word of the id and the state. */
    switch ((id & ID_MASK) == THREAD_ID ? state & STATE_MASK : 0) {
    case READY:
    case RUNNING:
        view->state = TASK_READY;
        break;
    case BLOCKED:
        read_wait(follower, os, block, state >> 4, view);
        break;
    default:
        view->state = TASK_ENDED;
    }
}

static int rank(const void *data, int32_t priority)
{
    return MOST_URGENT - priority;
}

/* A new thread is chosen to run, or is linked into the ready list. */
static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    const struct rtx *os = data;
    uint32_t address = store->address;

    if (address == os->first_ready.offset || address == os->chosen.offset ||
        follower_has_task(follower, address - os->next.offset)) {
        follower_add_task(follower, store->value);
    } else if (follower_has_task(follower, address - os->mutexes.offset)) {
        follower_add_object(follower, SHAPE_MUTEX, store->value);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct rtx),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .stored = stored,
    .call_source = SVCALL,
};

const struct kernel kernel_rtx5 = {
    .name = "RTX5",
    .current_task = "osRtxInfo.thread.run.curr",
    .source_patterns =
        (const char *const[]){ "rtx_*.c:*Rtx*", "rtx_core_*.h", "rtx_lib.h",
                               "irq_arm*.s", "irq_cm*.s", NULL },
    .function_patterns =
        (const char *const[]){ "os[A-Z]*", "svcRtx*", "isrRtx*", NULL },
    .fatal_functions = (const char *const[]){ "osRtxErrorNotify", NULL },
    BY_WATCHES(followed),
};
