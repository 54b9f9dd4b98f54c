/* SPDX-License-Identifier: MIT */
/* What the processor has run, and what is in its registers. */
#ifndef CPU_H
#define CPU_H

#include <glib.h>
#include <qemu-plugin.h>
#include <stdbool.h>

/* A guest's address as a callback's data. */
#define VOID_ADDRESS(address) GUINT_TO_POINTER((guint)(address))

void cpu_init(qemu_plugin_id_t id);

/* Call it last for a block, so that other callbacks see the count before. */
void cpu_instrument(struct qemu_plugin_tb *tb);

/* The instructions that have begun so far. */
uint64_t instructions_now(void);

/* These two need a callback that was registered to read registers. */
uint32_t read_cpsr(void);
uint32_t read_sp(void);

/* Thumb instructions have two bytes, but for a BL that QEMU takes as one. */
uint32_t fetch_opcode(const struct qemu_plugin_insn *insn, bool *thumb);

#endif
