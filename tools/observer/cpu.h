/* SPDX-License-Identifier: MIT */
/* The guest's registers and memory, on any processor. */
#ifndef CPU_H
#define CPU_H

#include "clock.h"

/* A guest's address as a callback's data. */
#define VOID_ADDRESS(address) GUINT_TO_POINTER((guint)(address))

#define GENERAL_REGISTERS 16
#define MAX_TEXT_BYTES 63

/* Memory begins and ends at multiples of this. */
#define PAGE_BYTES 1024

/*
 * Call it once the machine has been built, before any of the rest. False if the
 * processor does not offer its registers.
 */
bool cpu_attach(void);

extern const uint32_t *general_registers;

/*
 * By GDB's number, in a callback that was registered to read registers. The PC
 * is right only in the hook's calls and at the exit.
 */
static inline uint32_t read_general(unsigned number)
{
    return general_registers[number];
}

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
