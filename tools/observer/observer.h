/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The observer: a QEMU plugin that counts the instructions of each context
 * from what the processor does. docs/observer.md has its rules and its output.
 */
#ifndef OBSERVER_H
#define OBSERVER_H

#include <glib.h>
#include <qemu-plugin.h>
#include <stdbool.h>
#include <stdio.h>

struct call_stack;

/* A task, an interrupt source, or what runs before either. */
struct context {
    bool is_interrupt;
    uint32_t key; /* the source, or an address in the task's stack */
    bool started; /* it has passed the entry of all tasks */
    uint64_t instructions;
    uint64_t latched;
    struct call_stack *calls;
};

/* The instructions that have begun so far. */
uint64_t instructions_now(void);

/* These two need a callback that was registered to read registers. */
uint32_t read_cpsr(void);
uint32_t read_sp(void);

#define VOID_ADDRESS(address) GUINT_TO_POINTER((guint)(address))

/* contexts.c */
struct landmarks {
    uint32_t begins;
    uint32_t instant;
    uint32_t task_entry;
};

void contexts_init(struct landmarks given);
void contexts_instrument(struct qemu_plugin_insn *insn, uint32_t opcode,
                         bool thumb);
void contexts_print(FILE *out);

/* calls.c. The file has the address of each function, in hexadecimal. */
bool calls_init(const char *path);
void calls_instrument(struct qemu_plugin_tb *tb);

/* Bills up to `now`, and goes on in a stack, which is made if it is NULL. */
void calls_switch(struct call_stack **stack, uint64_t now);

/* Moves what a stack has counted to a context's, and empties it. */
void calls_merge(struct call_stack *stack, struct context *context);
void calls_print(FILE *out, const struct context *context);

/* masked.c */
void masked_instrument(struct qemu_plugin_tb *tb);
void masked_restart(void);
void masked_latch(void);
void masked_print(FILE *out);

/* Thumb instructions have two bytes, but for a BL that QEMU takes as one. */
uint32_t fetch_opcode(const struct qemu_plugin_insn *insn, bool *thumb);

#endif
