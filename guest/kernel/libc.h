/* SPDX-License-Identifier: MIT */
/*
 * Hooks for the C library's support code, which is linked only if the
 * application uses the library. Each is NULL otherwise.
 */
#ifndef MK_LIBC_H
#define MK_LIBC_H

#include <irtos/types.h>

/*
 * Where each switch stores the new task's t_Libc. What it holds at boot serves
 * main(), idle and a task that is exiting.
 */
__attribute__((weak)) void **mk_libc_slot(void);

/*
 * A new task's t_Libc, or NULL if memory is short. Called by its creator,
 * which may be main() or have the scheduler locked.
 */
__attribute__((weak)) void *mk_libc_attach(void);

/*
 * Flushes and frees that. Called by an exiting task, which can still wait, or
 * by the deleter of one that is gone and whose mutexes have passed on.
 */
__attribute__((weak)) void mk_libc_detach(void *libc);

/* Sends what is queued for the console, by polling. Interrupts are off. */
__attribute__((weak)) void mk_libc_flush(void);

#endif
