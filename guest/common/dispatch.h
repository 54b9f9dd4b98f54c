/* SPDX-License-Identifier: MIT */
/*
 * What a port calls in the kernel. The vectors and the switch read the counter
 * and change stacks, and these calls do the rest. All interrupts are masked in
 * each, unless its comment says otherwise, and the port makes the call on a
 * stack of its own, as a task's may have no room.
 *
 * A port also calls main(), MK_Exit() when that returns, and MK_TaskExit() when
 * a task's entry function returns.
 */
#ifndef MK_DISPATCH_H
#define MK_DISPATCH_H

#include <irtos/irtos.h>

/* kernel/system/start.c */

/* The stacks and the memory are ready, and main() comes next. */
void mk_boot(void);

/* The first task is about to run. */
void mk_first_slice(void);

/* kernel/sched/dispatch.c. `count` is the port's reading of the counter. */

/* The switch has saved old->t_Sp, and made next->t_Sp the tasks' stack pointer.
 */
void mk_task_switch(MK_TASK *next, MK_TASK *old, bool preempted,
                    uint32_t count);

/*
 * An interrupt takes these steps, with its handler between the first two.
 *
 * `reloaded` is mk_board_reloaded() from before the source was acknowledged,
 * and `address` is that of the interrupted instruction. mk_irq_leave() gives
 * the account to return to. If that is not the `interrupted` one, both are
 * tasks, and the port changes stacks and calls mk_irq_switch().
 *
 * Last the port calls mk_account_charge(), reads the counter, and calls
 * mk_irq_return(), and does those three again until the result is true. That
 * last call always takes the same time, which the calibration measures.
 */
void mk_irq_enter(MK_IRQ *irq, uint32_t count, bool reloaded,
                  uintptr_t address);
MK_ACCOUNT *mk_irq_leave(MK_ACCOUNT *interrupted);
void mk_irq_switch(MK_TASK *next, MK_TASK *old);
bool mk_irq_return(uint32_t count, MK_ACCOUNT *account);

/* kernel/time/account.c */

/* Charges the owner up to now, and returns that time. */
uint64_t mk_account_charge(void);

/*
 * For a count that was read a moment ago, when the counter has reloaded or the
 * count makes no sense. Lets the clock catch up, and returns the count as it
 * now compares with StartClocks.
 */
uint32_t mk_account_resolve(uint32_t raw);

/* The whole calls, for a fast path that cannot finish. IRQ is on. */

MK_STATUS mk_task_suspend(MK_TASK *task);
MK_STATUS mk_task_resume(MK_TASK *task);
MK_STATUS mk_semaphore_get(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks);
MK_STATUS mk_semaphore_put(MK_SEMAPHORE *semaphore);
MK_STATUS mk_pool_alloc(MK_POOL *pool, void **block, uint32_t timeout_ticks);
MK_STATUS mk_pool_free(MK_POOL *pool, void *block);

/* For these IRQ is off, and the last two restore `irq_state`. */

/* The statistics begin to time what is left of a call. */
void mk_stats_time_section(uint32_t irq_state);
MK_STATUS mk_queue_send(MK_QUEUE *queue, const void *message,
                        uint32_t timeout_ticks, uint32_t irq_state);
MK_STATUS mk_queue_receive(MK_QUEUE *queue, void *message,
                           uint32_t timeout_ticks, uint32_t irq_state);

#endif
