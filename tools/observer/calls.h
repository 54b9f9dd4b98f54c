/* SPDX-License-Identifier: MIT */
/* Time by call stack. Who owns a stack is left to contexts.c. */
#ifndef CALLS_H
#define CALLS_H

#include <stdio.h>

#include "cpu.h"

struct call_stack;

/* The file has the address of each function, in hexadecimal. */
bool calls_init(const char *path);
void calls_instrument(struct qemu_plugin_tb *tb);

/*
 * Charges the running stack up to `time`, since when nothing has stalled, and
 * goes on in `*stack`. A NULL `*stack` is allocated.
 */
void calls_switch(struct call_stack **stack, uint64_t time);

/* Calls are followed all the same, but their time is not counted. */
void calls_pause(bool pause);

/* Moves the counts of `from` to `*to`. A NULL `*to` is allocated. */
void calls_merge(struct call_stack *from, struct call_stack **to);

/* `stack` may be NULL. */
void calls_print(FILE *out, const struct call_stack *stack);

#endif
