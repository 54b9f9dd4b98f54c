/* SPDX-License-Identifier: MIT */
/* What every command that runs a guest takes: --for, --stimulus, -- ARGS. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "qemu.h"

extern const GOptionEntry settings_options[];
extern char **settings_qemu_arguments;

/* Whether the user gave any of them. */
bool settings_given(void);

/* Whether the user gave --for. */
bool settings_limit_the_run(void);

/* What an instruction lasts. Fails if the user's arguments make that vary. */
unsigned settings_ns_per_instruction(void);

/*
 * Adds QEMU's options for --for and --stimulus, or fails. A kernel is asked to
 * end the run by itself, and other firmware is stopped.
 */
void settings_apply(struct qemu *qemu, bool may_have_kernel);

#endif
