/* SPDX-License-Identifier: MIT */
/*
 * What CMSIS-RTOS2 leaves to each kernel: how much memory its objects take, and
 * how its threads and priorities map to the native ones.
 *
 * Memory that the application gives as cb_mem, mp_mem or mq_mem is aligned to 4
 * bytes, and has at least the size below. A stack_mem has MK_MIN_STACK_BYTES or
 * more; one made by MK_STACK() gets its guard. Otherwise New returns NULL.
 */
#ifndef IRTOS_CMSIS_H
#define IRTOS_CMSIS_H

#include <irtos/task.h>

MK_BEGIN_DECLS

/* For cb_size. Each is a multiple of 4. */
#define MK_OS_THREAD_BYTES 296U
#define MK_OS_TIMER_BYTES 48U
#define MK_OS_EVENT_FLAGS_BYTES 44U
#define MK_OS_MUTEX_BYTES 80U
#define MK_OS_SEMAPHORE_BYTES 40U
#define MK_OS_MEMORY_POOL_BYTES 64U
#define MK_OS_MESSAGE_QUEUE_BYTES 120U

/* For mp_size and mq_size. */
#define MK_OS_POOL_DATA_BYTES(blocks, block_bytes) \
    ((blocks) * (((block_bytes) + 3U) / 4U * 4U))
#define MK_OS_QUEUE_DATA_BYTES(messages, message_bytes) \
    MK_OS_POOL_DATA_BYTES(messages, (message_bytes) + 12U)

/* A thread's stack if stack_size is 0. It has room for printf(). */
#define MK_OS_DEFAULT_STACK_BYTES 4096U

/* The time slice with which threads of one priority take turns. */
#define MK_OS_SLICE_TICKS 5U

/* The native priority of an osPriority_t: from 127 for idle to 72 for ISR. */
#define MK_OS_PRIORITY(priority) (128U - (unsigned)(priority))

/*
 * The task of an osThreadId_t, for the native calls. NULL if the id is neither
 * a thread's nor a live native task's. Anywhere.
 */
MK_TASK *MK_OsThreadTask(void *thread_id);

MK_END_DECLS

#endif
