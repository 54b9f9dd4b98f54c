/* SPDX-License-Identifier: MIT */
/* What every command shares. To add one, define it and list it in main.c. */
#ifndef COMMAND_H
#define COMMAND_H

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

enum {
    EXIT_OK,
    EXIT_FAILED,    /* the guest, or a check */
    EXIT_BAD_INPUT, /* also a file that cannot be written */
    EXIT_SIGNAL = 128,
};

struct command {
    const char *name;
    const char *operand;
    const char *summary;
    const char *example;
    const GOptionEntry *options;
    bool runs_guest; /* it also takes settings_options, and "-- QEMU ARGS" */
    int (*run)(const char *operand);
};

extern const struct command run_command, verify_command, top_command,
    report_command, trace_command, check_command, profile_command,
    debug_command, new_command;

/* Ends with NULL. */
extern const struct command *const commands[];

/* A line on standard error. Its text is made safe. */
void warn(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The same, and exits. */
G_GNUC_NORETURN void fail(int status, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* Fails with EXIT_BAD_INPUT if there is an error. */
void fail_on(const GError *error);

/*
 * After the first second, keeps a line on a terminal's standard error up to
 * date. progress_clear() takes it away.
 */
void progress(const char *format, ...) G_GNUC_PRINTF(1, 2);
void progress_clear(void);

#endif
