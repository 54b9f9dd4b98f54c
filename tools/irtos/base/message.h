/* SPDX-License-Identifier: MIT */
/* Messages on standard error, and the exit statuses. */
#ifndef MESSAGE_H
#define MESSAGE_H

#include <glib.h>
#include <stdbool.h>

enum {
    EXIT_OK,
    EXIT_FAILED,    /* the guest, or a check */
    EXIT_BAD_INPUT, /* also a file that cannot be written */
    EXIT_SIGNAL = 128,
};

/* A line on standard error, through text_safe(). */
void warn(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* As warn(), unless this has said the same before. */
void warn_once(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* As warn(), and exits. */
G_GNUC_NORETURN void fail(int status, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* What fail() said, for a handler at the exit; or NULL. */
const char *failure_message(void);

/* Fails with EXIT_BAD_INPUT if there is an error. */
void fail_on(const GError *error);

/*
 * After the first second, keeps a line on a terminal's standard error up to
 * date. progress_clear() takes it away.
 */
void progress(const char *format, ...) G_GNUC_PRINTF(1, 2);
void progress_clear(void);

/* Whether it goes in the window's title, and leaves the screen alone. */
void progress_in_title(bool wanted);

#endif
