/* SPDX-License-Identifier: MIT */
/*
 * The least that a kernel needs on this chip, as a start for porting one. It
 * uses nothing of iRTOS.
 *
 *   ../start.S  clocks, memory, the console, and a stack for each mode
 *   mmu.c       the memory map, with the vectors at 0xFFFF0000
 *   entry.S     saves a task's registers at an exception, and loads a task's
 *   irq.c       from the interrupt controller to a handler for each source
 *   traps.c     system calls and faults
 *   tasks.c     round robin
 *   main.c      two tasks and three interrupt sources
 *
 * Tasks run in User mode, as ARM or Thumb code. The kernel runs in the mode of
 * the exception, on that mode's stack, with IRQ off: handlers do not nest. FIQ
 * is left to you: define on_fiq(), and set the source's bit in INTMOD.
 */
#ifndef KERNEL_H
#define KERNEL_H

#include <stdint.h>

#define PSR_MODE 0x1f
#define PSR_USER 0x10
#define PSR_THUMB 0x20

/* A task's registers, in the order that entry.S stores them. */
struct frame {
    uint32_t psr;
    uint32_t pc; /* where it goes on; after a fault, the instruction's own */
    uint32_t r[13];
    uint32_t sp, lr;
};

struct task {
    struct frame frame; /* first, for entry.S */
    const char *name;
    struct task *next; /* in a ring */
};

/*
 * An exception saves into this task, and returns to whichever it is by then. So
 * create a task before anything that may fault.
 */
extern struct task *current_task;

void map_memory(void);

/* Enables a source, given as its bit. Lower bits are served first. */
void irq_attach(uint32_t bit, void (*handler)(void));

/* `entry` ends the task when it returns. `stack_top` is a multiple of 8. */
void task_create(struct task *task, const char *name, void (*entry)(void),
                 void *stack_top);

/* Each of these chooses another current_task. The last end resets the chip. */
void task_yield(void);
void task_end(void);

/* Leaves main() for current_task. */
__attribute__((noreturn)) void start_tasks(void);

/* What entry.S calls. */
void handle_irq(void);
void handle_swi(void);
void handle_undefined(void);
void handle_prefetch_abort(void);
void handle_data_abort(void);

/*
 * A system call has its number in the SWI, and its argument and result in r0.
 */
enum {
    SYS_EXIT,
    SYS_YIELD,
    SYS_PRINT,
};

#define SYSTEM_CALL(number, argument)                                   \
    ({                                                                  \
        register uint32_t r0 __asm__("r0") = (uint32_t)(argument);      \
        __asm__ volatile("swi %1" : "+r"(r0) : "i"(number) : "memory"); \
        r0;                                                             \
    })

#endif
