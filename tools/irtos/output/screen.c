/* SPDX-License-Identifier: MIT */
/* The whole of a terminal, drawn a frame at a time. */
#include "screen.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "../base/base.h"

/* The alternate screen, with no cursor and no wrapping. */
#define ENTER "\033[?1049h\033[?25l\033[?7l"
#define LEAVE "\033[?7h\033[?25h\033[?1049l"

static bool is_open, has_keys;
static int keyboard;
static struct termios saved;
static struct frame shown;

bool screen_open(bool input_is_taken)
{
    if (!isatty(STDOUT_FILENO) || !g_strcmp0(g_getenv("TERM"), "dumb")) {
        return false;
    }

    /*
     * In the background, as under timeout(1), the keys are another program's.
     * Touching them would stop us, and no signal but KILL ends a stopped
     * process.
     */
    signal(SIGTTOU, SIG_IGN);
    signal(SIGTTIN, SIG_IGN);

    keyboard =
        input_is_taken ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : STDIN_FILENO;

    pid_t foreground = tcgetpgrp(keyboard);

    has_keys = (foreground < 0 || foreground == getpgrp()) &&
               !tcgetattr(keyboard, &saved);
    if (has_keys) {
        struct termios keys = saved;

        /* Ctrl-Z and Ctrl-\ would leave the terminal in this state. */
        keys.c_lflag &= ~(ICANON | ECHO);
        keys.c_cc[VSUSP] = keys.c_cc[VQUIT] = _POSIX_VDISABLE;
        keys.c_cc[VMIN] = keys.c_cc[VTIME] = 0;
        tcsetattr(keyboard, TCSANOW, &keys);
    }
    fputs(ENTER, stdout);
    is_open = true;
    atexit(screen_close);
    return true;
}

void screen_close(void)
{
    if (is_open) {
        is_open = false;
        fputs(LEAVE, stdout);
        fflush(stdout);
        if (has_keys) {
            tcsetattr(keyboard, TCSAFLUSH, &saved);
        }
    }
}

static char next_byte(void)
{
    char byte = 0;

    return has_keys && read(keyboard, &byte, 1) == 1 ? byte : 0;
}

char screen_key(void)
{
    char key = next_byte();

    if (key != '\033') {
        return key;
    }

    /* ESC, '[' or 'O', perhaps numbers, and a last byte. */
    char first = next_byte() ? next_byte() : 0;

    for (key = first; key && key < '@';) {
        key = next_byte();
    }
    return key == 'A'     ? KEY_UP
           : key == 'B'   ? KEY_DOWN
           : first == '5' ? KEY_PAGE_UP
           : first == '6' ? KEY_PAGE_DOWN
                          : 0;
}

struct frame frame_begin(void)
{
    struct winsize size = { 0 };

    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    return (struct frame){ .rows = size.ws_row ?: 24,
                           .columns = size.ws_col ?: 80,
                           .text = g_string_new(NULL) };
}

void frame_add(struct frame *frame, enum style style, const char *line)
{
    static const char *const colours[] = {
        [STYLE_HEADING] = "\033[1;36m",
        [STYLE_WARNING] = "\033[31m",
    };
    const char *no_colour = g_getenv("NO_COLOR");
    const char *colour = no_colour && *no_colour ? NULL : colours[style];

    if (frame->used_rows < frame->rows) {
        g_string_append_printf(frame->text, "\033[%uH\033[K%s%.*s%s",
                               ++frame->used_rows, colour ?: "",
                               (int)text_fit(line, frame->columns), line,
                               colour ? "\033[m" : "");
    }
}

void frame_show(struct frame *frame)
{
    while (frame->used_rows < frame->rows) {
        frame_add(frame, STYLE_PLAIN, "");
    }
    if (!shown.text || shown.columns != frame->columns ||
        !g_string_equal(shown.text, frame->text)) {
        fputs(frame->text->str, stdout);
        fflush(stdout);
    }
    if (shown.text) {
        g_string_free(shown.text, TRUE);
    }
    shown = *frame;
}
