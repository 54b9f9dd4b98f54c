/* SPDX-License-Identifier: MIT */
/* The whole of a terminal, drawn a frame at a time. */
#ifndef SCREEN_H
#define SCREEN_H

#include <glib.h>
#include <stdbool.h>

struct frame {
    unsigned rows, columns;
    unsigned used_rows;
    GString *text;
};

enum style {
    STYLE_PLAIN,
    STYLE_HEADING,
    STYLE_WARNING,
};

/* False if standard output is no such terminal. An exit closes it too. */
bool screen_open(bool input_is_taken);
void screen_close(void);

/* Arrows and pages come as the letters that also stand for them. */
#define KEY_UP 'k'
#define KEY_DOWN 'j'
#define KEY_PAGE_UP 'b'
#define KEY_PAGE_DOWN 'f'

/* The next key that was pressed, or 0. */
char screen_key(void);

/* As large as the terminal is now. */
struct frame frame_begin(void);

/* The line must be safe text. What does not fit is left out. */
void frame_add(struct frame *frame, enum style style, const char *line);

/* Draws the frame, unless the screen has it already, and frees the frame. */
void frame_show(struct frame *frame);

#endif
