/* SPDX-License-Identifier: MIT */
/*
 * Whether the firmware had come to a stop by the end of its run.
 *
 * The trace does not say who holds a semaphore, or whether a wait has a
 * time-out. So this is a suspicion, good for telling why something that was
 * expected never happened, and no alarm by itself.
 */
#ifndef STANDSTILL_H
#define STANDSTILL_H

#include "causes.h"

struct stuck_task {
    struct who who;
    struct span wait;
    bool was_woken; /* from any earlier wait */
};

struct standstill *standstill_new(void);
void standstill_free(struct standstill *standstill);

void standstill_add_wait(struct standstill *standstill,
                         const struct spans *spans, const struct span *wait);
void standstill_forget_task(struct standstill *standstill, uint32_t id);
void standstill_forget_object(struct standstill *standstill, uint32_t address);

/*
 * Of struct stuck_task, once the spans are finished. NULL if nothing stopped.
 */
const GArray *standstill_find(const struct standstill *standstill,
                              const struct snapshot *last);

#endif
