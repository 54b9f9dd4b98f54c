/* SPDX-License-Identifier: MIT */
/*
 * FreeRTOS 8 to 11. A task's state is the list that holds it, and what it waits
 * for is the object around the list that holds its event item.
 */
#include "by-watches.h"

/*
 * A flag that is set just before the first task, and the code that starts it.
 */
#define RUNNING "xSchedulerRunning"
#define SCHEDULER "xPortStartScheduler"

#define TCB "*pxCurrentTCB"
#define LIST "xLIST"
#define QUEUE "QueueDefinition"
#define GROUP "EventGroupDef_t|xEventGroupDefinition"
#define STREAM "StreamBufferDef_t|xSTREAM_BUFFER"
#define REGISTERED "QUEUE_REGISTRY_ITEM"

#define UNLOCKED (-1)
#define WAITS_FOR_NOTIFICATION 1

/* The latest stores to tasks' first frames, and the most between two of one. */
#define FRAME_STORES 256
#define FRAME_GAP_BYTES 48

enum {
    SHAPE_QUEUE = FIRST_OWN_SHAPE,
    SHAPE_STREAM,
    SHAPE_GROUP,
};

enum {
    TRAP_NEW_TASK,
    TRAP_FIRST_FRAME,
    TRAP_TIME_OUT,
    TRAP_SYSTEM_CALL,
    TRAP_NEW_LIST,
    TRAP_NEW_QUEUE,
    TRAP_FULL,
    TRAP_NEW_STREAM,
    TRAP_STREAM_SENDER,
    TRAP_STREAM_RECEIVER,
};

/* What is known of a task beyond its block. */
struct extra {
    uint64_t first_store; /* how many of `frames` came before its creation */
    bool has_read_frame, has_frame, is_idle;
    uint32_t function;
    uint32_t stack_top; /* the last word of its first frame */
    uint32_t stream;    /* that it last waited for */
};

struct freertos {
    struct field ready, delayed[2], pending, suspended, ending, task_count;
    struct field registry, registered_name, registered_handle;
    struct field state_list, owner, event_list, priority, base_priority;
    struct field name, stack, stack_end, notified;
    struct field index; /* of a list */
    struct {
        struct field head, tail, senders, receivers, end_mark;
        struct field count, length, item_bytes, locks[2];
    } queue;
    struct field group_list;
    struct field stream_waiters[2], stream_buffer;
    GArray *idle_code;
    const GArray *functions;

    GHashTable *extras; /* by block */
    struct access frames[FRAME_STORES];
    uint64_t frame_count;
    bool is_deleting;
    uint32_t timing_out; /* the task that a tick has taken out of its list */
};

/* The plan. */

static void plan_lists(struct plan *plan, struct freertos *os)
{
    os->ready = plan_variable(plan, "pxReadyTasksLists");
    os->delayed[0] = plan_variable(plan, "xDelayedTaskList1");
    os->delayed[1] = plan_variable(plan, "xDelayedTaskList2");
    os->pending = plan_variable(plan, "xPendingReadyList");
    os->suspended = plan_variable(plan, "?xSuspendedTaskList");
    os->ending = plan_variable(plan, "?xTasksWaitingTermination");
    os->task_count = plan_variable(plan, "uxCurrentNumberOfTasks");
    os->index = plan_member(plan, LIST, "pxIndex");
    PLAN_WATCH(plan, SHAPE_GLOBALS, os->task_count);
    if (!plan->missing && !os->ready.is_array) {
        plan->missing = g_strdup("the type of pxReadyTasksLists");
    }
}

static void plan_stack(struct plan *plan, struct freertos *os)
{
    /* With an MPU, pxTopOfStack may point into the block itself. */
    bool saves_in_block =
        plan_member(plan, TCB, "?xMPUSettings.ulContext").bytes;

    os->stack = plan_member(plan, TCB, "pxStack");
    os->stack_end = plan_member(plan, TCB, "?pxEndOfStack");
    PLAN_WATCH(plan, SHAPE_TASK, os->stack, .flags = WATCH_STACK_BASE);
    PLAN_WATCH(plan, SHAPE_TASK, os->stack_end);
    PLAN_WATCH(plan, SHAPE_TASK,
               saves_in_block ? os->stack_end
                              : plan_member(plan, TCB, "pxTopOfStack"),
               .flags = WATCH_STACK_END | WATCH_QUIET);
}

static void plan_tasks(struct plan *plan, struct freertos *os)
{
    os->state_list =
        plan_member(plan, TCB,
                    "xStateListItem.pxContainer|xStateListItem.pvContainer|"
                    "xGenericListItem.pvContainer");
    os->event_list = plan_member(
        plan, TCB, "xEventListItem.pxContainer|xEventListItem.pvContainer");
    os->owner = plan_member(plan, TCB,
                            "xStateListItem.pvOwner|xGenericListItem.pvOwner");
    os->priority = plan_member(plan, TCB, "uxPriority");
    os->base_priority = plan_member(plan, TCB, "uxBasePriority|uxPriority");
    os->notified = plan_member(plan, TCB, "?ucNotifyState|eNotifyState");
    os->name = plan_member(plan, TCB, "pcTaskName");
    os->functions = symbols_functions(plan->symbols);
    os->idle_code = types_code_of(plan->symbols, "prvIdleTask");

    plan_type(plan, SHAPE_TASK, TCB);
    plan_name(plan, os->name);
    plan_stack(plan, os);
    PLAN_WATCH(plan, SHAPE_TASK, os->state_list, .flags = WATCH_CALLER,
               .traps = 1 << TRAP_TIME_OUT);
    PLAN_WATCH(plan, SHAPE_TASK, os->event_list);
    PLAN_WATCH(plan, SHAPE_TASK, os->priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->base_priority);
    PLAN_WATCH(plan, SHAPE_TASK, os->notified);

    /* A new block is made the owner of its own list item. */
    plan_trap(
        plan, TRAP_NEW_TASK,
        "prvInitialiseNewTask|prvInitialiseTCBVariables|xTaskCreate|"
        "xTaskGenericCreate",
        (struct watch_trap){ .test = TEST_OWN_ADDRESS,
                             .operand = -os->owner.offset,
                             .target = { SHAPE_TASK, os->owner.offset } });
    plan_trap(plan, TRAP_FIRST_FRAME, "pxPortInitialiseStack",
              (struct watch_trap){ 0 });

    /* A task that resumes the scheduler handles the ticks that it held up. */
    plan_trap(plan, TRAP_TIME_OUT, "xTaskIncrementTick",
              (struct watch_trap){ WATCH_MARKED, TEST_CONSTANT, .operand = 0 });

    /*
     * With an MPU, a call may go on with another stack. Before that, the
     * handler reads one byte: the number in the SVC instruction.
     */
    plan_trap(plan, TRAP_SYSTEM_CALL,
              symbols_have(plan->symbols, "vSystemCallEnter")
                  ? "vPortSVCHandler|SVC_Handler"
                  : "",
              (struct watch_trap){ .flags = WATCH_LOADS | WATCH_NARROW |
                                            WATCH_CALLER });
}

static void find_queue(struct plan *plan, struct freertos *os)
{
    os->queue.head = plan_member(plan, QUEUE, "pcHead");
    os->queue.tail = plan_member(plan, QUEUE, "u.xQueue.pcTail|pcTail");
    os->queue.senders = plan_member(plan, QUEUE, "xTasksWaitingToSend");
    os->queue.receivers = plan_member(plan, QUEUE, "xTasksWaitingToReceive");
    os->queue.end_mark =
        plan_member(plan, QUEUE, "xTasksWaitingToReceive.xListEnd.xItemValue");
    os->queue.count = plan_member(plan, QUEUE, "uxMessagesWaiting");
    os->queue.length = plan_member(plan, QUEUE, "uxLength");
    os->queue.item_bytes = plan_member(plan, QUEUE, "uxItemSize");
    os->queue.locks[0] = plan_member(plan, QUEUE, "cRxLock|xRxLock");
    os->queue.locks[1] = plan_member(plan, QUEUE, "cTxLock|xTxLock");

    /* So that all ones are -1 at any width. */
    os->queue.end_mark.is_signed = true;
    os->queue.locks[0].is_signed = os->queue.locks[1].is_signed = true;
}

/* A mutex and a semaphore are queues too. A mutex's tail is its holder. */
static void plan_queues(struct plan *plan, struct freertos *os)
{
    if (plan_member(plan, QUEUE, "?").bytes) {
        find_queue(plan, os);
    }

    struct field lock = os->queue.locks[0];
    bool has_byte_locks = lock.bytes == 1;

    plan_type(plan, SHAPE_QUEUE, QUEUE);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.head);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.tail);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.end_mark);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.count, .flags = WATCH_REPEATS,
               .traps = 1 << TRAP_FULL);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.length);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.item_bytes);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.locks[0]);
    PLAN_WATCH(plan, SHAPE_QUEUE, os->queue.locks[1]);

    /* An empty list's index points at its own end. */
    plan_trap(plan, TRAP_NEW_LIST, "vListInitialise",
              (struct watch_trap){
                  WATCH_CALLER, TEST_OWN_ADDRESS,
                  .operand = plan_member(plan, LIST, "xListEnd").offset -
                             os->index.offset });

    /* No list has all queues. One is first seen as its locks are opened. */
    plan_trap(plan, TRAP_NEW_QUEUE, "xQueueGenericReset|xQueueCreateMutex",
              (struct watch_trap){
                  WATCH_CALLER | (has_byte_locks ? WATCH_NARROW : 0),
                  TEST_CONSTANT, UINT32_MAX,
                  .ignored = has_byte_locks ? ~(uint32_t)UINT16_MAX : 0,
                  .target = { SHAPE_QUEUE, lock.offset } });
    plan_trap(plan, TRAP_FULL, "xQueueGenericSend|xQueueGenericSendFromISR",
              (struct watch_trap){ WATCH_LOADS | WATCH_MARKED | WATCH_CALLER,
                                   TEST_NEIGHBOUR,
                                   .operand = os->queue.length.offset -
                                              os->queue.count.offset });
}

/* A stream buffer's waiter leaves its handle there, and awaits a notification.
 */
static void plan_streams(struct plan *plan, struct freertos *os)
{
    static const char *const calls[] = { "xStreamBufferSend",
                                         "xStreamBufferReceive" };

    os->stream_waiters[0] = plan_member(plan, STREAM, "?xTaskWaitingToSend");
    os->stream_waiters[1] = plan_member(plan, STREAM, "?xTaskWaitingToReceive");
    os->stream_buffer = plan_member(plan, STREAM, "?pucBuffer");
    plan_type(plan, SHAPE_STREAM, STREAM);

    /* The bytes of one from the heap come just after its block. */
    plan_trap(plan, TRAP_NEW_STREAM, "prvInitialiseNewStreamBuffer",
              (struct watch_trap){ WATCH_CALLER, TEST_OWN_ADDRESS,
                                   .operand = plan->block_bytes[SHAPE_STREAM] -
                                              os->stream_buffer.offset });
    for (unsigned i = 0; i < G_N_ELEMENTS(calls); i++) {
        struct field waiter = os->stream_waiters[i];

        PLAN_WATCH(plan, SHAPE_STREAM, waiter);
        plan_trap(
            plan, TRAP_STREAM_SENDER + i, calls[i],
            (struct watch_trap){ .test = TEST_RUNNING_TASK,
                                 .target = { SHAPE_STREAM, waiter.offset } });
    }
}

static void plan_names(struct plan *plan, struct freertos *os)
{
    os->registry = plan_variable(plan, "?xQueueRegistry");
    os->registered_name = plan_member(plan, REGISTERED, "?pcQueueName");
    os->registered_handle = plan_member(plan, REGISTERED, "?xHandle");
    for (unsigned i = 0; os->registry.is_array && i < os->registry.count; i++) {
        PLAN_WATCH(plan, SHAPE_GLOBALS,
                   field_within(os->registry, i, os->registered_name),
                   .target = { SHAPE_TEXT, 0 });
        PLAN_WATCH(plan, SHAPE_GLOBALS,
                   field_within(os->registry, i, os->registered_handle),
                   .flags = WATCH_REPEATS);
    }
    plan_holders(plan, "QueueHandle_t|EventGroupHandle_t|StreamBufferHandle_t|"
                       "MessageBufferHandle_t|QueueSetHandle_t|osMutexId_t|"
                       "osSemaphoreId_t|osMessageQueueId_t|osEventFlagsId_t");
}

static void make_plan(struct plan *plan, void *data)
{
    struct freertos *os = data;

    os->extras = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    plan_tasks(plan, os);
    plan_lists(plan, os);
    plan_queues(plan, os);
    plan_streams(plan, os);
    plan_names(plan, os);
    plan_type(plan, SHAPE_GROUP, GROUP);
    os->group_list = plan_member(plan, GROUP, "?xTasksWaitingForBits");
}

/* Objects. */

static bool read_object(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view)
{
    const struct freertos *os = data;

    if (shape != SHAPE_QUEUE) {
        return false;
    }

    uint32_t head = follower_read(follower, block, os->queue.head);
    uint32_t tail = follower_read(follower, block, os->queue.tail);
    uint32_t length = follower_read(follower, block, os->queue.length);
    uint32_t item_bytes = follower_read(follower, block, os->queue.item_bytes);

    view->kind = item_bytes ? IRTOS_REASON_QUEUE
                 : head     ? IRTOS_REASON_SEMAPHORE
                            : IRTOS_REASON_MUTEX;
    view->count = follower_read(follower, block, os->queue.count);
    view->owner = head ? 0 : tail;

    /* Nothing marks a deleted queue, so it must still look like one. */
    return follower_read(follower, block, os->queue.end_mark) == UINT32_MAX &&
           length && view->count <= length &&
           (!item_bytes || tail == head + length * item_bytes);
}

static bool is_unlocked(const struct follower *follower,
                        const struct freertos *os, uint32_t queue)
{
    return (int32_t)follower_read(follower, queue, os->queue.locks[0]) ==
               UNLOCKED &&
           (int32_t)follower_read(follower, queue, os->queue.locks[1]) ==
               UNLOCKED;
}

static void note_new_queue(struct follower *follower, const struct freertos *os,
                           const struct access *access)
{
    for (size_t i = 0; i < G_N_ELEMENTS(os->queue.locks); i++) {
        uint32_t queue = access->address - (os->queue.locks[i].offset & ~3U);

        /* xQueueReset() comes here too, but makes no lists. */
        if (is_unlocked(follower, os, queue) &&
            follower_shape_of(follower, queue) != SHAPE_QUEUE) {
            follower_create_object(follower, SHAPE_QUEUE, queue,
                                   access->caller);
        }
    }
}

/* Any list may be an event group's. */
static void note_new_list(struct follower *follower, const struct freertos *os,
                          const struct access *access)
{
    uint32_t list = access->address - os->index.offset;
    uint32_t queue = list - os->queue.receivers.offset;

    if (follower_shape_of(follower, queue) == SHAPE_QUEUE) {
        follower_create_object(follower, SHAPE_QUEUE, queue, access->caller);
    }
    if (os->group_list.bytes) {
        follower_create_object(follower, SHAPE_GROUP,
                               list - os->group_list.offset, access->caller);
    }
}

/* A task that has locked the queue is on its way to waiting. */
static void note_full(struct follower *follower, const struct freertos *os,
                      const struct access *access)
{
    uint32_t queue = access->address - os->queue.count.offset;

    if (follower_shape_of(follower, queue) == SHAPE_QUEUE &&
        follower_read(follower, queue, os->queue.item_bytes) &&
        (follower_in_handler(follower) || is_unlocked(follower, os, queue))) {
        follower_found_full(follower, queue, access);
    }
}

static void note_registered(struct follower *follower,
                            const struct freertos *os, uint32_t word)
{
    unsigned index = (word - os->registry.offset) / os->registry.bytes;
    struct field handle =
        field_within(os->registry, index, os->registered_handle);
    struct field name = field_within(os->registry, index, os->registered_name);
    uint32_t queue = follower_read(follower, 0, handle);
    g_autofree char *text = follower_read_text(follower, 0, name);

    if (queue) {
        follower_name_object(follower, queue, text);
    }
}

/* Tasks. */

static struct extra *extra_of(struct freertos *os, uint32_t block)
{
    return entry_of(os->extras, block, sizeof(struct extra));
}

static bool is_idle_code(const struct freertos *os, uint32_t address)
{
    for (unsigned i = 0; i < os->idle_code->len; i++) {
        struct code_range code =
            g_array_index(os->idle_code, struct code_range, i);

        if (address - code.start < code.end - code.start) {
            return true;
        }
    }
    return false;
}

static bool is_function(const struct freertos *os, uint32_t value)
{
    return value && sorted_at(os->functions, code_address(value));
}

/* The lowest store to a first frame at or above `floor`, or NULL. */
static const struct access *next_in_frame(const struct freertos *os,
                                          const struct extra *extra,
                                          uint32_t floor)
{
    const struct access *lowest = NULL;

    for (uint64_t i = os->frame_count;
         i > extra->first_store && os->frame_count - i < FRAME_STORES; i--) {
        const struct access *store = &os->frames[(i - 1) % FRAME_STORES];

        if (store->address >= floor &&
            (!lowest || store->address < lowest->address)) {
            lowest = store;
        }
    }
    return lowest;
}

/*
 * A block has neither the size of its stack nor its function. The first frame
 * shows both: it lies at the stack's top, and has the function's address.
 */
static void read_frame(const struct freertos *os, struct extra *extra,
                       uint32_t stack)
{
    for (const struct access *store = next_in_frame(os, extra, stack);
         store && (!extra->has_frame ||
                   store->address - extra->stack_top <= FRAME_GAP_BYTES);
         store = next_in_frame(os, extra, store->address + 1)) {
        extra->has_frame = true;
        extra->stack_top = store->address;
        extra->is_idle |= is_idle_code(os, store->value);

        /* The PC lies above the link register and the parameter. */
        if (is_function(os, store->value)) {
            extra->function = store->value;
        }
    }
}

static void read_stack_and_role(struct follower *follower, struct freertos *os,
                                uint32_t block, struct task_view *view)
{
    struct extra *extra = extra_of(os, block);
    uint32_t base = follower_read(follower, block, os->stack);

    if (!extra->has_read_frame) {
        g_autofree char *name = follower_read_text(follower, block, os->name);

        read_frame(os, extra, base);
        extra->has_read_frame = true;
        extra->is_idle |= (!extra->has_frame || !os->idle_code->len) &&
                          g_str_equal(name, "IDLE");
    }

    /* The kernel rounds the last word's address down to 8 bytes. */
    uint32_t top = follower_read(follower, block, os->stack_end)
                       ?: (extra->stack_top + 7) & ~7U;

    view->is_idle = extra->is_idle;
    view->function = extra->function;
    view->stack_base = base;
    view->stack_bytes = top > base ? top + 8 - base % 8 - base : 0;
}

static bool awaits_notification(const struct follower *follower,
                                const struct freertos *os, uint32_t block)
{
    for (unsigned i = 0; i < os->notified.count; i++) {
        if (follower_read(follower, block + i * os->notified.bytes,
                          os->notified) == WAITS_FOR_NOTIFICATION) {
            return true;
        }
    }
    return false;
}

static void read_listed_wait(struct follower *follower, struct freertos *os,
                             uint32_t list, struct task_view *view)
{
    const struct field lists[] = { os->queue.receivers, os->queue.senders };
    struct object_view object;

    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        view->object = list - lists[i].offset;
        if (read_object(follower, os, follower_shape_of(follower, view->object),
                        view->object, &object)) {
            view->reason = object.kind;
            return;
        }
    }
    view->object = list - os->group_list.offset;
    view->reason = follower_shape_of(follower, view->object) == SHAPE_GROUP
                       ? IRTOS_REASON_FLAGS
                       : IRTOS_REASON_OTHER;
}

static void read_notified_wait(struct follower *follower, struct freertos *os,
                               uint32_t block, struct task_view *view)
{
    uint32_t stream = extra_of(os, block)->stream;

    view->reason = IRTOS_REASON_NOTIFICATION;
    for (size_t i = 0; stream && i < G_N_ELEMENTS(os->stream_waiters); i++) {
        if (follower_read(follower, stream, os->stream_waiters[i]) == block) {
            view->reason = IRTOS_REASON_STREAM;
            view->object = stream;
        }
    }
}

/* A wait with no time-out is in the suspended list. */
static enum task_state read_wait(struct follower *follower, struct freertos *os,
                                 uint32_t block, bool is_timed,
                                 struct task_view *view)
{
    uint32_t events = follower_read(follower, block, os->event_list);

    if (events == os->pending.offset) {
        return TASK_READY;
    }
    if (events) {
        read_listed_wait(follower, os, events, view);
    } else if (awaits_notification(follower, os, block)) {
        read_notified_wait(follower, os, block, view);
    } else if (is_timed) {
        view->reason = IRTOS_REASON_SLEEP;
    } else {
        return TASK_SUSPENDED;
    }
    return TASK_WAITING;
}

static void read_task(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view)
{
    struct freertos *os = data;
    uint32_t list = follower_read(follower, block, os->state_list);
    bool is_timed =
        list == os->delayed[0].offset || list == os->delayed[1].offset;

    view->priority = follower_read(follower, block, os->priority);
    view->base_priority = follower_read(follower, block, os->base_priority);
    if (!list) {
        /* A task that another deletes is left in no list. */
        if (os->is_deleting && block != follower_running(follower) &&
            follower_state_of(follower, block) != TASK_UNSETTLED) {
            view->state = TASK_ENDED;
        }
        return;
    }
    if (field_has(os->ready, 0, list)) {
        view->state = TASK_READY;
        view->timed_out = block == os->timing_out;
        os->timing_out = view->timed_out ? 0 : os->timing_out;
    } else if (is_timed || list == os->suspended.offset) {
        view->state = read_wait(follower, os, block, is_timed, view);
    } else if (list == os->ending.offset) {
        view->state = TASK_ENDED;
    } else {
        return;
    }
    read_stack_and_role(follower, os, block, view);
}

static int rank(const void *data, int32_t priority)
{
    const struct freertos *os = data;

    return (int)os->ready.count - 1 - priority;
}

/* Events. */

static void stored(struct follower *follower, void *data,
                   const struct access *store)
{
    struct freertos *os = data;

    if (store->address == os->task_count.offset &&
        store->value < store->old_value) {
        os->is_deleting = true;
        follower_review_tasks(follower);
        os->is_deleting = false;
    } else if (field_has(os->registry, 0, store->address)) {
        note_registered(follower, os, store->address);
    }
}

static void trapped(struct follower *follower, void *data,
                    const struct access *access)
{
    struct freertos *os = data;
    uint32_t address = access->address;

    switch (access->trap) {
    case TRAP_NEW_TASK:
        *extra_of(os, access->value) =
            (struct extra){ .first_store = os->frame_count };
        follower_create_task(follower, access->value);
        break;
    case TRAP_FIRST_FRAME:
        os->frames[os->frame_count++ % FRAME_STORES] = *access;
        break;
    case TRAP_TIME_OUT:
        os->timing_out = address - os->state_list.offset;
        break;
    case TRAP_SYSTEM_CALL:
        /* The kernel's own SVC, for a yield, leaves the line as it is. */
        if (access->caller) {
            follower_note_system_call(follower, access->caller);
        }
        break;
    case TRAP_NEW_LIST:
        note_new_list(follower, os, access);
        break;
    case TRAP_NEW_QUEUE:
        note_new_queue(follower, os, access);
        break;
    case TRAP_FULL:
        note_full(follower, os, access);
        break;
    case TRAP_NEW_STREAM:
        follower_create_object(follower, SHAPE_STREAM,
                               address - os->stream_buffer.offset,
                               access->caller);
        break;
    default:
        extra_of(os, access->value)->stream =
            address -
            os->stream_waiters[access->trap - TRAP_STREAM_SENDER].offset;
    }
}

static const struct followed_kernel followed = {
    .data_bytes = sizeof(struct freertos),
    .plan = make_plan,
    .rank = rank,
    .read_task = read_task,
    .read_object = read_object,
    .stored = stored,
    .trapped = trapped,
};

/*
 * pxCurrentTCB is set as tasks are created, long before they run. A compiler
 * may inline SCHEDULER, but must keep RUNNING, which is volatile.
 */
static void add_start(struct firmware *firmware)
{
    struct field running;

    if (types_find_variable(firmware->symbols, RUNNING, &running)) {
        g_string_append_printf(firmware->options, ",running=%u",
                               running.offset);
    } else if (!firmware_add_label(firmware, firmware->options, "scheduler",
                                   SCHEDULER)) {
        warn("the program has neither " RUNNING " nor " SCHEDULER
             ", so its start-up may be billed to a task");
    }
}

const struct kernel kernel_freertos = {
    .name = "FreeRTOS",
    .current_task = "pxCurrentTCB",
    .add_start = add_start,
    .source_patterns =
        (const char *const[]){ "tasks.c:vTaskSwitchContext",
                               "queue.c:xQueueGeneric*", "list.c:vList*",
                               "timers.c:xTimer*", "event_groups.c",
                               "stream_buffer.c:xStreamBuffer*", "croutine.c",
                               "port.c:xPortStartScheduler", "portasm.*",
                               "portisr.c", "portmacro.h", "heap_?.c",
                               "mpu_wrappers*.c", "freertos_*.h", NULL },
    .function_patterns =
        (const char *const[]){ "?Task*", "??Task*", "?Queue*", "??Queue*",
                               "?EventGroup*", "?StreamBuffer*", "?Timer*",
                               "?Port*", "??Port*", "prv*", NULL },
    .fatal_functions =
        (const char *const[]){ "vAssertCalled", "vApplicationStackOverflowHook",
                               "prvTaskExitError", NULL },
    .task_return = "prvTaskExitError",
    .signs_of_several_cores = (const char *const[]){ "pxCurrentTCBs", NULL },
    BY_WATCHES(followed),
};
