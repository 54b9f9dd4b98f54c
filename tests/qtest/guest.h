/*
 * Booting a guest under qtest with icount
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef QTEST_GUEST_H
#define QTEST_GUEST_H

#include "libqtest.h"
#include "recording/snapshot.h"

#define ICOUNT "-accel tcg -icount shift=3,sleep=off"

/* What a guest left behind. */
typedef struct Run {
    char *console;
    GBytes *capture;
    char *log;                  /* of -d guest_errors,unimp */
    struct usage usage;
} Run;

/* Whether the guests were built with MK_FAST_PATHS. */
bool has_fast_paths(void);

/* A path under build/guest, quoted for QEMU's command line. */
char *guest_path(const char *name);

/* A new file that is removed when the test ends. */
const char *scratch_file(const void *data, size_t size);

/* Arguments that boot one case of a program built on tests/guest/harness.h. */
char *case_arguments(const char *elf, const char *name, unsigned tick_us,
                     uint64_t parameter);

/* Boots with @arguments, and runs until the guest resets the chip. */
Run *run_guest(const char *arguments);
Run *run_example(const char *name);
Run *run_case(const char *elf, const char *name, unsigned tick_us,
              uint64_t parameter);

/* The names of the cases that check themselves.  There is at least one. */
GStrv list_cases(const char *elf);

/* Status 0, totals that add up, nothing lost and nothing logged. */
Run *passed(Run *run);

const struct context *row(const Run *run, const char *name);

void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

#endif
