/* SPDX-License-Identifier: MIT */
/*
 * The drivers that serve every board. Those of one chip are with its board, and
 * use only the public API, as an application's own would.
 *
 * A driver has no set-up at boot, so one that is not used costs nothing. A task
 * may be deleted at any instruction of a call.
 *
 * The C library reads and writes the console. No task owns the console while
 * others run, so one that is suspended holds up no other.
 */
#ifndef MK_DRIVERS_H
#define MK_DRIVERS_H

#include "../kernel/system/system.h"

/* Of its two interrupts: below the application's, above the report's. */
#define MK_CONSOLE_PRIORITY 254

/* Whether output goes by interrupts. Otherwise every write polls. */
bool mk_console_open(void);

/*
 * Queues text, which is sent with CR before each LF and with no other text in
 * its midst. It waits for room if need be. A caller that cannot wait polls.
 */
void mk_console_write(const char *text, size_t bytes);

/*
 * mk_console_write(), but only if all the text fits at once. Also from the
 * tick.
 */
bool mk_console_try_write(const char *text, size_t bytes);

/* Waits for at least one byte, and returns those that have come. */
size_t mk_console_read(char *text, size_t bytes);

/* Sends what is queued, by polling. */
void mk_console_flush(void);

#endif
