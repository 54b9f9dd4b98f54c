/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as uC/OS-III. With RARE it has no idle task, its blocks do
 * not describe their stacks, and the semaphore that has no name is another kind
 * of wait each time.
 */
#include "toy.h"

#ifndef RARE
#define RARE 0
#endif

#define STACK_WORDS (TOY_STACK_BYTES / 4)
#define OWN_PRIORITY(priority) (TOY_PRIORITIES - 1 - (priority))

enum {
    READY,
    DELAYED,
    PENDING,
    PENDING_TIMEOUT,
    SUSPENDED,
    DELETED = 255,
};

enum {
    ON_NOTHING,
    ON_FLAG,
    ON_TASK_Q,
    ON_COND,
    ON_MUTEX,
    ON_Q,
    ON_SEM,
    ON_TASK_SEM,
};

typedef uint32_t CPU_STK;

typedef volatile struct os_pend_obj {
    uint32_t Type;
    const char *NamePtr;
} OS_PEND_OBJ;

typedef volatile struct os_tcb {
    const char *NamePtr;
    CPU_STK *StkPtr;
    OS_PEND_OBJ *PendObjPtr;
    uint8_t PendOn, PendStatus, TaskState, Prio, BasePrio;
    volatile struct os_mutex *MutexGrpHeadPtr;
#if !RARE
    CPU_STK *StkBasePtr;
    uint32_t StkSize;
#endif
} OS_TCB;

typedef volatile struct os_mutex {
    uint32_t Type;
    const char *NamePtr;
    OS_TCB *OwnerTCBPtr;
} OS_MUTEX;

OS_TCB *volatile OSTCBCurPtr, *volatile OSTCBHighRdyPtr;

volatile struct os_rdy_list {
    OS_TCB *HeadPtr, *TailPtr;
} OSRdyList[TOY_PRIORITIES];

#if RARE
#define OSIdleTaskTCB unknown_to_the_kernel
#endif
OS_TCB OSIdleTaskTCB;

static OS_TCB blocks[TOY_TASKS];
static OS_MUTEX objects[TOY_OBJECTS];
static CPU_STK stacks[TOY_TASKS][STACK_WORDS] __attribute__((aligned(8)));

const char *const disguise_idle_name = "uC/OS-III Idle Task";
const bool disguise_hands_over = true;

static OS_TCB *block_of(const struct toy_task *task)
{
    return task->slot ? &blocks[task->slot] : &OSIdleTaskTCB;
}

void disguise_init(void)
{
}

void disguise_idle(void)
{
    for (;;) {
    }
}

void disguise_start(void)
{
}

/* Tasks. */

/* The toy's idle task then stands for the loop in the last task's call. */
static bool is_hidden(const struct toy_task *task)
{
    return RARE && !task->slot;
}

void disguise_create(struct toy_task *task)
{
    OS_TCB *block = block_of(task);

    block->StkPtr = task->sp =
        toy_first_frame(stacks[task->slot] + STACK_WORDS, task->function);
    block->TaskState = READY;
    block->NamePtr = task->name;
    block->Prio = block->BasePrio = OWN_PRIORITY(task->priority);
#if !RARE
    block->StkBasePtr = stacks[task->slot];
    block->StkSize = STACK_WORDS;
#endif
    if (!is_hidden(task)) {
        OSRdyList[block->Prio].TailPtr = NULL;
        OSRdyList[block->Prio].TailPtr = block;
    }
}

void disguise_switch(struct toy_task *next)
{
    OSTCBHighRdyPtr = is_hidden(next) ? OSTCBCurPtr : block_of(next);
    OSTCBCurPtr = OSTCBHighRdyPtr;
}

/* The state comes before the object. */
static void pend(OS_TCB *block, const struct toy_task *task)
{
    static const uint8_t rare[] = { ON_FLAG, ON_COND, ON_TASK_Q, ON_TASK_SEM };
    static unsigned waits;
    const struct toy_object *object = task->object;

    block->PendOn = RARE && !object->name       ? rare[waits++ % sizeof rare]
                    : object->kind == TOY_QUEUE ? ON_Q
                    : object->kind == TOY_MUTEX ? ON_MUTEX
                                                : ON_SEM;
    block->TaskState = task->slot % 2 ? PENDING : PENDING_TIMEOUT;
    if (block->PendOn != ON_TASK_Q && block->PendOn != ON_TASK_SEM) {
        block->PendObjPtr = (OS_PEND_OBJ *)&objects[object->slot];
    }
}

static void clear(OS_TCB *block)
{
    block->NamePtr = "?Task";
#if !RARE
    block->StkBasePtr = NULL;
#endif
    block->Prio = block->BasePrio = TOY_PRIORITIES;
    block->TaskState = READY;
}

void disguise_set_state(struct toy_task *task)
{
    OS_TCB *block = block_of(task);

    block->PendObjPtr = NULL;
    if (task->object) {
        pend(block, task);
    } else if (task->state == TOY_FREE) {
        clear(block);
        block->TaskState = DELETED;
    } else {
        block->TaskState = task->state == TOY_READY     ? READY
                           : task->state == TOY_WAITING ? DELAYED
                                                        : SUSPENDED;
    }
}

void disguise_set_priority(struct toy_task *task)
{
    block_of(task)->Prio = OWN_PRIORITY(task->priority);
}

/* Objects. */

void disguise_new(struct toy_object *object)
{
    objects[object->slot].NamePtr = object->name;
}

void disguise_update(struct toy_object *object)
{
    OS_MUTEX *mutex = &objects[object->slot];

    if (mutex->OwnerTCBPtr) {
        mutex->OwnerTCBPtr->MutexGrpHeadPtr = NULL;
    }
    if (object->owner) {
        block_of(object->owner)->MutexGrpHeadPtr = mutex;
    }
    mutex->OwnerTCBPtr = object->owner ? block_of(object->owner) : NULL;
}

static __attribute__((noipa)) void CPU_SW_Exception(void)
{
    for (;;) {
    }
}

/* The kernel gives no depths, so a full queue can stand for its fatal error. */
bool disguise_has_room(struct toy_object *queue)
{
    if (queue->count == queue->limit) {
        CPU_SW_Exception();
    }
    return true;
}
