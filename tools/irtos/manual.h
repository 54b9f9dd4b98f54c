/* SPDX-License-Identifier: MIT */
/* The man page and the bash completion, from the commands' own tables. */
#ifndef MANUAL_H
#define MANUAL_H

void manual_print_page(void);
void manual_print_completion(void);

#endif
