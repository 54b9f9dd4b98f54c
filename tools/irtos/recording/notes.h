/* SPDX-License-Identifier: MIT */
/* The recorder's own events: what the host knows of a run, and no kernel. */
#ifndef NOTES_H
#define NOTES_H

#include "encoder.h"
#include "snapshot.h"

/* Both add to the encoder's open packet. */
void notes_add_settings(struct encoder *encoder, const struct usage *usage);

/* How the run ended, and the locations that have been asked for. */
void notes_add_ending(struct encoder *encoder, const struct usage *usage);

/* One of IRTOS_RECORDER_EVENTS. That which names the board sets `board`. */
void notes_take(struct usage *usage, const struct event *event);

/* Keeps the "function (file:line)" of an address, unless `usage` has one. */
void notes_keep_location(struct usage *usage, uint32_t address,
                         const char *text);

/* Adds the next frame outwards to the backtrace. */
void notes_keep_frame(struct usage *usage, uint32_t address);

/* Whether an address is known to be in the kernel or a library. */
bool notes_is_library_code(const struct usage *usage, uint32_t address);

#endif
