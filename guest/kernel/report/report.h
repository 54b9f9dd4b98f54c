/* SPDX-License-Identifier: MIT */
/*
 * The report layer: all that the kernel tells the outside. Snapshots and the
 * trace go out as packets on the report's line, and text goes to the console by
 * polling.
 *
 * It may touch the transmitters of both lines. It only reads the layers below,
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

/* The monitor's last load window. */
extern struct mk_window {
    uint64_t end_counts;
    uint64_t length_counts;
} mk_window;

struct mk_row;

/* The monitor's part in a snapshot, which is linked only with it. */
struct mk_windows {
    /* With each account and its total, and then with NULL. */
    void (*close)(const MK_SNAPSHOT *snapshot, MK_ACCOUNT *account,
                  uint64_t counts);

    /* The task has run on since the snapshot's instant. */
    void (*fill_row)(struct mk_row *row, const MK_TASK *task);
    void (*wait_sent)(void);
};

/*
 * Sends a snapshot, and undoes the caller's mk_preempt_lock(). With NULL the
 * run has stopped, and packets are sent by polling.
 */
void mk_report_snapshot(const struct mk_windows *windows);

/* Ends the stream, with a fault first unless `cause` is NULL. */
void mk_report_exit(int status, bool timed, const char *cause, uint32_t context,
                    uintptr_t address);

/* Where formatted text goes. Embed it in whatever `put` needs. */
typedef struct mk_sink {
    void (*put)(struct mk_sink *sink, char c);
} mk_sink;

/* A sink's `put` for the console. */
void mk_put_console(mk_sink *sink, char c);

/* For the kernel's own messages, which link no more: %s, %u and %08x. */
__attribute__((format(printf, 2, 0))) void
mk_print_plain(mk_sink *sink, const char *format, va_list arguments);

/* The formats are those of MK_Printf(). */
__attribute__((format(printf, 2, 0))) void
mk_print(mk_sink *sink, const char *format, va_list arguments);

#endif
