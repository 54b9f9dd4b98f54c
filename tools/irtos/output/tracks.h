/* SPDX-License-Identifier: MIT */
/* A timeline's spans, packed for the page: a track for each lane and kind. */
#ifndef TRACKS_H
#define TRACKS_H

#include <json-glib/json-glib.h>

#include "../analysis/analysis.h"

struct tracks;

/* `usage` is filled in before the first span comes. */
struct tracks *tracks_new(const struct usage *usage);

void tracks_add(struct tracks *tracks, const struct span *span);

/*
 * Adds "tracks", "texts" and "summary_start" to the page's data, for
 * page/data.js, and frees `tracks`. Returns the base64 that the tracks point
 * into.
 */
char *tracks_finish(struct tracks *tracks, JsonObject *root);

#endif
