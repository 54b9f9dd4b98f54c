/* SPDX-License-Identifier: MIT */
/* Running a guest in QEMU, and listening to its two UARTs. */
#ifndef GUEST_H
#define GUEST_H

#include "../recording/recording.h"
#include "console.h"
#include "qemu.h"
#include "witness.h"

struct guest {
    /* Add to these between guest_new() and guest_start(). */
    struct qemu qemu;
    struct console console;
    struct recorder *recorder;
    bool may_be_silent;  /* it need not report, or not yet */
    bool must_not_abort; /* even so, an end inside an abort is a failure */
    GString *observer;   /* more options for it, each after a comma */
    packet_handler *listener;
    void *listener_data;

    struct symbols *symbols;
    const char *symbols_path; /* NULL for an image without --elf */
    bool has_probes;          /* after guest_start() */
    char *foreign; /* the observer's options for another kernel, or NULL */
    struct usage usage;
    int signal; /* that ended the run, or 0 */

    /* The rest is guest.c's own. */
    const char *path;
    struct decoder *uart;    /* of UART 1 */
    struct witness *witness; /* takes its packets */
    GArray *frames;          /* of struct frame_row */
    struct decoder *decoder; /* of the witness's */
    bool reported;
    int from[3]; /* each UART, and the observer; -1 once closed */
    gint64 start_us;
    bool silent;
};

/* Whether `path` is a program, and not a recording. */
bool guest_is_program(const char *path);

/* Fails unless `path` is an ARM program and the settings are sound. */
struct guest *guest_new(const char *path);

/* Whether the program has our kernel in it. */
bool guest_is_irtos(const struct guest *guest);

void guest_start(struct guest *guest);

/*
 * Takes what QEMU has sent, waiting a little for it. False once QEMU has ended,
 * or SIGINT, SIGTERM or SIGHUP has come.
 */
bool guest_poll(struct guest *guest);

/*
 * Ends QEMU if need be, and completes `usage` and the recording. Says what went
 * wrong, if anything did, and returns the exit status for that.
 */
int guest_finish(struct guest *guest);

/* All three. */
int guest_run(struct guest *guest);

#endif
