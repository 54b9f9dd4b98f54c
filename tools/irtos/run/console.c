/* SPDX-License-Identifier: MIT */
/* A guest's console, between its serial port and the user. */
#include "console.h"

#include <limits.h>
#include <poll.h>
#include <unistd.h>

#include "../base/base.h"

void console_init(struct console *console, int to_guest)
{
    *console = (struct console){ .text = g_string_new(NULL),
                                 .to_guest = to_guest,
                                 .unshown = g_string_new(NULL) };
}

void console_take(struct console *console, const char *bytes, size_t length)
{
    GString *unshown = console->unshown, *text = console->text;

    g_string_append_len(unshown, bytes, length);

    /* Lines end in LF alone. A CR at the end waits for what follows. */
    size_t kept = 0;

    for (size_t i = 0; i < unshown->len; i++) {
        if (unshown->str[i] != '\r' || unshown->str[i + 1] != '\n') {
            unshown->str[kept++] = unshown->str[i];
        }
    }
    g_string_truncate(unshown, kept);

    size_t held = length && unshown->str[kept - 1] == '\r';

    held += text_append_safe(text, unshown->str, kept - held, "\n\t", length);
    g_string_erase(unshown, 0, kept - held);
    if (console->file && text->len) {
        progress_clear();
        fwrite(text->str, 1, text->len, console->file);
        fflush(console->file);
        console->used = true;
        console->mid_line = text->str[text->len - 1] != '\n';
        g_string_truncate(text, 0);
    }
}

bool console_takes_typing(const struct console *console)
{
    return console->forward_input && isatty(STDIN_FILENO);
}

/* A pipe that polls as writable takes PIPE_BUF bytes without waiting. */
void console_forward_input(struct console *console)
{
    struct pollfd ends[] = { { STDIN_FILENO, POLLIN, 0 },
                             { console->to_guest, POLLOUT, 0 } };
    char block[PIPE_BUF];

    if (!console->forward_input ||
        (isatty(STDIN_FILENO) && tcgetpgrp(STDIN_FILENO) != getpgrp()) ||
        poll(ends, 2, 0) != 2) {
        return;
    }

    ssize_t length = read(STDIN_FILENO, block, sizeof block);

    console->forward_input =
        length > 0 && write(ends[1].fd, block, length) == length;
}

void console_finish(struct console *console)
{
    console_take(console, "", 0);
    if (console->mid_line) {
        fputc('\n', console->file);
    }
}
