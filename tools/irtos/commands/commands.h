/* SPDX-License-Identifier: MIT */
/*
 * The commands, one file for each. To add one, define its struct command, and
 * list it here, in main.c and in meson.build.
 *
 * A command reads its options, calls the layers below, and chooses the exit
 * status. It uses no other command. Standard output has only the result, so
 * that it can be piped; messages go to standard error.
 */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "../output/output.h"

struct command {
    const char *name;
    const char *operand; /* NULL if the command takes none */
    const char *summary;
    const char *example;
    const GOptionEntry *options;
    bool runs_guest; /* it also takes settings_options, and "-- QEMU ARGS" */
    int (*run)(const char *operand);
};

extern const struct command run_command, verify_command, top_command,
    report_command, trace_command, check_command, profile_command,
    debug_command, boards_command, new_command;

#endif
