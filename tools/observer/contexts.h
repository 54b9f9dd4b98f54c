/* SPDX-License-Identifier: MIT */
/* Who has the processor: a task, an interrupt, or main(). */
#ifndef CONTEXTS_H
#define CONTEXTS_H

#include <stdio.h>

#include "cpu.h"

/* Tasks are told apart only with `follow_tasks`. Each starts at task_entry. */
void contexts_init(bool follow_tasks, uint32_t task_entry);

/* Call the first for a block before any other callback is registered. */
void contexts_instrument_block(struct qemu_plugin_tb *tb);
void contexts_instrument(struct qemu_plugin_insn *insn);

/* Keeps the totals as they are now for printing, after clearing if asked. */
void contexts_latch(bool restart);
void contexts_print(FILE *out);

#endif
