/* SPDX-License-Identifier: MIT */
/* What every command that runs a guest takes: --for, --time and the rest. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "../kernels/kernels.h"
#include "program.h"

extern const GOptionEntry settings_options[];
extern char **settings_qemu_arguments;
extern char *settings_elf, *settings_current_task, *settings_idle_task,
    *settings_flash;

/* Whether the user gave any of those options. */
bool settings_given(void);

/* That of --board, or NULL. Fails if there is no such board. */
const struct board *settings_board(void);

/* The time of --for, or 0. After settings_apply(). */
uint64_t settings_limit_ns(void);

/* Whether --trace-from names the observer. Fails if its value is wrong. */
bool settings_trace_is_observers(void);

/* A board's kind of time, if the user asks for none. */
enum time_kind settings_default_time(const struct board *of);

/* From --time, the user's -icount or `board`. Fails if either is wrong. */
enum time_kind settings_time(void);

/* What an instruction lasts. Fails if the user's arguments make that vary. */
unsigned settings_ns_per_instruction(void);

/*
 * Adds QEMU's options for the settings, or fails. What may be a kernel that
 * reports is asked, through RAM, to end the run. Other firmware is stopped, and
 * its RAM is left alone.
 */
void settings_apply(struct qemu *qemu, const struct program *program,
                    const struct firmware *firmware);

/* Whether one of the user's arguments for QEMU matches `pattern`. */
bool settings_qemu_has(const char *pattern);

/* Whether those arguments may load more code. */
bool settings_qemu_loads_more(void);

#endif
