/* SPDX-License-Identifier: MIT */
/*
 * Zephyr. A thread's state is a set of bits, and what it waits for is
 * the object around the wait queue that pended_on points to.
 */
#include "zephyr.h"

#include <string.h>

#define CURRENT "_kernel.cpus[0].current"
#define THREAD "*" CURRENT
#define IDLE_THREADS "z_idle_threads"

/* The bits of thread_state, which are macros. */
enum {
    THREAD_DUMMY = 1 << 0,
    THREAD_PENDING = 1 << 1,

    /* Not yet started. From 4.1 on, also asleep. */
    THREAD_SLEEPING = 1 << 2,
    THREAD_DEAD = 1 << 3,

    /* Up to 4.0, also asleep. */
    THREAD_SUSPENDED = 1 << 4,
    THREAD_QUEUED = 1 << 7,
};

/* What is known of a thread beyond its block. */
struct extra {
    struct task_view wait; /* the `reason` and `object` of pended_on */
    int32_t base_priority;
};

struct zephyr {
    struct field state, prio, pended_on, timeout, resource_pool;
    struct field stack_start, stack_size;
    uint32_t idle;
    GHashTable *extras; /* by block */
    struct zephyr_objects *objects;
};

/* The plan. */

static void plan_stack(struct plan *plan, struct zephyr *os)
{
    /* With CONFIG_USE_SWITCH the handle is the saved stack pointer. */
    struct field pointer =
        plan_member(plan, THREAD, "?switch_handle|callee_saved.psp");

    os->stack_start = plan_member(plan, THREAD, "?stack_info.start");
    os->stack_size = plan_member(plan, THREAD, "?stack_info.size");
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_start, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_size, .flags = WATCH_STACK_BYTES);
    PLAN_WATCH(plan, SHAPE_TASK, pointer,
               .flags = WATCH_STACK_POINTER | WATCH_OTHER_STACKS | WATCH_QUIET);
    if (pointer.bytes && !os->stack_start.bytes) {
        plan_stacks(plan, "z_thread_stack_element");
    }
}

static void make_plan(struct plan *plan, void *data)
{
    struct zephyr *os = data;

    os->extras = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    os->state = plan_member(plan, THREAD, "base.thread_state");
    os->prio = plan_member(plan, THREAD, "base.prio");
    os->pended_on = plan_member(plan, THREAD, "base.pended_on");
    os->timeout = plan_member(plan, THREAD, "?base.timeout.node.next");
    os->resource_pool = plan_member(plan, THREAD, "resource_pool");
    os->idle = plan_variable(plan, IDLE_THREADS).offset;

    plan_name(plan, plan_member(plan, THREAD, "?name"));
    plan_stack(plan, os);
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER);
    PLAN_WATCH(plan, SHAPE_TASK, os->prio);
    PLAN_WATCH(plan, SHAPE_TASK, os->pended_on, .flags = WATCH_SCOPE);
    PLAN_WATCH(plan, SHAPE_TASK, os->timeout);

    /* The last thing that a new thread is given is its creator's heap. */
    plan_trap(plan, ZEPHYR_TRAP_NEW_THREAD, "z_setup_new_thread",
              zephyr_trap_beside(plan, SHAPE_TASK, os->resource_pool,
                                 plan_member(plan, THREAD, "join_queue"),
                                 WATCH_STACK_POINTER));

    /*
     * A user thread's call goes on with another stack. Before that, the handler
     * reads one byte: the number in the SVC instruction.
     */
    plan_trap(plan, ZEPHYR_TRAP_SYSTEM_CALL, "z_arm_svc",
              (struct watch_trap){ .flags = WATCH_LOADS | WATCH_NARROW |
                                            WATCH_CALLER });
    os->objects = zephyr_plan_objects(plan);
}

/* Threads. */

static struct extra *extra_of(struct zephyr *os, uint32_t block)
{
    return entry_of(os->extras, block, sizeof(struct extra));
}

/* Without a time-out, a sleep is for ever and a start is by another thread. */
static enum task_state read_pause(struct follower *follower,
                                  const struct zephyr *os, uint32_t block,
                                  uint32_t bits)
{
    if (bits & THREAD_SLEEPING && bits & THREAD_SUSPENDED) {
        return TASK_SUSPENDED;
    }
    if (follower_read(follower, block, os->timeout)) {
        return TASK_WAITING;
    }

    /* The clock's handler unlinks a time-out before it wakes the thread. */
    return follower_in_handler(follower) &&
                   follower_state_of(follower, block) == TASK_WAITING
               ? TASK_UNSETTLED
               : TASK_SUSPENDED;
}

static void read_state(struct follower *follower, struct zephyr *os,
                       uint32_t block, struct task_view *view)
{
    uint32_t bits = follower_read(follower, block, os->state);

    if (bits & (THREAD_DEAD | THREAD_DUMMY)) {
        view->state = TASK_ENDED;
    } else if (bits & THREAD_PENDING) {
        /* The sender of a letter that is being read is in no wait queue. */
        *view = follower_read(follower, block, os->pended_on)
                    ? extra_of(os, block)->wait
                    : (struct task_view){ .reason = IRTOS_REASON_OTHER };
        view->state = TASK_WAITING;
    } else if (bits & (THREAD_SLEEPING | THREAD_SUSPENDED)) {
        view->state = read_pause(follower, os, block, bits);
        view->reason = IRTOS_REASON_SLEEP;
    } else if (bits & THREAD_QUEUED || block == os->idle) {
        view->state = TASK_READY;
    }
}

/* A block has one priority. It is inherited if it rose under a mutex. */
static void read_priorities(struct follower *follower, struct zephyr *os,
                            uint32_t block, struct task_view *view)
{
    struct extra *extra = extra_of(os, block);

    view->priority = follower_read(follower, block, os->prio);
    if (view->priority >= extra->base_priority ||
        !zephyr_owns_mutex(follower, os->objects, block)) {
        extra->base_priority = view->priority;
    }
    view->base_priority = extra->base_priority;
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    struct zephyr *os = data;

    read_state(follower, os, block, view);
    read_priorities(follower, os, block, view);
    view->is_idle = block == os->idle;
    view->stack_base = follower_read(follower, block, os->stack_start);
    view->stack_bytes = follower_read(follower, block, os->stack_size);
}

/* A priority is a signed byte, and the lowest number is the most urgent. */
static int rank(const void *data, int32_t priority)
{
    return priority - INT8_MIN;
}

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct zephyr *os = data;

    return zephyr_read_object(follower, os->objects, shape, block, view);
}

/* What the application wrote, without what Zephyr's macros have added. */
static char *name_by_variable(const char *variable)
{
    static const char prefix[] = "_k_thread_obj_", suffix[] = "._queue";

    if (g_str_has_prefix(variable, prefix)) {
        return g_strdup(variable + strlen(prefix));
    }
    if (g_str_has_suffix(variable, suffix)) {
        return g_strndup(variable, strlen(variable) - strlen(suffix));
    }
    return g_strdup(g_str_equal(variable, "z_main_thread") ? "main" : variable);
}

/* Events. */

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    struct zephyr *os = data;
    uint32_t block = follower_running(follower);

    if (block && store->value &&
        store->address == block + os->pended_on.offset) {
        zephyr_read_wait(follower, os->objects, store,
                         &extra_of(os, block)->wait);
    }
}

static void trapped(struct follower *follower, void *data,
                    const struct access *access)
{
    struct zephyr *os = data;
    uint32_t block = access->address - os->resource_pool.offset;

    if (access->trap == ZEPHYR_TRAP_SYSTEM_CALL) {
        follower_note_system_call(follower, access->caller);
    } else if (access->trap >= ZEPHYR_FIRST_OBJECT_TRAP) {
        zephyr_take_trap(follower, os->objects, access);
    } else if (follower_read(follower, block, os->state) == THREAD_SLEEPING &&
               !follower_read(follower, block, os->pended_on)) {
        *extra_of(os, block) = (struct extra){
            .base_priority = follower_read(follower, block, os->prio),
        };
        follower_create_task(follower, block);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct zephyr),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .name_by_variable = name_by_variable,
    .stored = stored,
    .trapped = trapped,
};

/* Without CONFIG_MULTITHREADING there is a pointer, but no thread. */
static bool find(const struct kernel *kernel, struct firmware *firmware)
{
    return symbols_have(firmware->symbols, IDLE_THREADS) &&
           by_watches_find(kernel, firmware);
}

const struct kernel kernel_zephyr = {
    .name = "Zephyr",
    .current_task = CURRENT,
    .add_start = current_task_boots_as_task,
    .signs_of_several_cores =
        (const char *const[]){ "_kernel.cpus[1].current", NULL },
    .source_marker = "kernel/sched.c",
    .source_folders =
        (const char *const[]){ "arch/", "boards/", "drivers/", "include/",
                               "kernel/", "lib/", "modules/", "soc/", "subsys/",
                               NULL },
    .source_patterns = (const char *const[]){ "include/generated/", NULL },
    .fatal_functions =
        (const char *const[]){ "assert_post_action", "z_do_kernel_oops",
                               "z_fatal_error", "arch_system_halt", NULL },
    .followed = &followed,
    .find = find,
    AS_BY_CURRENT_TASK,
};
