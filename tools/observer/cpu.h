/* SPDX-License-Identifier: MIT */
/* The guest's registers and memory, on any processor. */
#ifndef CPU_H
#define CPU_H

#include "clock.h"

/* A guest's address as a callback's data. */
#define VOID_ADDRESS(address) GUINT_TO_POINTER((guint)(address))

#define GENERAL_REGISTERS 16
#define MAX_TEXT_BYTES 63

/* Call it once the machine has been built, before any of the rest. */
void cpu_attach(void);

/*
 * Begins a callback that uses read_general(), or the time by QEMU's count. The
 * block under way has that many instructions yet to begin.
 */
void cpu_has_left(unsigned instructions_left);

/* NULL if the processor has no register of that name. */
struct qemu_plugin_register *find_register(const char *name);

/* These two need a callback that was registered to read registers. */
uint32_t read_register(struct qemu_plugin_register *handle);

/* By GDB's number. The PC is right only in the hook's calls and at the exit. */
uint32_t read_general(unsigned number);

/* Valid until the next call. NULL, 0 or "" unless it is in RAM or ROM. */
const uint8_t *read_memory(uint32_t address, size_t length);
uint32_t read_word(uint32_t address);
void read_text(uint32_t address, char text[MAX_TEXT_BYTES + 1]);

/* Under icount, only this instruction of a block can reach a device. */
static inline struct qemu_plugin_insn *
last_instruction(const struct qemu_plugin_tb *tb)
{
    return qemu_plugin_tb_get_insn(tb, qemu_plugin_tb_n_insns(tb) - 1);
}

#endif
