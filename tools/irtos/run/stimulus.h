/* SPDX-License-Identifier: MIT */
/* Stimulus files: pin changes and console input at given guest times. */
#ifndef STIMULUS_H
#define STIMULUS_H

#include <glib.h>
#include <stdint.h>

#define STIMULUS_MAX_BYTES (8 << 20)

/*
 * Turns the lines of a user's file into the form that the board plays, ending
 * the run at `stop_ns` unless that is 0. An error starts with its line number.
 */
char *stimulus_translate(char **lines, uint64_t stop_ns, GError **error);

#endif
