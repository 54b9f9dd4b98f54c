/* SPDX-License-Identifier: MIT */
/* The toy scheduler as FreeRTOS 11, or with VERSION_8 as that. */
#include "toy.h"

#ifdef VERSION_8
#define pxContainer pvContainer
#define xStateListItem xGenericListItem
#define ucNotifyState eNotifyState
#define cRxLock xRxLock
#define cTxLock xTxLock
#define prvInitialiseNewTask prvInitialiseTCBVariables
#define EventGroupDef_t xEventGroupDefinition
#define TAIL pcTail
typedef int32_t lock_t;
#else
#define TAIL u.xQueue.pcTail
typedef int8_t lock_t;
#endif

#define ITEM_BYTES 4
#define STACK_WORDS (TOY_STACK_BYTES / 4)

struct xLIST_ITEM {
    uint32_t xItemValue;
    void *pvOwner;
    volatile void *pxContainer;
};

struct xLIST {
    uint32_t uxNumberOfItems;
    volatile void *pxIndex;
    struct {
        uint32_t xItemValue;
    } xListEnd;
};

typedef volatile struct tskTaskControlBlock {
    uint32_t *pxTopOfStack;
    struct xLIST_ITEM xStateListItem, xEventListItem;
    uint32_t uxPriority;
    uint32_t *pxStack;
    char pcTaskName[12];
    uint32_t uxBasePriority;
    uint8_t ucNotifyState[2];
#ifdef MPU
    uint32_t *pxEndOfStack;
    struct {
        uint32_t ulContext[2];
    } xMPUSettings;
#endif
} TCB_t;

typedef volatile struct QueueDefinition {
    volatile void *pcHead;
#ifdef VERSION_8
    volatile void *pcTail;
#else
    union {
        struct {
            volatile void *pcTail;
        } xQueue;
    } u;
#endif
    struct xLIST xTasksWaitingToSend, xTasksWaitingToReceive;
    uint32_t uxMessagesWaiting, uxLength, uxItemSize;
    lock_t cRxLock, cTxLock;
} * QueueHandle_t;

typedef volatile struct EventGroupDef_t {
    uint32_t uxEventBits;
    struct xLIST xTasksWaitingForBits;
} * EventGroupHandle_t;

typedef volatile struct StreamBufferDef_t {
    TCB_t *xTaskWaitingToReceive, *xTaskWaitingToSend;
    volatile void *pucBuffer;
} * StreamBufferHandle_t;

TCB_t *volatile pxCurrentTCB;
static volatile struct xLIST pxReadyTasksLists[TOY_PRIORITIES];
static volatile struct xLIST xDelayedTaskList1, xDelayedTaskList2;
static volatile struct xLIST xPendingReadyList, xSuspendedTaskList;
static volatile struct xLIST xTasksWaitingTermination;
static volatile uint32_t uxCurrentNumberOfTasks, xSchedulerRunning;

volatile struct QUEUE_REGISTRY_ITEM {
    const char *pcQueueName;
    QueueHandle_t xHandle;
} xQueueRegistry[TOY_OBJECTS];

/* Blocks come from a heap, so that no variable names them. */
#define BLOCK_WORDS 32
static uint32_t heap[1 + (TOY_TASKS + TOY_OBJECTS) * BLOCK_WORDS];

/* One of these holds the handle that has no name, if EXTRA_ROUNDS says so. */
typedef void *MessageBufferHandle_t, *QueueSetHandle_t, *osMutexId_t,
    *osSemaphoreId_t, *osMessageQueueId_t, *osEventFlagsId_t;

volatile union {
    struct {
        void *none;
        QueueHandle_t queue;
        EventGroupHandle_t group;
        StreamBufferHandle_t stream;
        MessageBufferHandle_t messages;
        QueueSetHandle_t set;
        osMutexId_t os_mutex;
        osSemaphoreId_t os_semaphore;
        osMessageQueueId_t os_queue;
        osEventFlagsId_t os_flags;
    };
    uintptr_t words[10];
} held;

#ifndef IDLE_NAME
#define IDLE_NAME "background"
#endif

const char *const disguise_idle_name = IDLE_NAME;
const bool disguise_hands_over = false;

static TCB_t *block_of(const struct toy_task *task)
{
    return (TCB_t *)&heap[1 + task->slot * BLOCK_WORDS];
}

static void *object_of(const struct toy_object *object)
{
    return &heap[1 + (TOY_TASKS + object->slot) * BLOCK_WORDS];
}

/* What stands for the semaphore that has no name: 0, or one of these. */
#ifndef ALARM
#define ALARM 0
#endif
enum {
    AS_GROUP = 1,
    AS_STREAM,
    AS_NOTIFICATION
};

static int form_of(const struct toy_object *object)
{
    return ALARM * (object && !object->name);
}

static void vListInitialise(volatile struct xLIST *list)
{
    list->pxIndex = &list->xListEnd;
    list->xListEnd.xItemValue = UINT32_MAX;
}

void disguise_init(void)
{
    vListInitialise(&xDelayedTaskList2);
    vListInitialise(&xPendingReadyList);
}

static __attribute__((noipa)) void prvIdleTask(void)
{
    for (;;) {
    }
}

void disguise_idle(void)
{
}

#ifdef FATAL
__attribute__((noipa)) void FATAL(void)
{
    for (;;) {
    }
}
#endif

__attribute__((noipa)) void xPortStartScheduler(void)
{
    xSchedulerRunning = 1;
}

void disguise_start(void)
{
    xPortStartScheduler();
#ifdef FATAL
    FATAL();
#endif
}

/* Tasks. */

static uint32_t *pxPortInitialiseStack(uint32_t *top, void (*function)(void))
{
    return toy_first_frame(top, function);
}

static void prvInitialiseNewTask(TCB_t *block, struct toy_task *task)
{
    const char *name = task->name;

    block->pxStack = task->stack;
    for (size_t i = 0; i < sizeof block->pcTaskName; i++) {
        block->pcTaskName[i] = *name ? *name++ : '\0';
    }
    block->uxPriority = block->uxBasePriority = task->priority;
    block->xStateListItem.pvOwner = (void *)block;
    block->xEventListItem.pvOwner = (void *)block;
}

void disguise_create(struct toy_task *task)
{
    TCB_t *block = block_of(task);

    prvInitialiseNewTask(block, task);
    block->pxTopOfStack = task->sp = pxPortInitialiseStack(
        task->stack + STACK_WORDS - 2,
        task->function == disguise_idle ? prvIdleTask : task->function);
#ifdef MPU
    block->pxEndOfStack = task->stack + STACK_WORDS - 2;
    block->pxTopOfStack = (uint32_t *)block->xMPUSettings.ulContext;
#endif
    uxCurrentNumberOfTasks++;
    if (!xSchedulerRunning &&
        (!pxCurrentTCB || pxCurrentTCB->uxPriority < block->uxPriority)) {
        pxCurrentTCB = block;
    }
    disguise_set_state(task);
}

__attribute__((noipa)) void vTaskSwitchContext(struct toy_task *next)
{
#ifndef MPU
    if (toy_running) {
        pxCurrentTCB->pxTopOfStack = toy_running->sp;
    }
#endif
    pxCurrentTCB = block_of(next);
}

void disguise_switch(struct toy_task *next)
{
    vTaskSwitchContext(next);
}

#ifndef STREAM_WAITER
#define STREAM_WAITER xTaskWaitingToReceive
#endif

static void xStreamBufferReceive(StreamBufferHandle_t stream)
{
    stream->STREAM_WAITER = pxCurrentTCB;
}

static void join_waiters(const struct toy_task *task, TCB_t *block)
{
    QueueHandle_t queue = object_of(task->object);
    EventGroupHandle_t group = object_of(task->object);

    if (form_of(task->object) == AS_STREAM) {
        xStreamBufferReceive(object_of(task->object));
    }
    if (form_of(task->object) >= AS_STREAM) {
        block->ucNotifyState[1] = 1;
    } else if (form_of(task->object) == AS_GROUP) {
        block->xEventListItem.pxContainer = &group->xTasksWaitingForBits;
    } else {
        queue->cRxLock = queue->cTxLock = 0;
        block->xEventListItem.pxContainer =
            task->sends ? &queue->xTasksWaitingToSend
                        : &queue->xTasksWaitingToReceive;
        queue->cRxLock = queue->cTxLock = -1;
    }
}

/* NULL for a task that another deletes. */
static volatile struct xLIST *list_for(const struct toy_task *task)
{
    switch (task->state) {
    case TOY_READY:
        return &pxReadyTasksLists[task->priority];
    case TOY_WAITING:
        return task->ticks_left == TOY_FOR_EVER ? &xSuspendedTaskList
               : task->slot % 2                 ? &xDelayedTaskList1
                                                : &xDelayedTaskList2;
    case TOY_SUSPENDED:
        return &xSuspendedTaskList;
    default:
        return task == toy_running ? &xTasksWaitingTermination : NULL;
    }
}

static void xTaskIncrementTick(TCB_t *block)
{
    block->xStateListItem.pxContainer = NULL;
}

__attribute__((used)) void move_task(struct toy_task *task)
{
    TCB_t *block = block_of(task);

    if (task->state == TOY_READY && task->timed_out) {
        xTaskIncrementTick(block);
    }
    if (task->object) {
        join_waiters(task, block);
    } else {
        block->xEventListItem.pxContainer = NULL;
        block->ucNotifyState[1] = 0;
    }
    block->xStateListItem.pxContainer = NULL;
    block->xStateListItem.pxContainer = list_for(task);
    uxCurrentNumberOfTasks -= task->state == TOY_FREE;
}

#ifdef SVC_HANDLER
static __attribute__((noipa)) void SVC_HANDLER(const volatile uint8_t *number)
{
    (void)*number;
}

/* No backtrace gets past this, as none does from a system call's own stack. */
__attribute__((naked, noipa)) void vSystemCallEnter(struct toy_task *task
                                                    __attribute__((unused)))
{
    __asm__("push {r4, lr}\n bl move_task\n pop {r4, pc}");
}
#endif

void disguise_set_state(struct toy_task *task)
{
#ifdef SVC_HANDLER
    SVC_HANDLER((const uint8_t *)task);
    vSystemCallEnter(task);
#else
    move_task(task);
#endif
}

void disguise_set_priority(struct toy_task *task)
{
    block_of(task)->uxPriority = task->priority;
    disguise_set_state(task);
}

/* Objects. */

static void xQueueGenericReset(QueueHandle_t queue)
{
    queue->cRxLock = -1;
    queue->cTxLock = -1;
    vListInitialise(&queue->xTasksWaitingToSend);
    vListInitialise(&queue->xTasksWaitingToReceive);
}

static void prvInitialiseNewStreamBuffer(StreamBufferHandle_t stream)
{
    stream->pucBuffer = stream + 1;
}

static void new_queue(struct toy_object *object)
{
    QueueHandle_t queue = object_of(object);

    queue->pcHead = object->kind == TOY_MUTEX ? NULL : queue + 1;
    queue->uxLength = object->limit;
    queue->uxItemSize = object->kind == TOY_QUEUE ? ITEM_BYTES : 0;
    queue->TAIL = (char *)queue->pcHead + object->limit * queue->uxItemSize;
    xQueueGenericReset(queue);
    disguise_update(object);
    xQueueRegistry[object->slot].pcQueueName = object->name;
    xQueueRegistry[object->slot].xHandle = object->name ? queue : NULL;
}

void disguise_new(struct toy_object *object)
{
    EventGroupHandle_t group = object_of(object);

    if (form_of(object) == AS_GROUP) {
        vListInitialise(&group->xTasksWaitingForBits);
    } else if (form_of(object) == AS_STREAM) {
        prvInitialiseNewStreamBuffer(object_of(object));
    } else if (!form_of(object)) {
        new_queue(object);
    }
    if (!object->name && EXTRA_ROUNDS < 10) {
        held.words[EXTRA_ROUNDS] = (uintptr_t)object_of(object);
    }
}

void disguise_update(struct toy_object *object)
{
    QueueHandle_t queue = object_of(object);

    if (!form_of(object)) {
        queue->uxMessagesWaiting = object->count;
    }
    if (object->kind == TOY_MUTEX) {
        queue->TAIL = object->owner ? block_of(object->owner) : NULL;
    }
}

static bool xQueueGenericSend(QueueHandle_t queue)
{
    return queue->uxMessagesWaiting < queue->uxLength;
}

bool disguise_has_room(struct toy_object *queue)
{
    return xQueueGenericSend(object_of(queue));
}
