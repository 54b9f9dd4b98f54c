/* SPDX-License-Identifier: MIT */
/* Causes, in words. */
#ifndef SENTENCES_H
#define SENTENCES_H

#include "causes.h"

/* Each of these appends. */

/* To three digits, such as "1.85 s". */
void say_time(GString *text, const struct usage *usage, double counts);

/* ", in function (file:line)", or nothing if the address is 0. */
void say_location(GString *text, const struct usage *usage, uint32_t address);

/* The first step, to follow a time: ", 3 ms of it waiting for ...". */
void say_first_step(GString *text, const struct usage *usage,
                    const struct cause *cause);

/* A sentence for each later step. */
void say_later_steps(GString *text, const struct usage *usage,
                     const struct cause *cause);

/* " Meanwhile ran: ...", and whether a gap hides a part. */
void say_runners(GString *text, const struct usage *usage,
                 const struct cause *cause);
void say_gap(GString *text, const struct cause *cause);

/* Not to be freed. */
const char *label_of(const struct usage *usage, struct who who);

/*
 * A copy of an address's `location`, which may be NULL. A line is always the
 * application's, so one in the kernel or a library is left out.
 */
char *own_location(const struct usage *usage, uint32_t address,
                   const char *location);

/* The same, for where the longest span with IRQ off began. */
char *masked_own_location(const struct usage *usage);

#endif
