/* SPDX-License-Identifier: MIT */
/* UART 0 by interrupts, for the C library. */
#ifndef MK_CONSOLE_H
#define MK_CONSOLE_H

#include <stddef.h>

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
