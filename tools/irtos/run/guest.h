/* SPDX-License-Identifier: MIT */
/*
 * Running a guest in QEMU, and listening to its console, reports and observer.
 */
#ifndef GUEST_H
#define GUEST_H

#include "../kernels/kernels.h"
#include "console.h"
#include "program.h"

struct guest {
    /* Add to these between guest_new() and guest_start(). */
    struct qemu qemu;
    struct console console;
    struct recorder *recorder;
    bool may_be_silent;  /* the guest need not report, or not yet */
    bool must_not_fault; /* even so, an end inside a fault is a failure */
    bool has_debugger;   /* so the run goes on where the firmware cannot */
    int wakes_poll;      /* a descriptor whose input ends a wait, or -1 */
    GString *observer;   /* the plugin's options, each after a comma */
    packet_handler *listener;
    void *listener_data;

    struct symbols *symbols;
    const char *symbols_path; /* NULL for an image without --elf */
    struct firmware firmware;
    struct usage usage;
    int signal; /* that ended the run, or 0 */

    /* The rest is guest.c's own. */
    const char *path;
    struct program program;
    struct decoder *reports;       /* of what the kernel sends */
    struct translator *translator; /* takes the packets of `reports` */
    GArray *frames;                /* of struct frame_row */
    struct decoder *decoder;       /* of the translator's packets */
    bool reported;
    int from[3]; /* the observer, console and reports; -1 once closed */
    gint64 start_us;
    bool silent;
};

/* Whether `path` is a program, and not a recording. */
bool guest_is_program(const char *path);

/* Fails unless `path` is a program and the settings are sound. Sets `board`. */
struct guest *guest_new(const char *path);

static inline enum kernel_reports guest_reports(const struct guest *guest)
{
    return guest->firmware.kernel->reports;
}

void guest_start(struct guest *guest);

/*
 * Takes what QEMU has sent, with a short wait. False once QEMU has ended,
 * or SIGINT, SIGTERM or SIGHUP has come.
 */
bool guest_poll(struct guest *guest);

/* Takes all that the observer has sent so far. */
void guest_catch_up(struct guest *guest);

/*
 * Ends QEMU if need be, and completes `usage` and the recording. Says what went
 * wrong, if anything did, and returns the exit status for that.
 */
int guest_finish(struct guest *guest);

/* guest_start(), guest_poll() to the end, and guest_finish(). */
int guest_run(struct guest *guest);

#endif
