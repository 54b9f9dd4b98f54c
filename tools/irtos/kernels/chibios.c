/* SPDX-License-Identifier: MIT */
/*
 * ChibiOS/RT 4 to 8. main() becomes a thread, so the pointer counts from the
 * start. Objects have no names, and may be made by an initialiser alone.
 */
#include "by-watches.h"

#define THREAD "ch_thread"
#define MUTEX "ch_mutex"

enum {
    READY,
    CURRENT,
    WTSTART,
    SUSPENDED,
    QUEUED,
    WTSEM,
    WTMTX,
    WTCOND,
    SLEEPING,
    WTEXIT,
    WTOREVT,
    WTANDEVT,
    FINAL = 15, /* those before it are waits for messages */
};

#define IDLE_PRIORITY 1
#define MOST_URGENT 255

/* Of the start-up code, and of CH_DBG_FILL_THREADS. */
#define STACK_PAINT 0x55

#define SHAPE_MUTEX FIRST_OWN_SHAPE

struct chibios {
    /* Each new thread's address is stored here, plus `link`'s offset. */
    struct field newest, link;
    uint32_t list_head; /* what `newest` leads to while its list is empty */

    struct field state, next, object, priority, base_priority, mutexes;
    struct field stack, stack_end;
    uint32_t main_thread, main_stack_end;
    struct field owner;
};

/* Without the registry, a thread is seen once it is the first that is ready. */
static void plan_births(struct plan *plan, struct chibios *os)
{
    os->newest = plan_variable(plan, "?ch0.reglist.queue.prev|ch.rlist.older");
    if (os->newest.bytes) {
        os->link = plan_member(plan, THREAD, "?rqueue");
    } else {
        os->newest = plan_variable(plan, "ch0.rlist.pqueue.next|"
                                         "ch.rlist.pqueue.next|"
                                         "ch.rlist.queue.next");
    }
    os->list_head =
        plan_variable(plan, "ch0.reglist|ch0.rlist|ch.rlist").offset;
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->newest, .flags = WATCH_REPEATS,
               .target = { SHAPE_TASK, os->link.offset });
}

static void plan_stack(struct plan *plan, struct chibios *os)
{
    os->stack = plan_member(plan, THREAD, "?wabase");
    os->stack_end = plan_member(plan, THREAD, "?waend");
    os->main_thread =
        plan_variable(plan, "ch0.mainthread|ch.mainthread").offset;
    symbols_find(plan->symbols, "__main_thread_stack_end__",
                 &os->main_stack_end, NULL);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack, .flags = WATCH_STACK_BASE,
               .paint = STACK_PAINT);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_end);
    PLAN_WATCH(plan, SHAPE_TASK, plan_member(plan, THREAD, "ctx.sp"),
               .flags = WATCH_STACK_END | WATCH_QUIET);
    if (!os->stack.bytes) {
        plan_stacks(plan, "stkalign_t");
    }
}

static void make_plan(struct plan *plan, void *data)
{
    struct chibios *os = data;

    os->state = plan_member(plan, THREAD, "state");
    os->next = plan_member(plan, THREAD, "hdr.queue.next|queue.next");
    os->object = plan_member(plan, THREAD, "u.wtobjp");
    os->priority = plan_member(plan, THREAD, "hdr.pqueue.prio|prio");
    os->base_priority =
        plan_member(plan, THREAD, "realprio|hdr.pqueue.prio|prio");
    os->mutexes = plan_member(plan, THREAD, "?mtxlist");
    os->owner =
        plan_member(plan, MUTEX, os->mutexes.bytes ? "owner" : "?owner");

    plan_type(plan, SHAPE_TASK, THREAD);
    plan_name(plan, plan_member(plan, THREAD, "?name"));
    plan_births(plan, os);
    plan_stack(plan, os);
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER);
    PLAN_WATCH(plan, SHAPE_TASK, os->next);
    PLAN_WATCH(plan, SHAPE_TASK, os->object);
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->mutexes, .target = { SHAPE_MUTEX, 0 });

    plan_type(plan, SHAPE_MUTEX, MUTEX);
    PLAN_WATCH(plan, SHAPE_MUTEX, os->owner);
}

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct chibios *os = data;
    uint32_t owner = follower_read(follower, block, os->owner);

    /* Nothing marks a mutex whose memory has gone to another use. */
    view->kind = IRTOS_REASON_MUTEX;
    view->owner = follower_read(follower, owner, os->mutexes) ? owner : 0;
    return shape == SHAPE_MUTEX;
}

static enum irtos_reason reason_of(uint32_t state)
{
    switch (state) {
    case QUEUED:
        return IRTOS_REASON_QUEUE;
    case WTSEM:
        return IRTOS_REASON_SEMAPHORE;
    case WTMTX:
        return IRTOS_REASON_MUTEX;
    case WTCOND:
        return IRTOS_REASON_CONDITION;
    case SLEEPING:
        return IRTOS_REASON_SLEEP;
    case WTEXIT:
        return IRTOS_REASON_JOIN;
    case WTOREVT:
    case WTANDEVT:
        return IRTOS_REASON_FLAGS;
    default:
        return IRTOS_REASON_NOTIFICATION;
    }
}

/*
 * Only the running thread begins a wait, and a waker's message then takes the
 * place of `object`. A thread joins a plain queue at its end, next to its head.
 */
static void read_wait(struct follower *follower, const struct chibios *os,
                      uint32_t block, uint32_t state, struct task_view *view)
{
    view->state = TASK_WAITING;
    view->reason = reason_of(state);
    if (block == follower_running(follower) && state <= WTCOND) {
        view->object = follower_read(follower, block,
                                     state == QUEUED ? os->next : os->object);
    }
}

/* A working area has the stack, and then most often the thread's block. */
static void read_stack(const struct follower *follower,
                       const struct chibios *os, uint32_t block,
                       struct task_view *view)
{
    uint32_t base = follower_read(follower, block, os->stack);
    uint32_t end = follower_read(follower, block, os->stack_end)
                       ?: block == os->main_thread ? os->main_stack_end
                                                   : block;

    end = block > base && block < end ? block : end;
    view->stack_base = base;
    view->stack_bytes = base && end > base ? end - base : 0;
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    const struct chibios *os = data;
    uint32_t state = follower_read(follower, block, os->state);

    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    view->is_idle = view->base_priority == IDLE_PRIORITY;
    read_stack(follower, os, block, view);
    if (state <= CURRENT) {
        view->state = TASK_READY;
    } else if (state <= SUSPENDED) {
        view->state = TASK_SUSPENDED;
    } else if (state < FINAL) {
        read_wait(follower, os, block, state, view);
    } else {
        view->state = TASK_ENDED;
    }
}

static int rank(const void *data, int32_t priority)
{
    return MOST_URGENT - priority;
}

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    const struct chibios *os = data;
    uint32_t thread = store->address - os->mutexes.offset;

    if (store->address == os->newest.offset) {
        if (store->value && store->value != os->list_head) {
            follower_add_task(follower, store->value - os->link.offset);
        }
    } else if (os->mutexes.bytes && follower_has_task(follower, thread)) {
        follower_add_object(follower, SHAPE_MUTEX, store->value);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct chibios),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .stored = stored,
};

const struct kernel kernel_chibios = {
    .name = "ChibiOS",
    .current_task = "ch0.rlist.current|ch.rlist.current",
    .source_patterns = (const char *const[]){ "os/rt/", "os/oslib/",
                                              "os/common/", "os/hal/", NULL },
    .function_patterns =
        (const char *const[]){ "ch[A-Z]*", "__port_*", "_port_*", NULL },
    .signs_of_several_cores = (const char *const[]){ "ch1.rlist", NULL },
    .fatal_functions = (const char *const[]){ "chSysHalt", NULL },
    BY_WATCHES(followed),
};
