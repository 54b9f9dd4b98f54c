/* SPDX-License-Identifier: MIT */
/* A guest's console, between its serial port and the user. */
#ifndef CONSOLE_H
#define CONSOLE_H

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

struct console {
    FILE *file;         /* shows the output; NULL keeps the output in `text` */
    bool forward_input; /* from standard input */

    GString *text;
    bool used;     /* something has been shown */
    bool mid_line; /* and its last line has not ended */

    int to_guest;
    GString *unshown; /* the start of a character, or a CR */
};

void console_init(struct console *console, int to_guest);

/* Takes what the guest has sent, and makes it safe for a terminal. */
void console_take(struct console *console, const char *bytes, size_t length);

/* Whether input comes from a terminal, where the user may be typing. */
bool console_takes_typing(const struct console *console);

/* Passes on what has been typed, if that needs no waiting. */
void console_forward_input(struct console *console);

/* Shows what was held back, and ends the last line. */
void console_finish(struct console *console);

#endif
