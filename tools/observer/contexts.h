/* SPDX-License-Identifier: MIT */
/* Who has the processor: a task, an interrupt, or main(). */
#ifndef CONTEXTS_H
#define CONTEXTS_H

#include <stdio.h>

#include "cpu.h"

/*
 * Tasks are told apart only with `follow_tasks`. Each starts at task_entry.
 * With `tell`, interrupts become events.
 */
void contexts_init(bool follow_tasks, uint32_t task_entry, bool tell);

/* Call the first for a block before any other callback is registered. */
void contexts_instrument_block(struct qemu_plugin_tb *tb);
void contexts_instrument(struct qemu_plugin_insn *insn);

/* For tasks that are told apart in another way. */
struct context;
struct context *contexts_new_task(uint32_t key, const char *name);
bool contexts_switch(struct context *next); /* false if it runs already */

/* For exceptions that end without a return. */
bool contexts_in_exception(void);
bool contexts_switched_in_exception(void);
void contexts_leave_exceptions(void);

/* Keeps the totals as they are now for printing, after clearing if asked. */
void contexts_latch(bool restart);
void contexts_print(FILE *out);

#endif
