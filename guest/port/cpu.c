/* SPDX-License-Identifier: MIT */
/* mk_cpu, and the layouts that the assembly relies on. */
#include "port.h"

struct mk_cpu mk_cpu;

/* The distance between two members, in words. */
#define APART(type, first, second) \
    ((offsetof(type, second) - offsetof(type, first)) / 4)

_Static_assert(offsetof(struct mk_cpu, next) == MK_CPU_NEXT &&
                   offsetof(struct mk_cpu, start_clocks) ==
                       MK_CPU_START_CLOCKS &&
                   offsetof(struct mk_cpu, preempt_count) ==
                       MK_CPU_PREEMPT_COUNT &&
                   offsetof(struct mk_cpu, current) == MK_CPU_CURRENT &&
                   APART(struct mk_cpu, start_clocks, libc_slot) == 8,
               "mk_cpu has moved");
_Static_assert(offsetof(MK_TASK, t_Account.tally) == 0 &&
                   offsetof(MK_TASK, t_Sp) == MK_TASK_SP &&
                   offsetof(MK_TASK, t_StackBase) == MK_TASK_STACK_BASE &&
                   offsetof(MK_TASK, t_Libc) == MK_TASK_LIBC,
               "MK_TASK has moved");
_Static_assert(offsetof(MK_IRQ, self) == 0 && APART(MK_IRQ, self, next) == 4 &&
                   APART(MK_IRQ, argument, account) == 3,
               "MK_IRQ has moved");
_Static_assert(offsetof(MK_SEMAPHORE, count) == MK_SEMAPHORE_COUNT &&
                   offsetof(MK_SEMAPHORE, fast_limit) ==
                       MK_SEMAPHORE_FAST_LIMIT &&
                   offsetof(MK_POOL, free) == MK_POOL_FREE &&
                   offsetof(MK_QUEUE, object.waiters.next) == 0 &&
                   offsetof(MK_QUEUE, count) == MK_QUEUE_COUNT &&
                   APART(MK_QUEUE, count, end) == 6,
               "an object's fields have moved");
