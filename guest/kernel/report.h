/* SPDX-License-Identifier: MIT */
/* The report stream: snapshots, and how the run ended. */
#ifndef MK_REPORT_H
#define MK_REPORT_H

#include <irtos/types.h>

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

#endif
