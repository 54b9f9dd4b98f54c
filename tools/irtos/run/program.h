/* SPDX-License-Identifier: MIT */
/* A program's file: an ELF file, a binary image, HEX or S-records. */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "segments.h"

enum program_form {
    PROGRAM_ELF,
    PROGRAM_BINARY,
    PROGRAM_RECORDS,
};

struct program {
    const char *path;
    const struct symbols *symbols; /* its own, or those of --elf */
    enum program_form form;

    /*
     * By rising address. A binary image is at 0, unless its processor has a
     * table of addresses, which shows where the image belongs.
     */
    struct contents contents;
    uint32_t
        shift; /* the code's address in `contents`, less its load address */

    struct needs needs;
    struct segment table; /* that table, and what follows; else zeros */
};

/* Whether a file begins with a processor's vectors, or is HEX or S-records. */
bool program_is_image(const char *path);

/*
 * Fails if no board could start the program, or if `symbols` came from --elf
 * and are of other code. `given` is the board of --board, or NULL.
 */
void program_read(struct program *program, const char *path,
                  const struct symbols *symbols, const struct board *given);

#endif
