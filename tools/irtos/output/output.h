/* SPDX-License-Identifier: MIT */
/*
 * The output layer: tables, JSON, JUnit, Perfetto, speedscope, the page and the
 * full-screen terminal.
 *
 * It only presents what the analysis layer has worked out. It may write to
 * standard output and to the files that the user names, and such a file is
 * either whole or absent. Names from a guest stay text in every format.
 */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <json-glib/json-glib.h>
#include <stdio.h>

#include "../analysis/analysis.h"
#include "columns.h"
#include "live.h"
#include "screen.h"

#define JSON_FORMAT 1

/*
 * Opens a file that gets its name only when it is whole. The file never
 * replaces a recording or a program. Only one such file is open at a time.
 */
FILE *output_open(const char *path);
void output_close(FILE *file);

/* The name of the run's kernel, or NULL if that is not known. */
const char *platform_kernel(const struct usage *usage);

/* A line on the board, the kernel and the time. NULL for a capture. */
char *platform_describe(const struct usage *usage);
void show_platform(const struct usage *usage);

/* The snapshot, if there is one. */
void show_tables(const struct usage *usage);

/* The tables of show_tables(), which the caller frees. Some may be empty. */
GPtrArray *usage_tables(const struct snapshot *snapshot);

/* With the backtrace first, if there is one. */
void show_findings(const struct usage *usage);

/* Both runs have a snapshot. */
#define NO_CHANGES "No figure has changed by 2% or more."
struct table *changes_table(const struct usage *usage,
                            const struct usage *baseline);
GPtrArray *changes_of_findings(const struct usage *usage,
                               const struct usage *baseline);
void show_changes(const struct usage *usage, const struct usage *baseline);
void show_changes_in_json(JsonObject *root, const struct usage *usage,
                          const struct usage *baseline);

/* `baseline` may be NULL. */
void show_markdown(const struct usage *usage, const struct usage *baseline);

/* The main figures of three runs side by side. `typical` has a snapshot. */
void show_range(const struct usage *typical,
                const struct usage others[ESTIMATE_SETS]);

/* The object's "contexts" are in the snapshot's order. */
JsonObject *show_as_json(const struct usage *usage);

/* Prints the object and drops it. */
void show_json(JsonObject *object);

/* One line of JSON, which may stand inside a <script>. Drops the node. */
char *show_json_text(JsonNode *node);

/* Verdicts as JUnit XML, which CI servers show. */
void junit_write(FILE *file, const char *board_name, const GArray *verdicts,
                 unsigned failures);

/* JUnit XML for a check that came to no verdict. */
void junit_write_error(FILE *file, const char *reason);

/*
 * A recording as one HTML file. Also fills in `usage`. `baseline` and the path
 * of a profile may be NULL.
 */
void page_write(const char *recording, struct usage *usage,
                const struct usage *baseline, const char *profile,
                const char *path);

/* A recording as a trace for Perfetto. Fails if it has no trace. */
void perfetto_write(const char *recording, const char *path);

void speedscope_write(FILE *file, const struct profile *profile);

/* One line of JSON, for GDB's script. */
char *gdb_describe_pause(const struct paused_guest *pause);

#endif
