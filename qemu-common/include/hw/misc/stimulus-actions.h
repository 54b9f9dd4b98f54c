/*
 * Interrupts and writes from a stimulus file
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_STIMULUS_ACTIONS_H
#define HW_MISC_STIMULUS_ACTIONS_H

#include "hw/misc/stimulus.h"

/* For stimulus_load() alone.  A machine has one list of actions. */
#define STIMULUS_ACTION_FORMS \
    "'NS [every NS/N COUNT] interrupt N|write ADDRESS BYTES VALUE'"

/* @text follows the time and a space.  Return false if it is no action. */
bool stimulus_actions_parse(const StimulusSyntax *syntax, void *opaque,
                            int64_t ns, const char *text);

void stimulus_actions_start(const StimulusSyntax *syntax, void *opaque);

#endif
