/* SPDX-License-Identifier: MIT */
/*
 * Zephyr's objects. None has a tag, a name or a registry, and a macro may make
 * one with no call at all. What they share is a wait queue, and an empty one is
 * easy to know. So an object is found beside its wait queue when a call first
 * uses it, and the call tells its kind.
 */
#include "zephyr.h"

/* A larger lock_count is taken for memory that has been used again. */
#define MAX_LOCKS 0xFFFF

enum {
    SHAPE_MUTEX = FIRST_OWN_SHAPE,
    SHAPE_SEM,
    SHAPE_MSGQ,
    SHAPE_STACK,
    SHAPE_FIFO,
    SHAPE_SLAB,
    SHAPE_HEAP,
    SHAPE_CONDVAR,
    SHAPE_EVENT,
    SHAPE_MBOX,
    SHAPE_PIPE,
    SHAPE_TIMER,
    SHAPE_WORK_Q,
    SHAPE_END,
};

G_STATIC_ASSERT(SHAPE_END <= WATCH_MAX_SHAPES);

enum {
    TRAP_NEW_WAIT_Q = ZEPHYR_FIRST_OBJECT_TRAP,
    TRAP_MUTEX,
    TRAP_SEM,
    TRAP_MSGQ,
    TRAP_STACK,
    TRAP_MSGQ_FULL,
    TRAP_STACK_FULL,
    TRAP_FIFO_HEAD,
    TRAP_FIFO_TAIL,
};

#define MSGQ_PUT "z_impl_k_msgq_put|z_impl_k_msgq_put_front|put_msg_in_queue"
#define MSGQ_CALLS MSGQ_PUT "|z_impl_k_msgq_get"
#define FIFO_CHANGES                                                       \
    "z_sflist_head_set|z_sflist_tail_set|queue_insert|z_impl_k_queue_get|" \
    "k_queue_append_list|k_queue_remove"

/*
 * The calls that wait, each a scope. k_condvar_wait() may have the code of
 * k_mutex_lock() inlined, so the mutex comes first.
 */
static const struct call {
    const char *functions, *type, *wait_q;
    unsigned shape;
    enum irtos_reason reason;
} calls[] = {
    { "z_impl_k_mutex_lock", "k_mutex", "?wait_q", SHAPE_MUTEX,
      IRTOS_REASON_MUTEX },
    { "z_impl_k_sem_take", "k_sem", "?wait_q", SHAPE_SEM,
      IRTOS_REASON_SEMAPHORE },
    { MSGQ_CALLS, "k_msgq", "?wait_q", SHAPE_MSGQ, IRTOS_REASON_QUEUE },
    { "z_impl_k_stack_pop", "k_stack", "?wait_q", SHAPE_STACK,
      IRTOS_REASON_QUEUE },
    { "z_impl_k_queue_get", "k_queue", "?wait_q", SHAPE_FIFO,
      IRTOS_REASON_QUEUE },
    { "k_mem_slab_alloc", "k_mem_slab", "?wait_q", SHAPE_SLAB,
      IRTOS_REASON_POOL },
    { "k_heap_aligned_alloc|k_heap_realloc|z_heap_alloc_helper", "k_heap",
      "?wait_q", SHAPE_HEAP, IRTOS_REASON_POOL },
    { "z_impl_k_condvar_wait", "k_condvar", "?wait_q", SHAPE_CONDVAR,
      IRTOS_REASON_CONDITION },
    { "k_event_wait_internal", "k_event", "?wait_q", SHAPE_EVENT,
      IRTOS_REASON_FLAGS },
    { "mbox_message_put", "k_mbox", "?tx_msg_queue", SHAPE_MBOX,
      IRTOS_REASON_QUEUE },
    { "k_mbox_get", "k_mbox", "?rx_msg_queue", SHAPE_MBOX, IRTOS_REASON_QUEUE },
    { "z_impl_k_pipe_write|z_impl_k_pipe_put|z_pipe_put_internal", "k_pipe",
      "?space|wait_q.writers", SHAPE_PIPE, IRTOS_REASON_STREAM },
    { "z_impl_k_pipe_read|z_impl_k_pipe_get|pipe_get_internal", "k_pipe",
      "?data|wait_q.readers", SHAPE_PIPE, IRTOS_REASON_STREAM },
    { "z_impl_k_timer_status_sync", "k_timer", "?wait_q", SHAPE_TIMER,
      IRTOS_REASON_OTHER },
    { "work_queue_main", "k_work_q", "?notifyq", SHAPE_WORK_Q,
      IRTOS_REASON_QUEUE },
    { "k_work_queue_drain", "k_work_q", "?drainq", SHAPE_WORK_Q,
      IRTOS_REASON_OTHER },
    { "z_impl_k_thread_join", "k_thread", "?join_queue", SHAPE_TASK,
      IRTOS_REASON_JOIN },
};

struct zephyr_objects {
    struct field wait_qs[G_N_ELEMENTS(calls)];
    struct field
        first_word; /* of a wait queue, that zephyr_trap_beside() tests */
    struct field owner, lock_count;
    struct field count, limit;
    struct field used_msgs, max_msgs, msg_size, buffer_start, buffer_end;
    struct field base, next, top;
    struct field head, tail;

    GHashTable *creators; /* the line, by wait queue */
    GHashTable *mutexes;  /* a set of blocks */
    GHashTable *depths;   /* of FIFOs and LIFOs, by block */
};

/* The plan. */

/* With CONFIG_WAITQ_SCALABLE a wait queue is a tree, and has this member. */
static struct field find_comparison(struct plan *plan)
{
    return plan_member(plan, "_wait_q_t", "?waitq.tree.lessthan_fn");
}

/* Any other wait queue is a list, whose head points at itself when empty. */
struct watch_trap zephyr_trap_beside(struct plan *plan, unsigned shape,
                                     struct field member, struct field wait_q,
                                     uint32_t flags)
{
    struct field comparison = find_comparison(plan);
    struct watch_trap trap = {
        .flags = flags,
        .test = TEST_OWN_ADDRESS,
        .tested = wait_q.offset + comparison.offset - member.offset,
        .target = { shape, member.offset },
    };

    if (comparison.bytes) {
        uint32_t function = 0;

        symbols_find(plan->symbols, "z_priq_rb_lessthan", &function, NULL);
        trap.test = TEST_CONSTANT;
        trap.operand = code_address(function);
        trap.ignored = 1;
    }
    return trap;
}

static struct field wait_q_of(const struct zephyr_objects *objects,
                              unsigned shape)
{
    size_t i = 0;

    while (calls[i].shape != shape) {
        i++;
    }
    return objects->wait_qs[i];
}

/* A program has the type of an object only if it uses one. */
static struct field member_of(struct plan *plan, const char *type,
                              const char *member)
{
    return plan_member(plan, type, "?").bytes ? plan_member(plan, type, member)
                                              : (struct field){ 0 };
}

static struct field watch_member(struct plan *plan, unsigned shape,
                                 const char *type, const char *member,
                                 uint32_t traps)
{
    struct field field = member_of(plan, type, member);

    PLAN_WATCH(plan, shape, field, .traps = traps);
    return field;
}

static void plan_members(struct plan *plan, struct zephyr_objects *objects)
{
    objects->owner = watch_member(plan, SHAPE_MUTEX, "k_mutex", "owner", 0);
    objects->lock_count =
        watch_member(plan, SHAPE_MUTEX, "k_mutex", "lock_count", 0);
    objects->count = watch_member(plan, SHAPE_SEM, "k_sem", "count", 0);
    objects->limit = watch_member(plan, SHAPE_SEM, "k_sem", "limit", 0);
    objects->used_msgs = watch_member(plan, SHAPE_MSGQ, "k_msgq", "used_msgs",
                                      1 << TRAP_MSGQ_FULL);
    objects->max_msgs = watch_member(plan, SHAPE_MSGQ, "k_msgq", "max_msgs", 0);
    objects->msg_size = watch_member(plan, SHAPE_MSGQ, "k_msgq", "msg_size", 0);
    objects->buffer_start =
        watch_member(plan, SHAPE_MSGQ, "k_msgq", "buffer_start", 0);
    objects->buffer_end =
        watch_member(plan, SHAPE_MSGQ, "k_msgq", "buffer_end", 0);
    objects->base = watch_member(plan, SHAPE_STACK, "k_stack", "base", 0);
    objects->next = watch_member(plan, SHAPE_STACK, "k_stack", "next",
                                 1 << TRAP_STACK_FULL);
    objects->top = watch_member(plan, SHAPE_STACK, "k_stack", "top", 0);
    objects->head = member_of(plan, "k_queue", "data_q.head");
    objects->tail = member_of(plan, "k_queue", "data_q.tail");
}

static void plan_use(struct plan *plan, const struct zephyr_objects *objects,
                     unsigned number, const char *functions, unsigned shape,
                     struct field member, uint32_t flags)
{
    plan_trap(plan, number, functions,
              zephyr_trap_beside(plan, shape, member, wait_q_of(objects, shape),
                                 flags));
}

static void plan_full(struct plan *plan, unsigned number, const char *functions,
                      struct field level, struct field limit)
{
    plan_trap(plan, number, functions,
              (struct watch_trap){ WATCH_LOADS | WATCH_MARKED | WATCH_CALLER,
                                   TEST_NEIGHBOUR,
                                   .operand = limit.offset - level.offset });
}

static void plan_traps(struct plan *plan, struct zephyr_objects *objects)
{
    plan_trap(plan, TRAP_NEW_WAIT_Q, "z_waitq_init|sys_dlist_init",
              zephyr_trap_beside(plan, SHAPE_GLOBALS, objects->first_word,
                                 (struct field){ 0 }, WATCH_CALLER));
    plan_use(plan, objects, TRAP_MUTEX, "z_impl_k_mutex_lock", SHAPE_MUTEX,
             objects->lock_count, WATCH_LOADS);
    plan_use(plan, objects, TRAP_SEM, "z_impl_k_sem_take", SHAPE_SEM,
             objects->count, WATCH_LOADS);
    plan_use(plan, objects, TRAP_MSGQ, MSGQ_CALLS, SHAPE_MSGQ,
             objects->used_msgs, WATCH_LOADS);
    plan_use(plan, objects, TRAP_STACK, "z_impl_k_stack_push", SHAPE_STACK,
             objects->next, WATCH_LOADS);
    plan_full(plan, TRAP_MSGQ_FULL, MSGQ_PUT, objects->used_msgs,
              objects->max_msgs);
    plan_full(plan, TRAP_STACK_FULL, "z_impl_k_stack_push", objects->next,
              objects->top);

    /* A FIFO keeps no count, so its items are counted as an end changes. */
    plan_use(plan, objects, TRAP_FIFO_HEAD, FIFO_CHANGES, SHAPE_FIFO,
             objects->head, WATCH_CHAIN);
    plan_use(plan, objects, TRAP_FIFO_TAIL, FIFO_CHANGES, SHAPE_FIFO,
             objects->tail, WATCH_CHAIN);
}

struct zephyr_objects *zephyr_plan_objects(struct plan *plan)
{
    struct zephyr_objects *objects = g_new0(struct zephyr_objects, 1);

    objects->creators = g_hash_table_new(NULL, NULL);
    objects->mutexes = g_hash_table_new(NULL, NULL);
    objects->depths = g_hash_table_new(NULL, NULL);
    objects->first_word = find_comparison(plan);
    for (unsigned i = 0; i < G_N_ELEMENTS(calls); i++) {
        objects->wait_qs[i] = plan_member(plan, calls[i].type, calls[i].wait_q);
        plan_type(plan, calls[i].shape, calls[i].type);
        plan_scope(plan, i + 1, calls[i].functions);
    }
    plan_members(plan, objects);
    plan_traps(plan, objects);
    plan_holders(plan, "k_tid_t|k_mutex|k_sem|k_msgq|k_stack|k_fifo|k_lifo|"
                       "k_queue|k_mem_slab|k_heap|k_condvar|k_event|k_mbox|"
                       "k_pipe|k_timer");
    return objects;
}

/* Reading. */

static bool read_mutex(const struct follower *follower,
                       const struct zephyr_objects *objects, uint32_t block,
                       struct object_view *view)
{
    uint32_t locks = follower_read(follower, block, objects->lock_count);

    view->kind = IRTOS_REASON_MUTEX;
    view->owner = locks ? follower_read(follower, block, objects->owner) : 0;
    return locks <= MAX_LOCKS;
}

static bool read_msgq(const struct follower *follower,
                      const struct zephyr_objects *objects, uint32_t block,
                      struct object_view *view)
{
    uint32_t most = follower_read(follower, block, objects->max_msgs);
    uint32_t start = follower_read(follower, block, objects->buffer_start);
    uint64_t each = follower_read(follower, block, objects->msg_size);

    view->count = follower_read(follower, block, objects->used_msgs);
    return start && most && view->count <= most &&
           start + most * each ==
               follower_read(follower, block, objects->buffer_end);
}

static bool read_stack(const struct follower *follower,
                       const struct zephyr_objects *objects, uint32_t block,
                       struct object_view *view)
{
    uint32_t base = follower_read(follower, block, objects->base);
    uint32_t next = follower_read(follower, block, objects->next);
    uint32_t top = follower_read(follower, block, objects->top);

    view->count = (next - base) / sizeof(uint32_t);
    return base && base <= next && next <= top && base < top;
}

/* Nothing marks an object that has been freed, so it must still look like one.
 */
bool zephyr_read_object(const struct follower *follower,
                        const struct zephyr_objects *objects, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    view->kind = IRTOS_REASON_QUEUE;
    switch (shape) {
    case SHAPE_MUTEX:
        return read_mutex(follower, objects, block, view);
    case SHAPE_SEM:
        view->kind = IRTOS_REASON_SEMAPHORE;
        view->count = follower_read(follower, block, objects->count);
        return MAX(view->count, 1) <=
               follower_read(follower, block, objects->limit);
    case SHAPE_MSGQ:
        return read_msgq(follower, objects, block, view);
    case SHAPE_STACK:
        return read_stack(follower, objects, block, view);
    case SHAPE_FIFO:
        view->count =
            GPOINTER_TO_UINT(g_hash_table_lookup(objects->depths, KEY(block)));
        return true;
    default:
        return false;
    }
}

bool zephyr_owns_mutex(const struct follower *follower,
                       const struct zephyr_objects *objects, uint32_t thread)
{
    GHashTableIter all;
    void *mutex;

    g_hash_table_iter_init(&all, objects->mutexes);
    while (g_hash_table_iter_next(&all, &mutex, NULL)) {
        if (follower_read(follower, GPOINTER_TO_UINT(mutex), objects->owner) ==
            thread) {
            return true;
        }
    }
    return false;
}

/* Events. */

static void add_object(struct follower *follower,
                       struct zephyr_objects *objects, unsigned shape,
                       uint32_t block, uint32_t wait_q)
{
    if (follower_shape_of(follower, block) != shape) {
        follower_create_object(follower, shape, block,
                               GPOINTER_TO_UINT(g_hash_table_lookup(
                                   objects->creators, KEY(wait_q))));
        follower_review_object(follower, block);
        if (shape == SHAPE_MUTEX) {
            g_hash_table_add(objects->mutexes, KEY(block));
        }
    }
}

/* The call whose known object has this wait queue, or NULL. */
static const struct call *find_known(const struct follower *follower,
                                     const struct zephyr_objects *objects,
                                     uint32_t wait_q)
{
    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++) {
        if (follower_shape_of(follower, wait_q - objects->wait_qs[i].offset) ==
            calls[i].shape) {
            return &calls[i];
        }
    }
    return NULL;
}

void zephyr_read_wait(struct follower *follower, struct zephyr_objects *objects,
                      const struct access *store, struct task_view *wait)
{
    /* A call that ends by jumping to the scheduler has left the backtrace. */
    const struct call *call = store->scope
                                  ? &calls[store->scope - 1]
                                  : find_known(follower, objects, store->value);

    wait->reason = call ? call->reason : IRTOS_REASON_OTHER;
    wait->object = 0;
    if (call && objects->wait_qs[call - calls].bytes) {
        wait->object = store->value - objects->wait_qs[call - calls].offset;
        add_object(follower, objects, call->shape, wait->object, store->value);
    }
}

static void note_new_wait_q(struct follower *follower,
                            struct zephyr_objects *objects,
                            const struct access *access)
{
    uint32_t wait_q = access->address - objects->first_word.offset;
    const struct call *call = find_known(follower, objects, wait_q);

    g_hash_table_insert(objects->creators, KEY(wait_q), KEY(access->caller));
    if (call) {
        uint32_t block = wait_q - objects->wait_qs[call - calls].offset;

        follower_create_object(follower, SHAPE_GLOBALS, block, 0);
        g_hash_table_remove(objects->mutexes, KEY(block));
        g_hash_table_remove(objects->depths, KEY(block));
    }
}

/* Another member may have sprung the trap, by a neighbour's wait queue. */
static void note_use(struct follower *follower, struct zephyr_objects *objects,
                     unsigned shape, uint32_t block)
{
    struct object_view view;

    if (zephyr_read_object(follower, objects, shape, block, &view)) {
        add_object(follower, objects, shape, block,
                   block + wait_q_of(objects, shape).offset);
    }
}

static void note_full(struct follower *follower, unsigned shape, uint32_t block,
                      const struct access *access)
{
    if (follower_shape_of(follower, block) == shape) {
        follower_found_full(follower, block, access);
    }
}

static void note_depth(struct follower *follower,
                       struct zephyr_objects *objects, uint32_t block,
                       uint32_t depth)
{
    if (depth != WATCH_NO_CHAIN) {
        g_hash_table_insert(objects->depths, KEY(block), KEY(depth));
        note_use(follower, objects, SHAPE_FIFO, block);
        follower_review_object(follower, block);
    }
}

void zephyr_take_trap(struct follower *follower, struct zephyr_objects *objects,
                      const struct access *access)
{
    uint32_t at = access->address;

    switch (access->trap) {
    case TRAP_NEW_WAIT_Q:
        note_new_wait_q(follower, objects, access);
        break;
    case TRAP_MUTEX:
        note_use(follower, objects, SHAPE_MUTEX,
                 at - objects->lock_count.offset);
        break;
    case TRAP_SEM:
        note_use(follower, objects, SHAPE_SEM, at - objects->count.offset);
        break;
    case TRAP_MSGQ:
        note_use(follower, objects, SHAPE_MSGQ, at - objects->used_msgs.offset);
        break;
    case TRAP_STACK:
        note_use(follower, objects, SHAPE_STACK, at - objects->next.offset);
        break;
    case TRAP_MSGQ_FULL:
        note_full(follower, SHAPE_MSGQ, at - objects->used_msgs.offset, access);
        break;
    case TRAP_STACK_FULL:
        note_full(follower, SHAPE_STACK, at - objects->next.offset, access);
        break;
    case TRAP_FIFO_HEAD:
        note_depth(follower, objects, at - objects->head.offset, access->value);
        break;
    default:
        note_depth(follower, objects, at - objects->tail.offset, access->value);
    }
}
