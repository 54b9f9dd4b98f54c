/* SPDX-License-Identifier: MIT */
/* What the processor has run, and what is in its registers. */
#ifndef CPU_H
#define CPU_H

#include <glib.h>
#include <qemu-plugin.h>
#include <stdbool.h>

/* A guest's address as a callback's data. */
#define VOID_ADDRESS(address) GUINT_TO_POINTER((guint)(address))

enum stall {
    STALL_INTERLOCK,
    STALL_FETCH,
    STALL_DATA,
    STALL_DEVICE,
    STALLS
};

/* Time is in cycles if QEMU counts them, and otherwise in instructions. */
struct moment {
    uint64_t time;
    uint64_t stalls[STALLS]; /* the cycles of it that went to waiting */
};

#define CPSR_NO_IRQ 0x80

void cpu_init(void);

/* Once the processor has gone, registers read as they last did. */
void cpu_stop(void);

/* Call it at each translation, before anything else. */
void cpu_find_registers(void);

/* Call it last for a block, so that other callbacks see the count before. */
void cpu_instrument(struct qemu_plugin_tb *tb);

/* The instructions that have begun so far. */
uint64_t instructions_now(void);

bool counts_cycles(void);

/* Before the instruction in its own callback, and after it in its memory's. */
uint64_t time_now(void);
struct moment moment_now(void);

/* QEMU's clock at a time just before or after now, with no sleep between. */
uint64_t ns_at(uint64_t time);

/* The sources that the interrupt controller is raising. */
uint32_t pending_sources(bool fiq);

/* These are 0 unless QEMU counts cycles. */
uint64_t time_of_last_exception(void);
uint64_t memory_stalls_now(void);
uint64_t cycle_period(void); /* in 2^-32 ns */

/* These three need a callback that was registered to read registers. */
uint32_t read_cpsr(void);
uint32_t read_sp(void);
uint32_t read_lr(void);

/* Thumb instructions have two bytes, but for a BL that QEMU takes as one. */
uint32_t fetch_opcode(const struct qemu_plugin_insn *insn, bool *thumb);

#endif
