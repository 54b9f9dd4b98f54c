/* SPDX-License-Identifier: MIT */
/* The man page and the bash completion, from the commands' own tables. */
#ifndef MANUAL_H
#define MANUAL_H

#include "commands/commands.h"

/* `commands` ends with NULL. */
void manual_print_page(const struct command *const *commands);
void manual_print_completion(const struct command *const *commands);

#endif
