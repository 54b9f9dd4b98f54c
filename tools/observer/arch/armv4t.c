/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ARMv4T, as in the ARM920T: its modes, vectors and opcodes. */
#include <stdlib.h>

#include "../arch.h"

#define CPSR_NO_IRQ 0x80
#define CPSR_THUMB 0x20
#define CPSR_MODE 0x1F

#define MODE_ABORT 0x17
#define MODE_UNDEFINED 0x1B
#define MODE_SYSTEM 0x1F

#define HIGH_VECTORS 0xFFFF0000U

enum {
    THUMB_FRAME_POINTER = 7,
    SL = 10,
    ARM_FRAME_POINTER,
    SP = 13,
    LR,
    PC
};

enum vector {
    VECTOR_RESET,
    VECTOR_UNDEFINED,
    VECTOR_SWI,
    VECTOR_PREFETCH_ABORT,
    VECTOR_DATA_ABORT,
    VECTOR_IRQ = 6,
    VECTOR_FIQ,
    VECTORS
};

static const ObserverSignal *cpsr;

/* Of the mode that the exception under way has interrupted. */
static const ObserverSignal *saved_cpsr, *saved_sp, *saved_lr;

static bool attach(void)
{
    cpsr = hook->find_signal("cpsr");
    saved_cpsr = hook->find_signal("saved-cpsr");
    saved_sp = hook->find_signal("saved-sp");
    saved_lr = hook->find_signal("saved-lr");
    return cpsr && saved_cpsr && saved_sp && saved_lr;
}

/* Code. */

int arm_parse_register(const char **text)
{
    static const char *const aliases[] = { "sl", "fp", "ip", "sp", "lr" };

    for (size_t i = 0; i < G_N_ELEMENTS(aliases); i++) {
        if (g_str_has_prefix(*text, aliases[i])) {
            *text += strlen(aliases[i]);
            return SL + i;
        }
    }
    if (**text != 'r') {
        return -1;
    }
    return strtoul(*text + 1, (char **)text, 10) % GENERAL_REGISTERS;
}

/*
 * A plugin cannot read the T bit as it translates. Thumb instructions have two
 * bytes, but for a BL, which QEMU takes as one. Read as an ARM instruction,
 * that would have the condition 0xF, which ARMv4 does not have.
 */
static uint32_t fetch_opcode(const struct qemu_plugin_tb *tb, size_t index,
                             bool *thumb)
{
    uint32_t opcode = 0;

    *thumb = qemu_plugin_insn_data(qemu_plugin_tb_get_insn(tb, index), &opcode,
                                   sizeof opcode) == 2;
    opcode = GUINT32_FROM_LE(opcode);
    *thumb |= opcode >> 28 == 0xF;
    return opcode;
}

/* "ldm {..., pc}^", or a data operation such as "subs pc, lr, #4". */
static bool is_exception_return(uint32_t opcode)
{
    bool ldm = (opcode & 0x0E508000) == 0x08508000;
    bool sets_pc_and_flags = (opcode & 0x0C10F000) == 0x0010F000;
    bool compares = (opcode & 0x01800000) == 0x01000000;
    bool multiplies_or_loads = (opcode & 0x02000090) == 0x00000090;

    return ldm || (sets_pc_and_flags && !compares && !multiplies_or_loads);
}

bool arm_short_replaces_stack(uint32_t opcode)
{
    return (opcode & 0xFF87) == 0x4685 &&
           (opcode >> 3 & 0xF) != THUMB_FRAME_POINTER;
}

static bool replaces_stack(uint32_t opcode)
{
    unsigned base = opcode >> 16 & 0xF;
    bool is_ldr = (opcode & 0x0C50F000) == 0x0410D000;
    bool is_mov = (opcode & 0x0FFFFFF0) == 0x01A0D000;
    bool is_ldm = (opcode & 0x0E102000) == 0x08102000;
    bool is_user_ldm = (opcode & 0x0E50A000) == 0x08502000;

    return is_ldr || is_user_ldm ||
           (is_mov && (opcode & 0xF) != ARM_FRAME_POINTER) ||
           (is_ldm && base != SP && base != ARM_FRAME_POINTER);
}

static struct instruction decode(const struct qemu_plugin_tb *tb, size_t index)
{
    bool thumb;
    uint32_t previous = index ? fetch_opcode(tb, index - 1, &thumb) : 0;
    uint32_t opcode = fetch_opcode(tb, index, &thumb);

    if (thumb) {
        /* The second half of a BL, or both. */
        return (struct instruction){
            .calls = (opcode & 0xF800) == 0xF800 || opcode >> 27 == 0x1F,
            .replaces_stack = arm_short_replaces_stack(opcode),
        };
    }

    bool is_bl = (opcode & 0x0F000000) == 0x0B000000;
    bool after_mov_lr_pc = (previous & 0x0FFFFFFF) == 0x01A0E00F;
    bool is_msr_control = (opcode & 0x0DF1F000) == 0x0121F000;

    return (struct instruction){
        .calls = is_bl || after_mov_lr_pc,
        .may_change_mask = is_msr_control || is_exception_return(opcode),
        .loads_stack_pointer = (opcode & 0xFC50F000) == 0xE410D000,
        .replaces_stack = replaces_stack(opcode),
        .may_read_counter = (opcode & 0x0E1000F0) == 0x001000B0, /* ldrh */
    };
}

/* Bit 0 of a return address stands for Thumb. No call is shorter than 2. */
static uint32_t call_site(uint32_t return_address)
{
    return return_address > 1 ? (return_address & ~1U) - 2 : 0;
}

static bool is_vector_page(uint32_t address)
{
    return address >= HIGH_VECTORS;
}

/* Modes and exceptions. */

static bool irq_is_off(void)
{
    return read_signal(cpsr) & CPSR_NO_IRQ;
}

/* A branch to itself, or back over a NOP as in code that is not optimised. */
static enum idle_loop idle_loop(uint32_t pc)
{
    bool thumb = read_signal(cpsr) & CPSR_THUMB;
    uint32_t bits = thumb ? 0xFFFF : UINT32_MAX, bytes = thumb ? 2 : 4;
    uint32_t nop = thumb ? 0x46C0 : 0xE1A00000;
    uint32_t to_itself = thumb ? 0xE7FE : 0xEAFFFFFE;

    pc += (read_word(pc) & bits) == nop ? bytes : 0;

    uint32_t opcode = read_word(pc) & bits;

    return opcode == to_itself || (opcode == to_itself - 1 &&
                                   (read_word(pc - bytes) & bits) == nop)
               ? IDLE_LOOP_SPINS
               : NO_IDLE_LOOP;
}

static bool uses_task_stack(void)
{
    return (read_signal(cpsr) & CPSR_MODE) == MODE_SYSTEM;
}

static enum observer_fault fault_of(enum vector vector)
{
    return vector == VECTOR_UNDEFINED    ? OBSERVER_UNDEFINED_INSTRUCTION
           : vector == VECTOR_DATA_ABORT ? OBSERVER_DATA_ABORT
                                         : OBSERVER_PREFETCH_ABORT;
}

/* Where the branches and the loads of the PC from a vector on lead. */
static uint32_t handler_at(uint32_t address)
{
    for (unsigned hops = 0; hops < 2; hops++) {
        uint32_t opcode = read_word(address);

        if (opcode >> 24 == 0xEA) {
            address += 8 + ((int32_t)(opcode << 8) >> 6);
        } else if (opcode >> 12 == 0xE59FF) {
            address = read_word(address + 8 + (opcode & 0xFFF)) & ~1U;
        }
    }
    return address;
}

static struct exception identify(unsigned vector)
{
    if (vector == VECTOR_IRQ || vector == VECTOR_FIQ) {
        return (struct exception){ .kind = EXCEPTION_INTERRUPT,
                                   .is_maskable = vector == VECTOR_IRQ,
                                   .line = vector == VECTOR_FIQ,
                                   .pc = read_general(LR) - 4 };
    }
    if (vector == VECTOR_SWI) {
        return (struct exception){ .kind = EXCEPTION_CALL };
    }
    if (!read_memory(read_general(PC), sizeof(uint32_t))) {
        return (struct exception){ .kind = EXCEPTION_IGNORED };
    }

    bool in_thumb = read_signal(saved_cpsr) & CPSR_THUMB;
    unsigned lr_offset = vector == VECTOR_DATA_ABORT              ? 8
                         : vector == VECTOR_UNDEFINED && in_thumb ? 2
                                                                  : 4;

    return (struct exception){ .kind = EXCEPTION_FAULT,
                               .fault = fault_of(vector),
                               .pc = read_general(LR) - lr_offset };
}

static struct position interrupted(uint32_t pc)
{
    return (struct position){ .pc = pc,
                              .sp = read_signal(saved_sp),
                              .return_address = read_signal(saved_lr) };
}

static void interrupted_registers(const struct exception *exception,
                                  uint32_t *registers)
{
    bool is_thumb_call = exception->kind == EXCEPTION_CALL &&
                         read_signal(saved_cpsr) & CPSR_THUMB;

    memcpy(registers, general_registers, SP * sizeof *registers);
    registers[SP] = read_signal(saved_sp);
    registers[LR] = read_signal(saved_lr);
    registers[PC] = exception->kind == EXCEPTION_FAULT
                        ? exception->pc
                        : read_general(LR) - (is_thumb_call ? 2 : 4);
}

static struct position last_position(uint32_t pc, enum observer_fault *fault)
{
    uint32_t mode = read_signal(cpsr) & CPSR_MODE;
    uint32_t vector = (is_vector_page(pc) ? pc - HIGH_VECTORS : pc) / 4;

    if (mode != MODE_ABORT && mode != MODE_UNDEFINED) {
        *fault = OBSERVER_NO_FAULT;
        return position_on(&arch_armv4t, pc);
    }
    *fault = fault_of(vector % VECTORS);

    /* An abort at its own vector has lost all but the task's registers. */
    return vector != VECTOR_RESET && vector < VECTORS
               ? interrupted(pc)
               : position_on(&arch_armv4t, pc);
}

const struct arch arch_armv4t = {
    .name = "armv4t",
    .sp = SP,
    .pc = PC,
    .frame_registers = { LR, THUMB_FRAME_POINTER, ARM_FRAME_POINTER },
    .attach = attach,
    .parse_register = arm_parse_register,
    .decode = decode,
    .call_site = call_site,
    .is_vector_page = is_vector_page,
    .irq_is_off = irq_is_off,
    .idle_loop = idle_loop,
    .uses_task_stack = uses_task_stack,
    .identify = identify,
    .handler_at = handler_at,
    .interrupted = interrupted,
    .interrupted_registers = interrupted_registers,
    .last_position = last_position,
};
