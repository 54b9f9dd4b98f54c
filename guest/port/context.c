/* SPDX-License-Identifier: MIT */
/* A new task's first frame, and the status register for Thumb code. */
#include "port.h"

struct switch_frame {
    uint32_t cpsr;
    void (*r4)(void *);
    void *r5;
    uint32_t r6_to_r11[6];
    void (*lr)(void);
};

void mk_port_task_entry(void);

MK_THUMB uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                                       void *argument)
{
    struct switch_frame *frame = (struct switch_frame *)top - 1;

    frame->cpsr = MODE_SYS | PSR_NO_IRQ_FIQ;
    frame->r4 = entry;
    frame->r5 = argument;
    frame->lr = mk_port_task_entry;
    return &frame->cpsr;
}

MK_NOINLINE uint32_t mk_port_freeze(void)
{
    return mk_port_irq_fiq_off();
}

MK_NOINLINE void mk_port_thaw(uint32_t status)
{
    mk_port_irq_restore(status);
}
