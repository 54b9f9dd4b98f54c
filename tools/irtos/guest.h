/* SPDX-License-Identifier: MIT */
/* Running a guest in QEMU, and listening to its two UARTs. */
#ifndef GUEST_H
#define GUEST_H

#include <stdio.h>

#include "recording.h"
#include "symbols.h"

/* What every command that runs a guest takes: --for and --stimulus. */
extern const GOptionEntry guest_options[];
extern char **guest_qemu_arguments;

/* Whether the user gave any of those. */
bool guest_options_given(void);

struct guest {
    /* Set between guest_new() and guest_start(). */
    GPtrArray *arguments; /* more for QEMU */
    struct recorder *recorder;
    FILE *console;      /* NULL keeps it in console_text */
    bool forward_input; /* from standard input to the console */
    bool may_be_silent; /* it need not report, or not yet */
    packet_handler *listener;
    void *listener_data;

    struct symbols *symbols;
    struct usage usage;
    GString *console_text;
    bool console_used;
    GPid pid;
    int signal; /* that ended the run, or 0 */

    struct guest_private *private;
};

/* Fails unless `path` is an ARM program and the options are sound. */
struct guest *guest_new(const char *path);

/* Whether the program has our kernel in it. */
bool guest_is_irtos(const struct guest *guest);

/* What an instruction lasts. Fails if the user's arguments make that vary. */
unsigned guest_ns_per_instruction(void);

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

/* Hands a descriptor over to QEMU, under the same number. */
void guest_share_descriptor(struct guest *guest, int fd);

/* A file in memory that QEMU inherits. Returns its descriptor and path. */
int guest_share_file(struct guest *guest, const char *text, char **path);

char *guest_qemu_version(void);

#endif
