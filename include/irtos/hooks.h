/* SPDX-License-Identifier: MIT */
/* Functions of the application that the kernel calls. */
#ifndef IRTOS_HOOKS_H
#define IRTOS_HOOKS_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef void MK_IDLE_HOOK(void);

/* What the idle task needs for itself, in any build. */
#define MK_MIN_IDLE_STACK_BYTES 1024

/*
 * The idle task calls `hook` each time before it stops the processor, so at
 * least once in each tick that has time to spare. It runs on `stack` from now
 * on. The hook's time counts as idle, and any task preempts it.
 *
 * The idle task must always be ready, so a call that would wait or lock a mutex
 * gets MK_ERR_CONTEXT. Other calls work. A lock on the scheduler or on
 * interrupts ends when the hook returns. From main(), before MK_Start().
 */
MK_STATUS MK_SetIdleHook(MK_IDLE_HOOK *hook, void *stack, size_t stack_bytes);

typedef void MK_FAULT_HOOK(const char *cause, uintptr_t address);

/*
 * A fault, a stack overflow, MK_Panic() or a failed assertion calls `hook`
 * once, after the message on the console and before the last report and the
 * reset. Use it to make outputs safe, or to keep the cause in .noinit.
 *
 * The run has stopped as by MK_Stop(), and MK_TaskSelf() is the task that was
 * running. The hook has 2 KiB of a stack kept for faults. It may use
 * MK_Printf(), and may not wait. If it calls MK_Exit() or faults itself, the
 * first fault is still reported, with the hook's status unless that is 0. NULL
 * removes it. Anywhere.
 */
void MK_SetFaultHook(MK_FAULT_HOOK *hook);

/*
 * The caller fills in `callback`, and leaves the structure in place for good.
 */
typedef struct mk_end_hook {
    void (*callback)(MK_TASK *task);
    struct mk_end_hook *next;
} MK_END_HOOK;

/*
 * Calls the hook for each task that ends, in whatever way, so that a library
 * can take back what it gave that task. It runs in the task that exits or that
 * calls MK_TaskDelete(), and may not wait or end that task. It has a stack of
 * the kernel's, of 8 KiB unless MK_END_STACK_BYTES is defined.
 *
 * The ending task has left its wait, its mutexes and its stack, so the hook may
 * free the stack. The kernel goes on using the MK_TASK after the hook, and has
 * finished by the time that any other task runs.
 *
 * MK_ERR_STATE if the hook has been added before. No handler.
 */
MK_STATUS MK_AddEndHook(MK_END_HOOK *hook);

MK_END_DECLS

#endif
