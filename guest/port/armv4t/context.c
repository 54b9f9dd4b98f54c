/* SPDX-License-Identifier: MIT */
/* A new task's first frame. */
#include "internal.h"

struct switch_frame {
    uint32_t cpsr;
    void (*r4)(void *);
    void *r5;
    uint32_t r6_to_r11[6];
    void (*lr)(void);
};

void mk_port_task_entry(void);

MK_COMPACT uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                                         void *argument)
{
    struct switch_frame *frame = (struct switch_frame *)top - 1;

    frame->cpsr = MODE_SYS | PSR_NO_IRQ_FIQ;
    frame->r4 = entry;
    frame->r5 = argument;
    frame->lr = mk_port_task_entry;
    return &frame->cpsr;
}
