/* SPDX-License-Identifier: MIT */
/*
 * CMSIS-RTOS2, version 2.1.3. The standard fixes every name, value and layout
 * here, so an application may use its own copy of this header instead.
 * <irtos/cmsis.h> has the sizes of control blocks.
 *
 * An IRQ handler may make the calls marked "Handlers", with a time-out of 0 if
 * they take one. Any other call tells it osErrorISR, or returns NULL or 0.
 *
 * Time-outs are in ticks. A call that gives up returns osErrorTimeout if it has
 * waited, and osErrorResource if its time-out was 0 or its object was deleted
 * meanwhile. One that would wait with the kernel locked or interrupts off
 * returns osError. An id that is not a live object's is osErrorParameter.
 *
 * A New call returns NULL if it fails. Its attributes may be NULL, and a field
 * that is 0 takes its default. Names are kept by pointer and not copied.
 */
#ifndef CMSIS_OS2_H_
#define CMSIS_OS2_H_

#include <stddef.h>
#include <stdint.h>

/* Applications expect this header to define it. */
#ifndef __NO_RETURN
#define __NO_RETURN __attribute__((__noreturn__))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Each Reserved value makes its type 32 bits wide, as enums here are short. */
typedef enum {
    osOK = 0,
    osError = -1,
    osErrorTimeout = -2,
    osErrorResource = -3,
    osErrorParameter = -4,
    osErrorNoMemory = -5,
    osErrorISR = -6,
    osStatusReserved = 0x7FFFFFFF
} osStatus_t;

#define osWaitForever 0xFFFFFFFFU

/* The kernel. */

/* Each is major * 10000000 + minor * 10000 + patch. */
typedef struct {
    uint32_t api;
    uint32_t kernel;
} osVersion_t;

typedef enum {
    osKernelError = -1,
    osKernelInactive,
    osKernelReady,
    osKernelRunning,
    osKernelLocked,
    osKernelSuspended,
    osKernelReserved = 0x7FFFFFFF
} osKernelState_t;

/* From main(). Makes the tick 1 ms, unless MK_Init() has chosen another. */
osStatus_t osKernelInitialize(void);

/* From main(), after that. It returns only to report an error. */
osStatus_t osKernelStart(void);

/* Either pointer may be NULL. Handlers, for both. */
osStatus_t osKernelGetInfo(osVersion_t *version, char *id, uint32_t id_bytes);
osKernelState_t osKernelGetState(void);

/*
 * Stop and allow switches between threads. Locks do not nest: the first two
 * return 1 if the kernel was locked, and the third goes back to such a state
 * and returns it. A negative result is an osStatus_t.
 */
int32_t osKernelLock(void);
int32_t osKernelUnlock(void);
int32_t osKernelRestoreLock(int32_t locked);

/*
 * The first stops switches, and returns the ticks until something is due, or
 * osWaitForever. The clock goes on, so the second adds nothing to it. Instead
 * it returns once `slept_ticks` have really passed since the first.
 */
uint32_t osKernelSuspend(void);
void osKernelResume(uint32_t slept_ticks);

/* Ticks, and counts of timer 0, with their rates in Hz. Handlers. */
uint32_t osKernelGetTickCount(void);
uint32_t osKernelGetTickFreq(void);
uint32_t osKernelGetSysTimerCount(void);
uint32_t osKernelGetSysTimerFreq(void);

/* Threads. */

typedef void *osThreadId_t;
typedef void (*osThreadFunc_t)(void *argument);

typedef enum {
    osThreadError = -1,
    osThreadInactive,
    osThreadReady,
    osThreadRunning,
    osThreadBlocked,
    osThreadTerminated,
    osThreadReserved = 0x7FFFFFFF
} osThreadState_t;

/* A larger number is more urgent. */
typedef enum {
    osPriorityError = -1,
    osPriorityNone = 0,
    osPriorityIdle = 1,
    osPriorityLow = 8,
    osPriorityLow1,
    osPriorityLow2,
    osPriorityLow3,
    osPriorityLow4,
    osPriorityLow5,
    osPriorityLow6,
    osPriorityLow7,
    osPriorityBelowNormal = 16,
    osPriorityBelowNormal1,
    osPriorityBelowNormal2,
    osPriorityBelowNormal3,
    osPriorityBelowNormal4,
    osPriorityBelowNormal5,
    osPriorityBelowNormal6,
    osPriorityBelowNormal7,
    osPriorityNormal = 24,
    osPriorityNormal1,
    osPriorityNormal2,
    osPriorityNormal3,
    osPriorityNormal4,
    osPriorityNormal5,
    osPriorityNormal6,
    osPriorityNormal7,
    osPriorityAboveNormal = 32,
    osPriorityAboveNormal1,
    osPriorityAboveNormal2,
    osPriorityAboveNormal3,
    osPriorityAboveNormal4,
    osPriorityAboveNormal5,
    osPriorityAboveNormal6,
    osPriorityAboveNormal7,
    osPriorityHigh = 40,
    osPriorityHigh1,
    osPriorityHigh2,
    osPriorityHigh3,
    osPriorityHigh4,
    osPriorityHigh5,
    osPriorityHigh6,
    osPriorityHigh7,
    osPriorityRealtime = 48,
    osPriorityRealtime1,
    osPriorityRealtime2,
    osPriorityRealtime3,
    osPriorityRealtime4,
    osPriorityRealtime5,
    osPriorityRealtime6,
    osPriorityRealtime7,
    osPriorityISR = 56,
    osPriorityReserved = 0x7FFFFFFF
} osPriority_t;

#define osThreadDetached 0U
#define osThreadJoinable 1U

#ifndef TZ_MODULEID_T
#define TZ_MODULEID_T
typedef uint32_t TZ_ModuleId_t;
#endif

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *stack_mem;
    uint32_t stack_size;     /* 4 KiB */
    osPriority_t priority;   /* osPriorityNormal */
    TZ_ModuleId_t tz_module; /* ignored: the ARM920T has no TrustZone */
    uint32_t reserved;
} osThreadAttr_t;

/* The thread ends when `entry` returns. */
osThreadId_t osThreadNew(osThreadFunc_t entry, void *argument,
                         const osThreadAttr_t *attr);

/*
 * Handlers, for both. The second gives them the thread that they interrupted.
 */
const char *osThreadGetName(osThreadId_t id);
osThreadId_t osThreadGetId(void);

osThreadState_t osThreadGetState(osThreadId_t id);

/* In bytes: the size that was asked for, and how much has never been used. */
uint32_t osThreadGetStackSize(osThreadId_t id);
uint32_t osThreadGetStackSpace(osThreadId_t id);

/* The second gives the priority in force, which may be inherited. */
osStatus_t osThreadSetPriority(osThreadId_t id, osPriority_t priority);
osPriority_t osThreadGetPriority(osThreadId_t id);

osStatus_t osThreadYield(void);

/* Either one also ends a wait in a call of this header, as a time-out would. */
osStatus_t osThreadSuspend(osThreadId_t id);
osStatus_t osThreadResume(osThreadId_t id);

/*
 * A joinable thread keeps its id and its memory after its end, until one of
 * these. osErrorResource if it is detached, or another thread is joining it.
 */
osStatus_t osThreadDetach(osThreadId_t id);
osStatus_t osThreadJoin(osThreadId_t id);

__NO_RETURN void osThreadExit(void);
osStatus_t osThreadTerminate(osThreadId_t id);

/* The threads of osThreadNew() that have not ended. */
uint32_t osThreadGetCount(void);
uint32_t osThreadEnumerate(osThreadId_t *ids, uint32_t capacity);

/*
 * Until the nth tick from now, and until the tick count is `tick`. It is
 * osErrorParameter if that is not in the future.
 */
osStatus_t osDelay(uint32_t ticks);
osStatus_t osDelayUntil(uint32_t tick);

/*
 * Flags: 31 for each thread, and 31 in each event flags object. A result with
 * bit 31 is an error. A Set returns the flags that are left once waiters have
 * taken theirs. A Clear or a Wait returns them as they were before it cleared.
 */

#define osFlagsWaitAny 0U
#define osFlagsWaitAll 1U
#define osFlagsNoClear 2U

#define osFlagsError 0x80000000U
#define osFlagsErrorUnknown 0xFFFFFFFFU
#define osFlagsErrorTimeout 0xFFFFFFFEU
#define osFlagsErrorResource 0xFFFFFFFDU
#define osFlagsErrorParameter 0xFFFFFFFCU
#define osFlagsErrorISR 0xFFFFFFFAU

/* Handlers. */
uint32_t osThreadFlagsSet(osThreadId_t id, uint32_t flags);

/* The calling thread's. */
uint32_t osThreadFlagsClear(uint32_t flags);
uint32_t osThreadFlagsGet(void);
uint32_t osThreadFlagsWait(uint32_t flags, uint32_t options, uint32_t timeout);

typedef void *osEventFlagsId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osEventFlagsAttr_t;

osEventFlagsId_t osEventFlagsNew(const osEventFlagsAttr_t *attr);
osStatus_t osEventFlagsDelete(osEventFlagsId_t id);

/* Handlers. */
const char *osEventFlagsGetName(osEventFlagsId_t id);
uint32_t osEventFlagsSet(osEventFlagsId_t id, uint32_t flags);
uint32_t osEventFlagsClear(osEventFlagsId_t id, uint32_t flags);
uint32_t osEventFlagsGet(osEventFlagsId_t id);
uint32_t osEventFlagsWait(osEventFlagsId_t id, uint32_t flags, uint32_t options,
                          uint32_t timeout);

/* Timers. Their callbacks run one at a time, in the task "timers". */

typedef void *osTimerId_t;
typedef void (*osTimerFunc_t)(void *argument);

typedef enum {
    osTimerOnce,
    osTimerPeriodic
} osTimerType_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osTimerAttr_t;

osTimerId_t osTimerNew(osTimerFunc_t callback, osTimerType_t type,
                       void *argument, const osTimerAttr_t *attr);
osStatus_t osTimerDelete(osTimerId_t id);

/* Starts or restarts it. `ticks` is 1 or more. */
osStatus_t osTimerStart(osTimerId_t id, uint32_t ticks);

/* osErrorResource if it is not running. */
osStatus_t osTimerStop(osTimerId_t id);
uint32_t osTimerIsRunning(osTimerId_t id);

/* Handlers. */
const char *osTimerGetName(osTimerId_t id);

/* Mutexes. */

typedef void *osMutexId_t;

#define osMutexRecursive 1U
#define osMutexPrioInherit 2U
#define osMutexRobust 8U /* without it, an owner that ends leaves it locked */

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osMutexAttr_t;

osMutexId_t osMutexNew(const osMutexAttr_t *attr);
osStatus_t osMutexDelete(osMutexId_t id);

/*
 * A wait that could only deadlock is osErrorResource at once: for a mutex that
 * the caller owns and that is not recursive, or in a circle of owners.
 */
osStatus_t osMutexAcquire(osMutexId_t id, uint32_t timeout);

/* osErrorResource if the caller is not the owner. */
osStatus_t osMutexRelease(osMutexId_t id);
osThreadId_t osMutexGetOwner(osMutexId_t id);

/* Handlers. */
const char *osMutexGetName(osMutexId_t id);

/* Semaphores. */

typedef void *osSemaphoreId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} osSemaphoreAttr_t;

osSemaphoreId_t osSemaphoreNew(uint32_t limit, uint32_t count,
                               const osSemaphoreAttr_t *attr);
osStatus_t osSemaphoreDelete(osSemaphoreId_t id);

/* Handlers. A release at the limit is osErrorResource. */
const char *osSemaphoreGetName(osSemaphoreId_t id);
osStatus_t osSemaphoreAcquire(osSemaphoreId_t id, uint32_t timeout);
osStatus_t osSemaphoreRelease(osSemaphoreId_t id);
uint32_t osSemaphoreGetCount(osSemaphoreId_t id);

/* Pools of blocks. A block's size is rounded up to a multiple of 4. */

typedef void *osMemoryPoolId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *mp_mem;
    uint32_t mp_size;
} osMemoryPoolAttr_t;

osMemoryPoolId_t osMemoryPoolNew(uint32_t blocks, uint32_t block_bytes,
                                 const osMemoryPoolAttr_t *attr);
osStatus_t osMemoryPoolDelete(osMemoryPoolId_t id);

/* Handlers. The count is of blocks in use, and the space of free ones. */
const char *osMemoryPoolGetName(osMemoryPoolId_t id);
void *osMemoryPoolAlloc(osMemoryPoolId_t id, uint32_t timeout);
osStatus_t osMemoryPoolFree(osMemoryPoolId_t id, void *block);
uint32_t osMemoryPoolGetCapacity(osMemoryPoolId_t id);
uint32_t osMemoryPoolGetBlockSize(osMemoryPoolId_t id);
uint32_t osMemoryPoolGetCount(osMemoryPoolId_t id);
uint32_t osMemoryPoolGetSpace(osMemoryPoolId_t id);

/*
 * Queues of messages of any one size. The highest priority comes out first, and
 * equal ones in the order that they went in.
 */

typedef void *osMessageQueueId_t;

typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
    void *mq_mem;
    uint32_t mq_size;
} osMessageQueueAttr_t;

osMessageQueueId_t osMessageQueueNew(uint32_t messages, uint32_t message_bytes,
                                     const osMessageQueueAttr_t *attr);
osStatus_t osMessageQueueDelete(osMessageQueueId_t id);

/* Drops the messages, which makes room for senders that wait. */
osStatus_t osMessageQueueReset(osMessageQueueId_t id);

/* Handlers. A get's `priority` may be NULL. */
const char *osMessageQueueGetName(osMessageQueueId_t id);
osStatus_t osMessageQueuePut(osMessageQueueId_t id, const void *message,
                             uint8_t priority, uint32_t timeout);
osStatus_t osMessageQueueGet(osMessageQueueId_t id, void *message,
                             uint8_t *priority, uint32_t timeout);
uint32_t osMessageQueueGetCapacity(osMessageQueueId_t id);
uint32_t osMessageQueueGetMsgSize(osMessageQueueId_t id);
uint32_t osMessageQueueGetCount(osMessageQueueId_t id);
uint32_t osMessageQueueGetSpace(osMessageQueueId_t id);

#ifdef __cplusplus
}
#endif

#endif
