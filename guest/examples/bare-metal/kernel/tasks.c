/* SPDX-License-Identifier: MIT */
/* Round robin. Replace this file with your scheduler. */
#include "../chip.h"
#include "kernel.h"

struct task *current_task;

static void exit_task(void)
{
    SYSTEM_CALL(SYS_EXIT, 0);
}

static struct task *previous_task(void)
{
    struct task *task = current_task;

    while (task->next != current_task) {
        task = task->next;
    }
    return task;
}

void task_create(struct task *task, const char *name, void (*entry)(void),
                 void *stack_top)
{
    /* The address of a Thumb function is odd. */
    task->frame.psr = PSR_USER | ((uint32_t)entry & 1 ? PSR_THUMB : 0);
    task->frame.pc = (uint32_t)entry & ~1U;
    task->frame.sp = (uint32_t)stack_top;
    task->frame.lr = (uint32_t)exit_task;
    task->name = name;
    if (current_task) {
        previous_task()->next = task;
    } else {
        current_task = task;
    }
    task->next = current_task;
}

void task_yield(void)
{
    current_task = current_task->next;
}

void task_end(void)
{
    if (current_task->next == current_task) {
        reset_chip();
    }
    previous_task()->next = current_task->next;
    task_yield();
}
