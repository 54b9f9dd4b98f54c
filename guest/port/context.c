/* SPDX-License-Identifier: MIT */
/* A new task's first frame, and the layouts that the assembly relies on. */
#include "../kernel/kernel.h"

/* The distance between two members, in words. */
#define APART(type, first, second) \
    ((offsetof(type, second) - offsetof(type, first)) / 4)

_Static_assert(offsetof(struct mk_cpu, next) == MK_CPU_NEXT &&
                   offsetof(struct mk_cpu, start_clocks) ==
                       MK_CPU_START_CLOCKS &&
                   offsetof(struct mk_cpu, hold) == MK_CPU_HOLD &&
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
                   offsetof(MK_SEMAPHORE, easy_limit) ==
                       MK_SEMAPHORE_EASY_LIMIT &&
                   offsetof(MK_POOL, free) == MK_POOL_FREE &&
                   offsetof(MK_QUEUE, object.waiters.next) == 0 &&
                   offsetof(MK_QUEUE, count) == MK_QUEUE_COUNT &&
                   APART(MK_QUEUE, count, end) == 6,
               "an object's fields have moved");

struct switch_frame {
    uint32_t cpsr;
    void (*r4)(void *);
    void *r5;
    uint32_t r6_to_r11[6];
    void (*lr)(void);
};

void mk_port_task_entry(void);

MK_DENSE uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                                       void *argument)
{
    struct switch_frame *frame = (struct switch_frame *)top - 1;

    frame->cpsr = MODE_SYS | PSR_FROZEN;
    frame->r4 = entry;
    frame->r5 = argument;
    frame->lr = mk_port_task_entry;
    return &frame->cpsr;
}
