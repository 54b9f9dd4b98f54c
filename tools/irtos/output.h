/* SPDX-License-Identifier: MIT */
/* Files that a command writes, one at a time. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <stdio.h>

/*
 * A file that gets its name only when it is whole. It never replaces a
 * recording or a program.
 */
FILE *output_open(const char *path);
void output_close(FILE *file);

#endif
