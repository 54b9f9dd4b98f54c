/* SPDX-License-Identifier: MIT */
/*
 * A part of zephyr.c. Each wait on the nameless semaphore is in another of
 * Zephyr's calls, and the first also fills and empties each kind of queue.
 */

struct k_queue {
    struct {
        void *volatile *head, *volatile *tail;
    } data_q;
    _wait_q_t wait_q;
};

struct k_fifo {
    struct k_queue _queue;
    uint32_t obj_core;
};

struct k_lifo {
    struct k_queue _queue;
};

struct k_stack {
    _wait_q_t wait_q;
    uint32_t *base, *next, *top;
};

struct k_mbox {
    _wait_q_t tx_msg_queue, rx_msg_queue;
};

struct k_pipe {
    uint32_t size;
#ifdef VERSION_3
    struct {
        _wait_q_t readers, writers;
    } wait_q;
#else
    _wait_q_t data, space;
#endif
};

#define PLAIN(type)        \
    struct type {          \
        uint32_t anything; \
        _wait_q_t wait_q;  \
    }

PLAIN(k_mem_slab);
PLAIN(k_heap);
PLAIN(k_condvar);
PLAIN(k_event);
PLAIN(k_timer);

/* These are on a heap, and only a pointer of its own type can name each. */
static uint32_t arena[1 + 16 * BLOCK_WORDS];

#define HOLDER(type, name) static volatile struct type *volatile name

HOLDER(k_mem_slab, slab);
HOLDER(k_heap, pool);
HOLDER(k_condvar, condvar);
HOLDER(k_event, event);
HOLDER(k_mutex, mutex);
HOLDER(k_sem, sem);
HOLDER(k_msgq, msgq);
HOLDER(k_stack, stack);
HOLDER(k_queue, queue);
HOLDER(k_fifo, fifo);
HOLDER(k_lifo, lifo);
HOLDER(k_mbox, mbox);
HOLDER(k_pipe, pipe);
HOLDER(k_timer, timer);

static volatile struct k_fifo parcels;

/* No holder names this one, so it is called after the line that made it. */
static volatile struct k_work_q {
    uint32_t flags;
    _wait_q_t notifyq, drainq;
} * work_q;

#define CALL static __attribute__((noipa)) void

#define WAIT(name)              \
    CALL name(wait_q_t *wait_q) \
    {                           \
        z_pend_curr(wait_q);    \
        STAY();                 \
    }

WAIT(z_impl_k_stack_pop)
WAIT(k_mem_slab_alloc)
WAIT(z_impl_k_condvar_wait)
WAIT(k_event_wait_internal)
WAIT(mbox_message_put)
WAIT(k_mbox_get)
WAIT(k_heap_realloc)
WAIT(z_impl_k_timer_status_sync)
WAIT(work_queue_main)
WAIT(k_work_queue_drain)
WAIT(z_impl_k_thread_join)
WAIT(z_impl_k_poll)
#ifdef VERSION_3
WAIT(k_heap_aligned_alloc)
WAIT(z_impl_k_pipe_put)
WAIT(pipe_get_internal)
WAIT(z_pipe_put_internal)
#else
WAIT(z_impl_k_pipe_get)
WAIT(z_heap_alloc_helper)
WAIT(z_impl_k_pipe_write)
WAIT(z_impl_k_pipe_read)
#endif

#define SEND(name, level, limit)  \
    CALL name(void)               \
    {                             \
        if ((level) == (limit)) { \
            STAY();               \
        }                         \
    }

SEND(z_impl_k_msgq_put_front, msgq->used_msgs, msgq->max_msgs)
SEND(put_msg_in_queue, msgq->used_msgs, msgq->max_msgs)
SEND(z_impl_k_stack_push, stack->next, stack->top)

#define MOVE(name, end)                   \
    CALL name(void *volatile *item)       \
    {                                     \
        parcels._queue.data_q.end = item; \
    }

MOVE(z_sflist_head_set, head)
MOVE(z_sflist_tail_set, tail)
MOVE(queue_insert, head)
MOVE(k_queue_append_list, tail)
MOVE(k_queue_remove, head)

CALL z_impl_k_queue_get(wait_q_t *wait_q)
{
    if (wait_q) {
        z_pend_curr(wait_q);
        STAY();
    } else {
        parcels._queue.data_q.head = NULL;
    }
}

#define FATAL(name) \
    CALL name(void) \
    {               \
        for (;;) {  \
        }           \
    }

FATAL(assert_post_action)
FATAL(z_do_kernel_oops)
FATAL(z_fatal_error)
FATAL(arch_system_halt)

/* The scenario's second setting, if it is not 0, chooses a way to fail. */
static void fail_if_asked(void)
{
    static void (*const ways[])(void) = { assert_post_action, z_do_kernel_oops,
                                          z_fatal_error, arch_system_halt };
    uint32_t way = *(const volatile uint32_t *)0x20100004;

    if (way) {
        ways[way - 1]();
    }
}

static void *allocate(void)
{
    static unsigned blocks;

    return &arena[1 + blocks++ * BLOCK_WORDS];
}

/* It holds 1, 2, 3, 6, 5 and no items. */
static void use_fifo(void)
{
    static void *volatile items[6];

    INIT_WAIT_Q(&parcels._queue.wait_q);
    z_sflist_head_set(&items[1]);
    items[1] = (void *)&items[2];
    z_sflist_tail_set(&items[2]);

    /* The low bit of a link marks an item that the kernel allocated. */
    items[0] = (char *)&items[1] + 1;
    queue_insert(&items[0]);
    for (int i = 2; i < 5; i++) {
        items[i] = (void *)&items[i + 1];
    }
    k_queue_append_list(&items[5]);
    k_queue_remove(&items[1]);

    /* An item that is put twice makes a circle, which has no depth. */
    items[5] = (void *)&items[1];
    z_sflist_tail_set(&items[1]);
    z_impl_k_queue_get(NULL);
}

/* Each has room for two, and the first call finds it empty. */
static void overfill(void)
{
    static uint32_t room[2];

    msgq = allocate();
    msgq->msg_size = sizeof *room;
    msgq->max_msgs = 2;
    msgq->buffer_start = (char *)room;
    msgq->buffer_end = (char *)(room + 2);
    INIT_WAIT_Q(&msgq->wait_q);
    put_msg_in_queue();
    msgq->used_msgs = 2;
    put_msg_in_queue();
    msgq->used_msgs = 0;
    msgq->used_msgs = 2;
    z_impl_k_msgq_put_front();
    msgq->used_msgs = 1;

    stack = allocate();
    stack->base = stack->next = room;
    stack->top = room + 2;
    INIT_WAIT_Q(&stack->wait_q);
    z_impl_k_stack_push();
    stack->next = room + 2;
    z_impl_k_stack_push();
    stack->next = room + 1;
}

static void begin_tour(void)
{
    fail_if_asked();
    slab = allocate();
    pool = allocate();
    condvar = allocate();
    event = allocate();
    mutex = allocate();
    sem = allocate();
    queue = allocate();
    fifo = allocate();
    lifo = allocate();
    mbox = allocate();
    pipe = allocate();
    timer = allocate();
    work_q = allocate();
    INIT_WAIT_Q(&work_q->notifyq);
    use_fifo();
    overfill();
}

static void lock(wait_q_t *unused)
{
    mutex->lock_count = 1;
    z_impl_k_mutex_lock(mutex, true);
}

static void take(wait_q_t *unused)
{
    sem->limit = 1;
    INIT_WAIT_Q(&sem->wait_q);
    z_impl_k_sem_take(sem, true);
}

CALL z_arm_svc(void)
{
    static const volatile uint8_t number = 3;

    (void)number;
}

/* It has no call frame information, so a backtrace ends here. */
void z_arm_do_syscall(wait_q_t *wait_q);
__asm__(".pushsection .text.syscall\n"
        ".thumb_func\n"
        "z_arm_do_syscall: push {r4, lr}\n"
        "bl z_pend_curr\n"
        "pop {r4, pc}\n"
        ".popsection");

static void call_as_user(wait_q_t *wait_q)
{
    z_arm_svc();
    z_arm_do_syscall(wait_q);
}

static void tour_wait(void)
{
    static unsigned waits;
    static wait_q_t pollers;

    if (!waits) {
        begin_tour();
    }

    const struct {
        void (*call)(wait_q_t *wait_q);
        wait_q_t *wait_q;
    } stops[] = {
        { lock, NULL },
        { take, NULL },
        { z_impl_k_stack_pop, &stack->wait_q },
        { z_impl_k_queue_get, &queue->wait_q },
        { z_impl_k_queue_get, &fifo->_queue.wait_q },
        { z_impl_k_queue_get, &lifo->_queue.wait_q },
        { k_mem_slab_alloc, &slab->wait_q },
        { z_impl_k_condvar_wait, &condvar->wait_q },
        { k_event_wait_internal, &event->wait_q },
        { mbox_message_put, &mbox->tx_msg_queue },
        { k_mbox_get, &mbox->rx_msg_queue },
#ifdef VERSION_3
        { z_impl_k_pipe_put, &pipe->wait_q.writers },
        { z_pipe_put_internal, &pipe->wait_q.writers },
        { pipe_get_internal, &pipe->wait_q.readers },
        { k_heap_aligned_alloc, &pool->wait_q },
#else
        { z_impl_k_pipe_write, &pipe->space },
        { z_impl_k_pipe_read, &pipe->data },
        { z_impl_k_pipe_get, &pipe->data },
        { z_heap_alloc_helper, &pool->wait_q },
#endif
        { k_heap_realloc, &pool->wait_q },
        { z_impl_k_timer_status_sync, &timer->wait_q },
        { work_queue_main, &work_q->notifyq },
        { k_work_queue_drain, &work_q->drainq },
        { z_impl_k_thread_join, &z_idle_threads->join_queue },
        { z_impl_k_poll, &pollers },
        { call_as_user, &pollers },
    };
    unsigned stop = waits++ % (sizeof stops / sizeof *stops);

    stops[stop].call(stops[stop].wait_q);
}
