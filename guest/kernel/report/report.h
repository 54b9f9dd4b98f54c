/* SPDX-License-Identifier: MIT */
/*
 * The report layer: all that the kernel tells the outside. Snapshots and the
 * trace go out as packets on UART 1, and text goes to UART 0 by polling.
 *
 * It may touch the transmitters of both UARTs. It only reads the layers below,
 * but for the load window in each account. A packet has one user at a time:
 * whoever fills it until it is sealed, and then the sender until it has gone.
 * Trace events may be dropped, and are then counted. Snapshots never are.
 */
#ifndef MK_REPORT_H
#define MK_REPORT_H

#include <stdarg.h>

#include "packet.h"

#define MK_OPTIONS                                                   \
    (MK_STATS * IRTOS_OPTION_STATS | MK_TRACE * IRTOS_OPTION_TRACE | \
     MK_DEBUG * IRTOS_OPTION_DEBUG)

/* Begins the trace. */
void mk_trace_boot(void);

/* Sends a packet with no events, so that the host knows who is there. */
void mk_report_boot(void);

/*
 * Sends a snapshot. The monitor passes the function with which it waits for
 * each packet to go, and a load window closes too. With NULL the run has
 * stopped, and packets are sent by polling.
 */
void mk_report_snapshot(void (*wait_sent)(void));

/* When the load window under way began. */
uint64_t mk_report_window_start(void);

/* Ends the stream, with a fault first unless `cause` is NULL. */
void mk_report_exit(int status, bool timed, const char *cause, uint32_t context,
                    uintptr_t address);

/* Where formatted text goes. Embed it in whatever `put` needs. */
typedef struct mk_sink {
    void (*put)(struct mk_sink *sink, char c);
} mk_sink;

/* The formats are those of MK_Printf(). */
__attribute__((format(printf, 2, 0))) void
mk_print(mk_sink *sink, const char *format, va_list arguments);

#endif
