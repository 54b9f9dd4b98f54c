/* SPDX-License-Identifier: MIT */
/*
 * Makes packets of the observer's events: a trace, a snapshot for each tenth of
 * a second, and an ending. Where iRTOS sends its own, they are passed on. So
 * all that reads packets works on any build, and on any kernel.
 */
#ifndef WITNESS_H
#define WITNESS_H

#include "../recording/recording.h"

struct witness;

struct witness_settings {
    const struct symbols *symbols;
    struct decoder *decoder; /* takes the packets */
    bool is_foreign;
    bool prefers_own_trace; /* to that of a kernel that traces */
    uint64_t limit_ns;
};

/* How the guest stood when QEMU ended. */
struct last_sight {
    char *context;         /* NULL if no kernel was followed */
    GArray *backtrace;     /* of a fault, or else of the end; NULL if unknown */
    const char *abort;     /* that it never came out of, or NULL */
    double masked_seconds; /* for which IRQ had been off */

    /* The handler that had most of the last time, and the share of them all. */
    char *handler;
    double handler_share;
    bool handler_returns;
};

struct witness *witness_new(const struct witness_settings *settings);
void witness_feed(struct witness *witness, const char *bytes, size_t length);

/* From UART 1. Feed all that the observer has sent first. */
void witness_take_packet(struct witness *witness, const struct packet *packet);

/* The version of the kernel's packets, or 0 if it is the latest or unknown. */
unsigned witness_old_format(const struct witness *witness);

/* Once QEMU has ended. The caller owns what is in `sight`. */
void witness_look(struct witness *witness, struct last_sight *sight);

/*
 * Sends the last snapshot unless the kernel has, and frees the witness. The
 * sight's `abort` and an `ending` follow it, unless they are NULL.
 */
void witness_finish(struct witness *witness, const char *abort,
                    const struct irtos_exit *ending);

#endif
