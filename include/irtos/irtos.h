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
 * A call from the wrong place returns MK_ERR_CONTEXT, though outside a debug
 * build one that turns out not to need its wait may succeed. A hook counts as a
 * task that may not wait; see hooks.h. A FIQ handler may make no call at all,
 * and only a debug build checks that.
 *
 * The caller supplies every object, and leaves it in place until it is
 * deleted. Its memory is then free at once, even if a task that waited for it
 * has yet to run; if that task had already been served, its call still
 * succeeds. Names are kept by pointer and not copied, and may be "" but not
 * NULL. The fields of an object are the kernel's, unless their comment says
 * otherwise.
 *
 * An object's memory may hold anything before it is created. Creating one that
 * is in use fails with MK_ERR_STATE and changes nothing. In use means that a
 * task waits for it or owns it, or that it is a live task, a running timer, an
 * attached MK_IRQ, or a task's period or budget. Any other object is made anew,
 * so a queue loses its messages and a pool takes back its blocks. The check
 * takes a step for each task, unless the memory is all zeros.
 */
#ifndef IRTOS_IRTOS_H
#define IRTOS_IRTOS_H

#include <irtos/budget.h>
#include <irtos/clock.h>
#include <irtos/console.h>
#include <irtos/driver.h>
#include <irtos/flags.h>
#include <irtos/flash.h>
#include <irtos/gpio.h>
#include <irtos/hooks.h>
#include <irtos/interrupt.h>
#include <irtos/led.h>
#include <irtos/mutex.h>
#include <irtos/period.h>
#include <irtos/pool.h>
#include <irtos/queue.h>
#include <irtos/semaphore.h>
#include <irtos/stream.h>
#include <irtos/switch.h>
#include <irtos/system.h>
#include <irtos/task.h>
#include <irtos/timer.h>
#include <irtos/timer2.h>
#include <irtos/trace.h>
#include <irtos/usage.h>
#include <irtos/waitset.h>
#include <irtos/work.h>

#endif
