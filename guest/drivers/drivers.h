/* SPDX-License-Identifier: MIT */
/*
 * The drivers: devices that applications use through the kernel. So far this is
 * the console, UART 0, which the C library reads and writes.
 *
 * A driver may touch its own device. It waits and wakes through the public API,
 * as an application would, and attaches its interrupt on first use. So a driver
 * that is not used costs nothing.
 */
#ifndef MK_DRIVERS_H
#define MK_DRIVERS_H

#include "../kernel/system/system.h"

/*
 * Queues text whole, with CR before each LF, waiting for room if need be. A
 * caller that cannot wait polls.
 */
void mk_console_write(const char *text, size_t bytes);

/* Waits for at least one byte, and returns those that have come. */
size_t mk_console_read(char *text, size_t bytes);

/* Sends what is queued, by polling. */
void mk_console_flush(void);

#endif
