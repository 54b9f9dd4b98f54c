/* SPDX-License-Identifier: MIT */
/* Which board a program runs on. */
#ifndef CHOICE_H
#define CHOICE_H

#include "program.h"

/*
 * Returns `given` if the program fits it. With NULL, returns the board that the
 * program was made for. Else fails, and names the boards that would fit.
 */
const struct board *choice_make(const struct program *program,
                                const struct board *given);

#endif
