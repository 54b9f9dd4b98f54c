/* SPDX-License-Identifier: MIT */
/* System calls and faults. */
#include "../chip.h"
#include "kernel.h"

/* The number is in the instruction: 24 bits of ARM's, or 8 of Thumb's. */
void handle_swi(void)
{
    struct frame *frame = &current_task->frame;
    uint32_t number = frame->psr & PSR_THUMB
                          ? ((const uint16_t *)frame->pc)[-1] & 0xff
                          : ((const uint32_t *)frame->pc)[-1] & 0xffffff;
    uint32_t argument = frame->r[0];

    frame->r[0] = 0;
    switch (number) {
    case SYS_EXIT:
        task_end();
        break;
    case SYS_YIELD:
        task_yield();
        break;
    case SYS_PRINT:
        print((const char *)argument);
        break;
    default:
        frame->r[0] = -1U;
    }
}

/* A task's fault ends that task. The kernel's own ends the run. */
static void end_by_fault(const char *what)
{
    int in_task = (current_task->frame.psr & PSR_MODE) == PSR_USER;

    print(in_task ? current_task->name : "the kernel");
    print_value(what, current_task->frame.pc);
    if (!in_task) {
        reset_chip();
    }
    task_end();
}

void handle_undefined(void)
{
    struct frame *frame = &current_task->frame;

    frame->pc -= frame->psr & PSR_THUMB ? 2 : 4;
    end_by_fault(": undefined instruction at");
}

void handle_prefetch_abort(void)
{
    end_by_fault(": prefetch abort at");
}

void handle_data_abort(void)
{
    uint32_t address;

    __asm__ volatile("mrc p15, 0, %0, c6, c0, 0" : "=r"(address));
    print_value("bad access to", address);
    end_by_fault(": data abort at");
}
