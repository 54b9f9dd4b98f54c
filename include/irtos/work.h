/* SPDX-License-Identifier: MIT */
/*
 * Deferring work from a handler to a task.
 *
 * A worker is a task that calls the functions submitted to it, in order, and
 * has its own row in the usage. A function may wait, but holds up the others
 * while it does. Each MK_WORK is its own place in the line, so that cannot
 * overflow.
 */
#ifndef IRTOS_WORK_H
#define IRTOS_WORK_H

#include <irtos/task.h>

MK_BEGIN_DECLS

typedef struct {
    MK_TASK task; /* may be given to the calls for tasks */
    MK_OBJECT object;
    MK_LINK pending;
} MK_WORKER;

typedef struct {
    MK_LINK link;
    void (*function)(void *argument);
    void *argument;
} MK_WORK;

/* static MK_WORK work = MK_WORK_INIT(parse, &port); */
/* clang-format off */
#define MK_WORK_INIT(function, argument) { { NULL, NULL }, function, argument }
/* clang-format on */

/*
 * The arguments and the errors are those of MK_TaskCreate(). Cancel a worker's
 * pending work before you delete its task. No handler.
 */
MK_STATUS MK_WorkerCreate(MK_WORKER *worker, const char *name, void *stack,
                          size_t stack_bytes, unsigned priority);

/*
 * Has the worker call the function once. MK_ERR_STATE if the work is pending
 * already, and then one call serves both. It stops being pending just before
 * its function starts, so no submission is missed. MK_ERR_DELETED if the
 * worker's task has ended. Constant time. Anywhere.
 */
MK_STATUS MK_WorkSubmit(MK_WORKER *worker, MK_WORK *work);

/*
 * MK_ERR_STATE if the work was not pending, though its function may be running.
 * Either way its memory is now free. Anywhere.
 */
MK_STATUS MK_WorkCancel(MK_WORK *work);

MK_END_DECLS

#endif
