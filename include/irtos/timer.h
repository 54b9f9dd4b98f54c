/* SPDX-License-Identifier: MIT */
/*
 * Software timers. Callbacks run one at a time in a task named "timers", which
 * the first MK_TimerCreate() starts, so their time has its own row. It has
 * 4 KiB of stack and priority 0; MK_TaskSetPriority(MK_TimerTask(), ...)
 * changes that. A callback may wait, but holds up the others while it does.
 */
#ifndef IRTOS_TIMER_H
#define IRTOS_TIMER_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef struct {
    MK_ALARM alarm;
    uint32_t period_ticks;
    void (*callback)(void *argument);
    void *argument;
} MK_TIMER;

/*
 * The timer starts stopped. MK_ERR_STATE if it is running; finding that out
 * keeps interrupts off for a step for each timer and time-out. No handler.
 */
MK_STATUS MK_TimerCreate(MK_TIMER *timer, void (*callback)(void *argument),
                         void *argument);

/*
 * Starts or restarts a timer: it is due at the nth tick from now, 1 or more,
 * and then every `period_ticks` unless that is 0. A periodic timer does not
 * drift, and a late one is called once for each period. Anywhere.
 */
MK_STATUS MK_TimerStart(MK_TIMER *timer, uint32_t ticks, uint32_t period_ticks);

/*
 * No callback is begun after this, though one that the timer task has already
 * taken up runs. The timer's memory is then free. MK_ERR_STATE if it was not
 * running. Anywhere.
 */
MK_STATUS MK_TimerStop(MK_TIMER *timer);

/* Whether MK_TimerStop() would succeed. Anywhere. */
bool MK_TimerIsRunning(const MK_TIMER *timer);

/* NULL before the first MK_TimerCreate(). Anywhere. */
MK_TASK *MK_TimerTask(void);

MK_END_DECLS

#endif
