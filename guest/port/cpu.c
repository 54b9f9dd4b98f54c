/* SPDX-License-Identifier: MIT */
/* The port's state, and the layouts that its assembly relies on. */
#include "port.h"

static void *no_libc;

/* What an interrupt's way out needs is one line of the cache. */
struct mk_cpu mk_cpu __attribute__((aligned(32))) = {
    .counter = MK_BOARD_COUNTER,
    .controller = MK_BOARD_CONTROLLER,
    .libc_slot = &no_libc,
};

struct mk_span mk_span = { .counter = MK_BOARD_COUNTER,
                           .requests =
                               MK_BOARD_CONTROLLER + MK_BOARD_REQUESTS / 4 };

#if MK_TRACE
struct mk_ring mk_ring __attribute__((aligned(32)));
struct mk_ring_texts mk_ring_texts;
#endif

#define AT(type, member, offset) \
    _Static_assert(offsetof(type, member) == (offset), #member " has moved")
#define SAME(ours, theirs) _Static_assert((ours) == (theirs), #ours " is wrong")

AT(struct mk_cpu, next, MK_CPU_NEXT);
AT(struct mk_cpu, start_clocks, MK_CPU_START_CLOCKS);
AT(struct mk_cpu, owner, MK_CPU_OWNER);
AT(struct mk_cpu, preempt_count, MK_CPU_PREEMPT_COUNT);
AT(struct mk_cpu, current, MK_CPU_CURRENT);
AT(struct mk_cpu, counter, MK_CPU_COUNTER);
AT(struct mk_cpu, controller, MK_CPU_CONTROLLER);
AT(struct mk_cpu, enabled, MK_CPU_ENABLED);
AT(struct mk_cpu, first_irq, MK_CPU_FIRST_IRQ);
AT(struct mk_cpu, libc_slot, MK_CPU_LIBC_SLOT);
AT(struct mk_cpu, zero_counts, MK_CPU_ZERO_COUNTS);
AT(struct mk_cpu, irqs, MK_CPU_IRQS);
AT(struct mk_cpu, overhead_counts, MK_CPU_OVERHEAD);

AT(MK_TASK, t_Account.tally.counts, MK_ACCOUNT_COUNTS);
AT(MK_TASK, t_Account.tally.interruptions, MK_ACCOUNT_INTERRUPTIONS);
AT(MK_TASK, t_Account.tally.departures, MK_ACCOUNT_DEPARTURES);
AT(MK_TASK, t_Account.id, MK_ACCOUNT_ID);
AT(MK_TASK, t_Sp, MK_TASK_SP);
AT(MK_TASK, t_StackBase, MK_TASK_STACK_BASE);
AT(MK_TASK, t_Libc, MK_TASK_LIBC);
AT(MK_TASK, t_Next, MK_TASK_NEXT);
AT(MK_TASK, t_Prev, MK_TASK_PREV);
AT(MK_TASK, t_Level, MK_TASK_LEVEL);
AT(MK_TASK, t_MapWord, MK_TASK_MAP_WORD);
AT(MK_TASK, t_MapBit, MK_TASK_MAP_BIT);
AT(MK_TASK, t_Blocked, MK_TASK_BLOCKED);
AT(MK_TASK, t_TurnStart, MK_TASK_TURN_START);
AT(MK_TASK, t_Preemptions, MK_TASK_PREEMPTIONS);
AT(MK_TASK, t_IrqStops, MK_TASK_IRQ_STOPS);
AT(MK_TASK, t_IrqStarts, MK_TASK_IRQ_STARTS);
AT(MK_TASK, t_RunnableCounts, MK_TASK_RUNNABLE_COUNTS);
AT(struct mk_level, first, MK_LEVEL_FIRST);
AT(struct mk_level, lower, MK_LEVEL_LOWER);

AT(MK_IRQ, account, 0);
AT(MK_IRQ, bit, MK_IRQ_BIT);
AT(MK_IRQ, entry_count, MK_IRQ_ENTRY_COUNT);
AT(MK_IRQ, next, MK_IRQ_NEXT);
AT(MK_IRQ, argument, MK_IRQ_ARGUMENT);
AT(MK_IRQ, handler, MK_IRQ_HANDLER);
AT(MK_IRQ, allowed, MK_IRQ_ALLOWED);
AT(MK_IRQ, oneshot_bit, MK_IRQ_ONESHOT_BIT);
AT(MK_IRQ, level_bit, MK_IRQ_LEVEL_BIT);
AT(MK_IRQ, run_counts, MK_IRQ_RUN_COUNTS);
AT(MK_IRQ, run_interruptions, MK_IRQ_RUN_INTERRUPTIONS);
AT(MK_IRQ, longest_run_counts, MK_IRQ_LONGEST_RUN);

AT(MK_OBJECT, waiters.next, 0);
AT(MK_SEMAPHORE, count, MK_SEMAPHORE_COUNT);
AT(MK_SEMAPHORE, fast_limit, MK_SEMAPHORE_FAST_LIMIT);
AT(MK_POOL, free, MK_POOL_FREE);
AT(MK_QUEUE, count, MK_QUEUE_COUNT);
AT(MK_QUEUE, capacity, MK_QUEUE_CAPACITY);
AT(MK_QUEUE, message_bytes, MK_QUEUE_MESSAGE_BYTES);
AT(MK_QUEUE, read, MK_QUEUE_READ);
AT(MK_QUEUE, write, MK_QUEUE_WRITE);
AT(MK_QUEUE, start, MK_QUEUE_START);
AT(MK_QUEUE, end, MK_QUEUE_END);
AT(MK_QUEUE, misfits, MK_QUEUE_MISFITS);

AT(struct mk_span, start.fine, 12);
AT(struct mk_ring, steps, MK_RING_STEPS);
AT(struct mk_ring, records, MK_RING_HEADER_BYTES);
SAME(MK_RING_IRQ_ENTER, IRTOS_EVENT_irq_enter);
SAME(MK_RING_IRQ_EXIT, IRTOS_EVENT_irq_exit);
SAME(MK_RING_TASK_SWITCH, IRTOS_EVENT_task_switch);
SAME(MK_RING_TASK_BLOCK, IRTOS_EVENT_task_block);
SAME(MK_RING_TASK_WAKE, IRTOS_EVENT_task_wake);
SAME(MK_RING_MARK, IRTOS_EVENT_mark);
SAME(MK_RING_VALUE, IRTOS_EVENT_value);
SAME(MK_RING_SPAN, IRTOS_EVENT_span);
SAME(MK_RING_QUEUE_DEPTH, IRTOS_EVENT_queue_depth);
SAME(MK_RING_REASON_SUSPEND, IRTOS_REASON_SUSPEND);
