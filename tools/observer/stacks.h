/* SPDX-License-Identifier: MIT */
/* How much of its painted stack each task has used. */
#ifndef STACKS_H
#define STACKS_H

#include "cpu.h"

/* The lowest word is not painted. */
void stacks_add(uint32_t task, uint32_t base, uint32_t bytes, uint32_t paint);
void stacks_remove(uint32_t task);

/* Sends the use of each stack that has grown: now and then, or `at_once`. */
void stacks_check(uint64_t time, bool at_once);

#endif
