/* SPDX-License-Identifier: MIT */
/* The usage as tables and as JSON. */
#ifndef SHOW_H
#define SHOW_H

#include <json-glib/json-glib.h>

#include "usage.h"

#define JSON_FORMAT 1

/* There must be a snapshot. */
void show_tables(const struct usage *usage);

/* Its "contexts" are in the snapshot's order. */
JsonObject *show_as_json(const struct usage *usage);

/* Prints the object and drops it. */
void show_json(JsonObject *object);

/* One line of JSON, which may stand inside a <script>. Drops the node. */
char *show_json_text(JsonNode *node);

/* Says on standard error what was lost, if anything was. */
void show_losses(const struct usage *usage);

/* Says how the guest failed, if it did, and returns the exit status. */
int show_ending(const struct usage *usage);

#endif
