/* SPDX-License-Identifier: MIT */
/* Groups of 32 event flags, and the 32 flags that each task has. */
#ifndef IRTOS_FLAGS_H
#define IRTOS_FLAGS_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* Options of MK_FlagsWait(). */
#define MK_FLAGS_ANY 0U
#define MK_FLAGS_ALL 1U
#define MK_FLAGS_CLEAR 2U /* clear the flags waited for, on success */

/* As MK_FLAGS_CLEAR, and the waiters behind this one do not see those flags. */
#define MK_FLAGS_CONSUME 4U

typedef struct {
    MK_OBJECT object;
    MK_LINK unchecked; /* waiters that a set under way has yet to look at */
    uint32_t value;
    uint32_t offered; /* the value that they are checked against */
} MK_FLAGS;

/* What a waiter asks for. It is public only so that a wait set has a size. */
struct mk_flags_request {
    uint32_t wanted;
    unsigned options;
    uint32_t *value;
};

/* All flags start clear. Anywhere. */
MK_STATUS MK_FlagsCreate(MK_FLAGS *flags, const char *name);

/* Waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_FlagsDelete(MK_FLAGS *flags);

/*
 * Offers the new value to the waiters, by priority and then in order, and wakes
 * each that it satisfies. One waiter's MK_FLAGS_CLEAR hides nothing from the
 * next, and its MK_FLAGS_CONSUME does. Anywhere.
 */
MK_STATUS MK_FlagsSet(MK_FLAGS *flags, uint32_t mask);

/* Anywhere. */
MK_STATUS MK_FlagsClear(MK_FLAGS *flags, uint32_t mask);
uint32_t MK_FlagsValue(const MK_FLAGS *flags);

/*
 * Waits for any or all of the flags in `mask`, which may not be 0. On success
 * `*value`, unless NULL, gets the whole group as it was before any clearing.
 * Waits.
 */
MK_STATUS MK_FlagsWait(MK_FLAGS *flags, uint32_t mask, unsigned options,
                       uint32_t *value, uint32_t timeout_ticks);

/*
 * A task's own flags need no object, and only that task waits for them, so a
 * set takes constant time. They start clear. The calls are like those above.
 */

/* MK_ERR_STATE if the task has ended. Anywhere. */
MK_STATUS MK_TaskFlagsSet(MK_TASK *task, uint32_t mask);

/* Both return the flags as they were. Anywhere. */
uint32_t MK_TaskFlagsClear(MK_TASK *task, uint32_t mask);
uint32_t MK_TaskFlagsValue(const MK_TASK *task);

/* For the caller's flags. A timeline calls them "task flags". Task; waits. */
MK_STATUS MK_TaskFlagsWait(uint32_t mask, unsigned options, uint32_t *value,
                           uint32_t timeout_ticks);

MK_END_DECLS

#endif
