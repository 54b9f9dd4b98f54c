/* SPDX-License-Identifier: MIT */
/* What has changed a capture in a way that cannot be undone. */
#ifndef DAMAGE_H
#define DAMAGE_H

#include <glib.h>

/* How often a packet's magic number is in a sample. */
size_t damage_count_starts(const GByteArray *sample);

/*
 * A sentence, or NULL if the sample is sound or the cause is not known.
 * `whole_bytes` of it are in whole packets.
 */
const char *damage_cause(const GByteArray *sample, size_t whole_bytes);

#endif
