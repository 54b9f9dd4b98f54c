/* SPDX-License-Identifier: MIT */
/* Stimulus files: input, interrupts and writes at given guest times. */
#ifndef STIMULUS_H
#define STIMULUS_H

#include "../base/base.h"

#define STIMULUS_MAX_BYTES (8 << 20)

/* QEMU's exit status when the board has stopped the run. */
#define STIMULUS_STOP_STATUS 3

/* What the names in a file mean. Each function gets `data`. */
struct stimulus_names {
    bool (*find_source)(const void *data, const char *name, unsigned *source,
                        GError **error);
    bool (*find_variable)(const void *data, const char *path,
                          struct field *field, GError **error);
    bool (*find_enumerator)(const void *data, const char *name, int64_t *value);
    const void *data;
};

struct stimulus_notes {
    unsigned steps;
    unsigned late_steps; /* at or after the limit */
    unsigned first_late_line;
};

/*
 * Turns the lines of a user's file into the form that the board plays. The run
 * is meant to end at `limit_ns`, and the board stops it at `stop_ns`; both may
 * be 0 for never. `notes` starts as zeros. An error starts with its line
 * number.
 */
char *stimulus_translate(char **lines, const struct stimulus_names *names,
                         uint64_t limit_ns, uint64_t stop_ns,
                         struct stimulus_notes *notes, GError **error);

#endif
