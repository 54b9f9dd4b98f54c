/* SPDX-License-Identifier: MIT */
/*
 * The C library's support: newlib's system calls, its state for each task, and
 * the functions that must work differently under a kernel.
 *
 * It is linked only if the application uses newlib, so the kernel calls it only
 * through the weak hooks of common/hooks.h. It may touch newlib's state and the
 * heap. The heap changes only with the scheduler locked, and no handler may
 * call into this layer.
 */
#ifndef MK_LIBC_H
#define MK_LIBC_H

#include "../drivers/drivers.h"

#endif
