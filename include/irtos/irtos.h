/* SPDX-License-Identifier: MIT */
/*
 * iRTOS: the one header that an application needs.
 *
 * Each call says where it may be made:
 *
 *   Anywhere   main() before MK_Start(), a task, or an IRQ handler.
 *   No handler main() or a task.
 *   Task       a task.
 *   Waits      with MK_NO_WAIT, anywhere. With any other time-out, a task that
 *              has neither locked the scheduler nor turned interrupts off.
 *
 * A call from the wrong place returns MK_ERR_CONTEXT. A FIQ handler may make
 * no call at all.
 *
 * The caller supplies every object, and leaves it in place until it is
 * deleted. Names are kept by pointer and not copied. The fields of an object
 * are the kernel's, unless their comment says otherwise.
 */
#ifndef IRTOS_IRTOS_H
#define IRTOS_IRTOS_H

#include <irtos/budget.h>
#include <irtos/clock.h>
#include <irtos/console.h>
#include <irtos/flags.h>
#include <irtos/interrupt.h>
#include <irtos/mutex.h>
#include <irtos/period.h>
#include <irtos/pool.h>
#include <irtos/queue.h>
#include <irtos/semaphore.h>
#include <irtos/system.h>
#include <irtos/task.h>
#include <irtos/timer.h>
#include <irtos/trace.h>
#include <irtos/usage.h>

#endif
