/* SPDX-License-Identifier: MIT */
/*
 * The offsets and constants that the assembly uses. scripts/guest/offsets makes
 * offsets.h from this file. The header is kept with the sources so that one
 * compiler command builds the kernel, and every build checks it here.
 */
#include "../port.h"

#ifdef MK_WRITE_OFFSETS
#define CONSTANT(name, value)                                   \
    __attribute__((used)) static void write_##name(void)        \
    {                                                           \
        __asm__ volatile("@define " #name " %c0" ::"i"(value)); \
    }
#else
#include "offsets.h"
#define CONSTANT(name, value)                             \
    _Static_assert((name) == (value), #name " is stale: " \
                                            "scripts/guest/offsets")
#endif

#define OFFSET(name, type, member) CONSTANT(name, offsetof(type, member))

OFFSET(MK_CPU_NEXT, struct mk_cpu, next);
OFFSET(MK_CPU_START_CLOCKS, struct mk_cpu, start_clocks);
OFFSET(MK_CPU_OWNER, struct mk_cpu, owner);
OFFSET(MK_CPU_PREEMPT_COUNT, struct mk_cpu, preempt_count);
OFFSET(MK_CPU_CURRENT, struct mk_cpu, current);
OFFSET(MK_CPU_COUNTER, struct mk_cpu, counter);
OFFSET(MK_CPU_CONTROLLER, struct mk_cpu, controller);
OFFSET(MK_CPU_ENABLED, struct mk_cpu, enabled);
OFFSET(MK_CPU_FIRST_IRQ, struct mk_cpu, first_irq);
OFFSET(MK_CPU_LIBC_SLOT, struct mk_cpu, libc_slot);
OFFSET(MK_CPU_ZERO_COUNTS, struct mk_cpu, zero_counts);
OFFSET(MK_CPU_IRQS, struct mk_cpu, irqs);
OFFSET(MK_CPU_OVERHEAD, struct mk_cpu, overhead_counts);

OFFSET(MK_ACCOUNT_COUNTS, MK_TASK, t_Account.counters.counts);
OFFSET(MK_ACCOUNT_INTERRUPTIONS, MK_TASK, t_Account.counters.interruptions);
OFFSET(MK_ACCOUNT_VOLUNTARY, MK_TASK, t_Account.counters.voluntary_switches);
OFFSET(MK_ACCOUNT_ID, MK_TASK, t_Account.id);
OFFSET(MK_TASK_SP, MK_TASK, t_Sp);
OFFSET(MK_TASK_STACK_BASE, MK_TASK, t_StackBase);
OFFSET(MK_TASK_LIBC, MK_TASK, t_Libc);
OFFSET(MK_TASK_NEXT, MK_TASK, t_Next);
OFFSET(MK_TASK_PREV, MK_TASK, t_Prev);
OFFSET(MK_TASK_LEVEL, MK_TASK, t_Level);
OFFSET(MK_TASK_MAP_WORD, MK_TASK, t_MapWord);
OFFSET(MK_TASK_MAP_BIT, MK_TASK, t_MapBit);
OFFSET(MK_TASK_BLOCKED, MK_TASK, t_Blocked);
OFFSET(MK_TASK_SLICE_START, MK_TASK, t_SliceStart);
OFFSET(MK_TASK_PREEMPTIONS, MK_TASK, t_Preemptions);
OFFSET(MK_TASK_IRQ_STOPS, MK_TASK, t_IrqStops);
OFFSET(MK_TASK_IRQ_STARTS, MK_TASK, t_IrqStarts);
OFFSET(MK_TASK_RUNNABLE_COUNTS, MK_TASK, t_RunnableCounts);
OFFSET(MK_LEVEL_FIRST, struct mk_level, first);
OFFSET(MK_LEVEL_LOWER, struct mk_level, lower);

OFFSET(MK_IRQ_BIT, MK_IRQ, bit);
OFFSET(MK_IRQ_ENTRY_COUNT, MK_IRQ, entry_count);
OFFSET(MK_IRQ_NEXT, MK_IRQ, next);
OFFSET(MK_IRQ_ARGUMENT, MK_IRQ, argument);
OFFSET(MK_IRQ_HANDLER, MK_IRQ, handler);
OFFSET(MK_IRQ_ALLOWED, MK_IRQ, allowed);
OFFSET(MK_IRQ_ONESHOT_BIT, MK_IRQ, oneshot_bit);
OFFSET(MK_IRQ_LEVEL_BIT, MK_IRQ, level_bit);
OFFSET(MK_IRQ_RUN_COUNTS, MK_IRQ, run_counts);
OFFSET(MK_IRQ_RUN_INTERRUPTIONS, MK_IRQ, run_interruptions);
OFFSET(MK_IRQ_LONGEST_RUN, MK_IRQ, longest_run_counts);

OFFSET(MK_SEMAPHORE_COUNT, MK_SEMAPHORE, count);
OFFSET(MK_SEMAPHORE_FAST_LIMIT, MK_SEMAPHORE, fast_limit);
OFFSET(MK_POOL_FREE, MK_POOL, free);
OFFSET(MK_QUEUE_COUNT, MK_QUEUE, count);
OFFSET(MK_QUEUE_CAPACITY, MK_QUEUE, capacity);
OFFSET(MK_QUEUE_MESSAGE_BYTES, MK_QUEUE, message_bytes);
OFFSET(MK_QUEUE_READ, MK_QUEUE, read);
OFFSET(MK_QUEUE_WRITE, MK_QUEUE, write);
OFFSET(MK_QUEUE_START, MK_QUEUE, start);
OFFSET(MK_QUEUE_END, MK_QUEUE, end);
OFFSET(MK_QUEUE_ALIGNMENT_MASK, MK_QUEUE, alignment_mask);

OFFSET(MK_RING_STEPS, struct mk_ring, steps);
OFFSET(MK_RING_HEADER_BYTES, struct mk_ring, records);
CONSTANT(MK_RING_IRQ_ENTER, IRTOS_EVENT_irq_enter);
CONSTANT(MK_RING_IRQ_EXIT, IRTOS_EVENT_irq_exit);
CONSTANT(MK_RING_TASK_SWITCH, IRTOS_EVENT_task_switch);
CONSTANT(MK_RING_TASK_BLOCK, IRTOS_EVENT_task_block);
CONSTANT(MK_RING_TASK_WAKE, IRTOS_EVENT_task_wake);
CONSTANT(MK_RING_MARK, IRTOS_EVENT_mark);
CONSTANT(MK_RING_VALUE, IRTOS_EVENT_value);
CONSTANT(MK_RING_SPAN, IRTOS_EVENT_span);
CONSTANT(MK_RING_QUEUE_DEPTH, IRTOS_EVENT_queue_depth);
CONSTANT(MK_RING_REASON_SUSPEND, IRTOS_REASON_SUSPEND);
CONSTANT(MK_STATUS_ERR_CONTEXT, MK_ERR_CONTEXT);

/* The runs of words that one instruction moves, and what is at offset 0. */

#define FIRST(type, member) \
    _Static_assert(!offsetof(type, member), #member " must be first")
#define FOLLOWS(type, member, before)                                    \
    _Static_assert(offsetof(type, member) == offsetof(type, before) + 4, \
                   #member " must follow " #before)

FIRST(struct mk_cpu, next);
FOLLOWS(struct mk_cpu, start_clocks, next);
FOLLOWS(struct mk_cpu, owner, start_clocks);
FOLLOWS(struct mk_cpu, preempt_count, owner);
FOLLOWS(struct mk_cpu, current, preempt_count);
FIRST(struct mk_level, first);
FOLLOWS(struct mk_level, lower, first);
FIRST(MK_TASK, t_Account);
FIRST(MK_IRQ, account);
FOLLOWS(MK_IRQ, run_interruptions, run_counts);
FOLLOWS(MK_IRQ, longest_run_counts, run_interruptions);
FIRST(MK_OBJECT, waiters.next);
FIRST(struct mk_ring, head);
FIRST(struct mk_span, counter);
FOLLOWS(struct mk_span, reload_flag, counter);
FOLLOWS(struct mk_span, longer_counts, reload_flag);
FOLLOWS(struct mk_span, start.fine, longer_counts);
FOLLOWS(struct mk_span, address, start.coarse);
