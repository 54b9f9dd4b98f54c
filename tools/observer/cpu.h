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
#define CPSR_THUMB 0x20
#define CPSR_MODE 0x1F

enum {
    SP = 13,
    LR,
    PC
};

#define MAX_TEXT_BYTES 63

/*
 * With `count` it counts every instruction itself. Otherwise it goes by QEMU's
 * count, which is faster, and each callback must call cpu_has_left() first.
 */
void cpu_init(bool count);

/* How many instructions of the block under way have yet to begin. */
void cpu_has_left(unsigned instructions_left);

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
uint64_t time_at_exit(void);

/* QEMU's clock at a time just before or after now, with no sleep between. */
uint64_t ns_at(uint64_t time);

/* The sources that the interrupt controller is raising. */
uint32_t pending_sources(bool fiq);

/* These are 0 unless QEMU counts cycles. */
uint64_t time_of_last_exception(void);
uint64_t memory_stalls_now(void);
uint64_t cycle_period(void); /* in 2^-32 ns */

/* Bit 8 * port + pin. */
uint64_t pin_levels(void);

/* These need a callback that was registered to read registers. */
uint32_t read_cpsr(void);
uint32_t read_general(unsigned number); /* PC only at the exit */

/* What the exception under way has interrupted. */
struct saved_registers {
    uint32_t cpsr, sp, lr;
};

struct saved_registers read_saved(void);

/* Valid until the next call. NULL, 0 or "" if the memory cannot be read. */
const uint8_t *read_memory(uint32_t address, size_t length);
uint32_t read_word(uint32_t address);
void read_text(uint32_t address, char text[MAX_TEXT_BYTES + 1]);

/* Whether an ARM opcode returns from an exception. */
static inline bool is_exception_return(uint32_t opcode)
{
    bool ldm = (opcode & 0x0E508000) == 0x08508000;
    bool sets_pc_and_flags = (opcode & 0x0C10F000) == 0x0010F000;
    bool compares = (opcode & 0x01800000) == 0x01000000;
    bool multiplies_or_loads = (opcode & 0x02000090) == 0x00000090;

    return ldm || (sets_pc_and_flags && !compares && !multiplies_or_loads);
}

enum vector {
    VECTOR_NONE,
    VECTOR_UNDEFINED = 0x04,
    VECTOR_SWI = 0x08,
    VECTOR_PREFETCH_ABORT = 0x0C,
    VECTOR_DATA_ABORT = 0x10,
    VECTOR_IRQ = 0x18,
    VECTOR_FIQ = 0x1C,
};

static inline enum vector vector_at(uint32_t address)
{
    uint32_t offset = address >= 0xFFFF0000U ? address - 0xFFFF0000U : address;

    return offset <= VECTOR_FIQ ? offset : VECTOR_NONE;
}

/* Code may also just run on through a vector's address, in another mode. */
static inline bool vector_was_taken(enum vector vector)
{
    static const uint8_t modes[] = { 0, 0x1B, 0x13, 0x17, 0x17, 0, 0x12, 0x11 };

    return (read_cpsr() & CPSR_MODE) == modes[vector / 4];
}

/* Thumb instructions have two bytes, but for a BL that QEMU takes as one. */
uint32_t fetch_opcode(const struct qemu_plugin_insn *insn, bool *thumb);

#endif
