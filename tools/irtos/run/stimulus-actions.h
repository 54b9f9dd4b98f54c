/* SPDX-License-Identifier: MIT */
/* What a line of a stimulus file does. */
#ifndef STIMULUS_ACTIONS_H
#define STIMULUS_ACTIONS_H

#include "stimulus.h"

/*
 * Each takes the text after the line's verb, and returns the action as the
 * board plays it, or NULL. `bytes` is 0 unless the verb gives a size.
 */
char *stimulus_parse_pin(const char *text, GError **error);
char *stimulus_parse_console(const char *text, GError **error);
char *stimulus_parse_interrupt(const struct stimulus_names *names,
                               const char *text, GError **error);
char *stimulus_parse_write(const struct stimulus_names *names, unsigned bytes,
                           const char *text, GError **error);

#endif
