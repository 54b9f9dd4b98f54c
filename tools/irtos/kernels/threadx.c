/* SPDX-License-Identifier: MIT */
/*
 * ThreadX. A thread's block has its state and the object that it waits for.
 * Every block begins with an id, which tells its kind for as long as it lives.
 * There is no idle thread: the pointer is null while no thread is ready.
 */
#include "by-watches.h"

#define ID(a, b, c, d) ((a) << 24 | (b) << 16 | (c) << 8 | (d))

#define THREAD "TX_THREAD_STRUCT"
#define THREAD_ID ID('T', 'H', 'R', 'D')

/* Of tx_thread_state. */
enum {
    TX_READY,
    TX_COMPLETED,
    TX_TERMINATED,
    TX_SUSPENDED,
    TX_SLEEP,
    TX_QUEUE_SUSP,
    TX_SEMAPHORE_SUSP,
    TX_EVENT_FLAG,
    TX_BLOCK_MEMORY,
    TX_BYTE_MEMORY,
    TX_MUTEX_SUSP = 13,
    TX_PRIORITY_CHANGE,
    TX_NOT_DONE = 0x20, /* while an ended thread is being reset */
};

/* Of tx_thread_suspend_status. */
#define TX_DELETED 0x01
#define TX_WAIT_ABORTED 0x1A

/* A kind's shape is FIRST_OWN_SHAPE more, and its trap has its number. */
enum kind {
    QUEUE,
    SEMAPHORE,
    MUTEX,
    FLAGS,
    BLOCK_POOL,
    BYTE_POOL,
    KINDS
};

enum {
    TRAP_NEW_THREAD = KINDS,
    TRAP_RESET,
    TRAP_FULL,
};

static const struct {
    const char *type, *id_member, *name_member, *creator;
    uint32_t id, waiting_state;
    enum irtos_reason reason;
} kinds[KINDS] = {
    [QUEUE] = { "TX_QUEUE_STRUCT", "tx_queue_id", "tx_queue_name",
                "_tx_queue_create", ID('Q', 'U', 'E', 'U'), TX_QUEUE_SUSP,
                IRTOS_REASON_QUEUE },
    [SEMAPHORE] = { "TX_SEMAPHORE_STRUCT", "tx_semaphore_id",
                    "tx_semaphore_name", "_tx_semaphore_create",
                    ID('S', 'E', 'M', 'A'), TX_SEMAPHORE_SUSP,
                    IRTOS_REASON_SEMAPHORE },
    [MUTEX] = { "TX_MUTEX_STRUCT", "tx_mutex_id", "tx_mutex_name",
                "_tx_mutex_create", ID('M', 'U', 'T', 'E'), TX_MUTEX_SUSP,
                IRTOS_REASON_MUTEX },
    [FLAGS] = { "TX_EVENT_FLAGS_GROUP_STRUCT", "tx_event_flags_group_id",
                "tx_event_flags_group_name", "_tx_event_flags_create",
                ID('D', 'V', 'D', 'N'), TX_EVENT_FLAG, IRTOS_REASON_FLAGS },
    [BLOCK_POOL] = { "TX_BLOCK_POOL_STRUCT", "tx_block_pool_id",
                     "tx_block_pool_name", "_tx_block_pool_create",
                     ID('B', 'L', 'O', 'C'), TX_BLOCK_MEMORY,
                     IRTOS_REASON_POOL },
    [BYTE_POOL] = { "TX_BYTE_POOL_STRUCT", "tx_byte_pool_id",
                    "tx_byte_pool_name", "_tx_byte_pool_create",
                    ID('B', 'Y', 'T', 'E'), TX_BYTE_MEMORY, IRTOS_REASON_POOL },
};

struct threadx {
    struct field id, state, status, object, priority, base_priority;
    struct field stack, stack_bytes;
    struct field ids[KINDS];
    struct field capacity, room, tokens, owner;
    uint32_t overwritten; /* by the last store: as a wait ends, its state */
};

/* The plan. */

static void plan_threads(struct plan *plan, struct threadx *os)
{
    os->id = plan_member(plan, THREAD, "tx_thread_id");
    os->state = plan_member(plan, THREAD, "tx_thread_state");
    os->status = plan_member(plan, THREAD, "tx_thread_suspend_status");
    os->object = plan_member(plan, THREAD, "tx_thread_suspend_control_block");
    os->priority = plan_member(plan, THREAD, "tx_thread_priority");
    os->base_priority = plan_member(plan, THREAD, "tx_thread_user_priority");
    os->stack = plan_member(plan, THREAD, "tx_thread_stack_start");
    os->stack_bytes = plan_member(plan, THREAD, "tx_thread_stack_size");

    plan_type(plan, SHAPE_TASK, THREAD);
    plan_name(plan, plan_member(plan, THREAD, "tx_thread_name"));
    PLAN_WATCH(plan, SHAPE_TASK, os->state, .flags = WATCH_CALLER,
               .traps = 1 << TRAP_RESET);
    PLAN_WATCH(plan, SHAPE_TASK, os->status);
    PLAN_WATCH(plan, SHAPE_TASK, os->object);
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_bytes, .flags = WATCH_STACK_BYTES);
    PLAN_WATCH(plan, SHAPE_TASK,
               plan_member(plan, THREAD, "tx_thread_stack_ptr"),
               .flags = WATCH_STACK_POINTER | WATCH_QUIET);

    plan_trap(plan, TRAP_NEW_THREAD, "_tx_thread_create",
              (struct watch_trap){ 0, TEST_CONSTANT, THREAD_ID,
                                   .target = { SHAPE_TASK, os->id.offset } });
    plan_trap(plan, TRAP_RESET, "_tx_thread_reset",
              (struct watch_trap){
                  WATCH_MARKED | WATCH_STACK_POINTER, TEST_CONSTANT,
                  TX_NOT_DONE, .target = { SHAPE_TASK, os->state.offset } });
}

/* A program that makes no object of a kind need not have its type. */
static struct field plan_field(struct plan *plan, enum kind kind,
                               const char *member)
{
    struct field type = plan_member(plan, kinds[kind].type, "?");

    return type.bytes ? plan_member(plan, kinds[kind].type, member) : type;
}

static void plan_kind(struct plan *plan, struct threadx *os, enum kind kind)
{
    unsigned shape = FIRST_OWN_SHAPE + kind;
    struct field id = os->ids[kind] =
        plan_field(plan, kind, kinds[kind].id_member);

    plan_type(plan, shape, kinds[kind].type);
    plan_object_name(plan, shape,
                     plan_field(plan, kind, kinds[kind].name_member));
    PLAN_WATCH(plan, shape, id);
    plan_trap(plan, kind, kinds[kind].creator,
              (struct watch_trap){ WATCH_CALLER, TEST_CONSTANT, kinds[kind].id,
                                   .target = { shape, id.offset } });
}

static void make_plan(struct plan *plan, void *data)
{
    struct threadx *os = data;

    for (enum kind kind = 0; kind < KINDS; kind++) {
        plan_kind(plan, os, kind);
    }
    plan_threads(plan, os);

    os->tokens = plan_field(plan, SEMAPHORE, "tx_semaphore_count");
    os->owner = plan_field(plan, MUTEX, "tx_mutex_owner");
    os->capacity = plan_field(plan, QUEUE, "tx_queue_capacity");
    os->room = plan_field(plan, QUEUE, "tx_queue_available_storage");
    PLAN_WATCH(plan, FIRST_OWN_SHAPE + SEMAPHORE, os->tokens);
    PLAN_WATCH(plan, FIRST_OWN_SHAPE + MUTEX, os->owner);
    PLAN_WATCH(plan, FIRST_OWN_SHAPE + QUEUE, os->capacity);
    PLAN_WATCH(plan, FIRST_OWN_SHAPE + QUEUE, os->room,
               .traps = 1 << TRAP_FULL);

    /* A handler may end a sender's wait before it has lost the processor. */
    PLAN_WATCH(plan, FIRST_OWN_SHAPE + QUEUE,
               plan_field(plan, QUEUE, "tx_queue_suspended_count"));
    plan_trap(plan, TRAP_FULL, "_tx_queue_send|_tx_queue_front_send",
              (struct watch_trap){ WATCH_LOADS | WATCH_MARKED | WATCH_CALLER,
                                   TEST_CONSTANT, .operand = 0 });
    plan_holders(plan, "TX_QUEUE_STRUCT|TX_SEMAPHORE_STRUCT|TX_MUTEX_STRUCT|"
                       "TX_EVENT_FLAGS_GROUP_STRUCT|TX_BLOCK_POOL_STRUCT|"
                       "TX_BYTE_POOL_STRUCT");
}

/* Views. */

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct threadx *os = data;
    enum kind kind = shape - FIRST_OWN_SHAPE;

    view->kind = kinds[kind].reason;

    /* A deleted object has no messages and no owner. */
    if (follower_read(follower, block, os->ids[kind]) != kinds[kind].id) {
        return true;
    }
    if (kind == QUEUE) {
        view->count = follower_read(follower, block, os->capacity) -
                      follower_read(follower, block, os->room);
    } else if (kind == SEMAPHORE) {
        view->count = follower_read(follower, block, os->tokens);
    } else if (kind == MUTEX) {
        view->owner = follower_read(follower, block, os->owner);
    }
    return true;
}

/* NetX, FileX and drivers suspend threads in states of their own. */
static void read_wait(struct follower *follower, const struct threadx *os,
                      uint32_t block, uint32_t state, struct task_view *view)
{
    view->state = TASK_WAITING;
    view->reason = state == TX_SLEEP ? IRTOS_REASON_SLEEP : IRTOS_REASON_OTHER;
    for (enum kind kind = 0; kind < KINDS; kind++) {
        if (state == kinds[kind].waiting_state) {
            view->reason = kinds[kind].reason;
            view->object = follower_read(follower, block, os->object);
        }
    }
}

/* A thread whose wait is aborted passes through TX_SUSPENDED. */
static bool is_aborting(const struct follower *follower,
                        const struct threadx *os, uint32_t block)
{
    return follower_state_of(follower, block) == TASK_WAITING &&
           follower_read(follower, block, os->status) == TX_WAIT_ABORTED;
}

/* The timer thread ends such waits. A status of 0 is success. */
static bool has_timed_out(const struct follower *follower,
                          const struct threadx *os, uint32_t block)
{
    return os->overwritten == TX_SLEEP ||
           (os->overwritten > TX_SLEEP &&
            follower_read(follower, block, os->status) > TX_DELETED);
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    const struct threadx *os = data;
    uint32_t state = follower_read(follower, block, os->state);

    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    view->stack_base = follower_read(follower, block, os->stack);
    view->stack_bytes = follower_read(follower, block, os->stack_bytes);
    switch (state) {
    case TX_READY:
    case TX_PRIORITY_CHANGE:
        view->state = TASK_READY;
        view->timed_out = has_timed_out(follower, os, block);
        break;
    case TX_COMPLETED:
    case TX_TERMINATED:
        view->state = TASK_ENDED;
        break;
    case TX_SUSPENDED:
        view->state =
            is_aborting(follower, os, block) ? TASK_UNSETTLED : TASK_SUSPENDED;
        break;
    case TX_NOT_DONE:
        break;
    default:
        read_wait(follower, os, block, state, view);
    }
}

static int rank(const void *data, int32_t priority)
{
    return priority;
}

/* Events. */

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    struct threadx *os = data;

    os->overwritten = store->old_value;
}

static void trapped(struct follower *follower, void *data,
                    const struct access *access)
{
    const struct threadx *os = data;
    uint32_t address = access->address;

    switch (access->trap) {
    case TRAP_NEW_THREAD:
        follower_create_task(follower, address - os->id.offset);
        break;
    case TRAP_RESET:
        follower_create_task(follower, address - os->state.offset);
        break;
    case TRAP_FULL:
        if (follower_shape_of(follower, address - os->room.offset) ==
            FIRST_OWN_SHAPE + QUEUE) {
            follower_found_full(follower, address - os->room.offset, access);
        }
        break;
    default:
        address -= os->ids[access->trap].offset;
        follower_create_object(follower, FIRST_OWN_SHAPE + access->trap,
                               address, access->caller);
        follower_review_object(follower, address);
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct threadx),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .stored = stored,
    .trapped = trapped,
};

/* The pointer is null in start-up too, and that is not idle. */
static void add_start(struct firmware *firmware)
{
    firmware_add_label(firmware, firmware->options, "scheduler",
                       "_tx_thread_schedule");
}

const struct kernel kernel_threadx = {
    .name = "ThreadX",
    .current_task = "_tx_thread_current_ptr",
    .add_start = add_start,
    .source_patterns =
        (const char *const[]){ "tx_*.c:_tx_*", "txe_*.c", "tx_thread_*.s",
                               "tx_timer_interrupt.s", "tx_port.h", NULL },
    .function_patterns =
        (const char *const[]){ "_tx_*", "_txe_*", "__tx_*", NULL },
    .signs_of_several_cores =
        (const char *const[]){ "_tx_thread_smp_protection", NULL },
    BY_WATCHES(followed),
};
