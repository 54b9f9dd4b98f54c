/* SPDX-License-Identifier: MIT */
/* What the observer must be told of the board. */
#ifndef TAPS_H
#define TAPS_H

#include <glib.h>

/* The number that the observer gives an interrupt that has no source. */
#define TAPS_NO_SOURCE 31

/* Appends the plugin's arguments, each with a comma before it. */
void taps_add_options(GString *options);

#endif
