/* SPDX-License-Identifier: MIT */
/*
 * How deep the tasks of another kernel have gone into their stacks. Not every
 * kernel paints them, so a stack is compared with what it held when its task
 * first ran.
 */
#ifndef WATERMARKS_H
#define WATERMARKS_H

#include "cpu.h"
#include "watch-rules.h"

/* Each field of a task. Without those of a stack, the rest do nothing. */
void watermarks_take_field(const struct watch_field *field);

/* Of a RULE_STACK. */
void watermarks_take_stack(uint32_t base, uint32_t bytes);

/* The guest has stored to the stack's base in some task's block, at `word`. */
void watermarks_take_base(uint32_t word);

/* The block is about to have another stack, or another task. */
void watermarks_forget(uint32_t task);

/* At a switch: checks the task that has run so far, and names the next or 0. */
void watermarks_leave(void);
void watermarks_enter(uint32_t task);

/* Checks the running task, now and then or `at_once`. */
void watermarks_check(uint64_t time, bool at_once);

#endif
