/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ARMv6-M and ARMv7-M, as in the Cortex-M0 to M7: exceptions and opcodes. */
#include "../arch.h"

enum {
    THUMB_FRAME_POINTER = 7,
    ARM_FRAME_POINTER = 11,
    SP = 13,
    LR,
    PC
};

enum {
    HARD_FAULT = 3,
    MEM_MANAGE,
    BUS_FAULT,
    USAGE_FAULT,
    SV_CALL = 11,
    SYS_TICK = 15,
};

/* No code runs from here on, and EXC_RETURN lies there. */
#define SYSTEM_SPACE 0xE0000000

#define EXC_RETURN_PSP 0x04
#define EXC_RETURN_THREAD 0x08
#define EXC_RETURN_NO_FP 0x10

/* Of the registers that MSR can name. */
#define SYSM_MSP 8
#define SYSM_PSP 9

/* An exception's frame. */
#define FRAME_R12 16
#define FRAME_LR 20
#define FRAME_PC 24
#define FRAME_XPSR 28
#define FRAME_BYTES 0x20
#define FRAME_FP_BYTES 0x68
#define XPSR_REALIGNED 0x200

#define CFSR_MEM_MANAGE 0x000000FF
#define CFSR_BUS_FAULT 0x0000FF00
#define CFSR_USAGE_FAULT 0xFFFF0000
#define CFSR_DACCVIOL 0x0002
#define CFSR_MMARVALID 0x0080
#define CFSR_PRECISERR 0x0200
#define CFSR_BFARVALID 0x8000
#define HFSR_VECTTBL 0x00000002
#define HFSR_FORCED 0x40000000

#define SYST_CSR 0xE000E010
#define SYST_CSR_ENABLE_TICKINT 0x3
#define NVIC_ISER 0xE000E100
#define NVIC_ISER_BYTES 0x40

/* In the signal "masks", below BASEPRI. */
#define PRIMASK_OR_FAULTMASK 0xFFFF

/* One for each group priority, HardFault and NMI. */
#define MAX_NESTING 130

#define MAX_IDLE_LOOP_INSTRUCTIONS 8

static struct {
    const ObserverSignal *masks, *psp, *priority, *pending, *locked_up;
    const ObserverSignal *raised, *cfsr, *hfsr, *mmfar, *bfar;
    const ObserverSignal *saved_sp, *saved_lr, *saved_pc;
} signals;

/*
 * What is known at an exception's entry, so a backtrace gets past a handler
 * that is written in assembly and has no debug information.
 */
static struct entry {
    uint32_t number, exc_return, frame;
    uint32_t frame_pointers[OBSERVER_FRAME_REGISTERS - 1];
} entries[MAX_NESTING];
static unsigned depth;
static bool is_chained; /* the innermost, so it pushed no frame of its own */
static bool chains;     /* the next one will be */

/* CFSR's bits stay until the firmware clears them, which ARMv6-M cannot. */
static uint32_t stale_cfsr;

static bool attach(void)
{
    signals.masks = hook->find_signal("masks");
    if (!signals.masks) {
        return false;
    }
    signals.psp = hook_need_signal("psp");
    signals.priority = hook_need_signal("priority");
    signals.pending = hook_need_signal("pending");
    signals.locked_up = hook_need_signal("locked-up");
    signals.raised = hook_need_signal("raised");
    signals.cfsr = hook_need_signal("cfsr");
    signals.hfsr = hook_need_signal("hfsr");
    signals.mmfar = hook_need_signal("mmfar");
    signals.bfar = hook_need_signal("bfar");
    signals.saved_sp = hook_need_signal("saved-sp");
    signals.saved_lr = hook_need_signal("saved-lr");
    signals.saved_pc = hook_need_signal("saved-pc");
    return true;
}

/* Code. An opcode has its first halfword in the low bits. */

static uint32_t read_halfword(uint32_t address)
{
    const uint8_t *bytes = read_memory(address, 2);

    return bytes ? bytes[0] | bytes[1] << 8 : 0;
}

static uint32_t read_opcode(uint32_t address)
{
    return read_halfword(address) | read_halfword(address + 2) << 16;
}

static bool is_bl(uint32_t opcode)
{
    return (opcode & 0xD000F800) == 0xD000F000;
}

static bool is_blx(uint32_t opcode)
{
    return (opcode & 0xFF87) == 0x4780;
}

static struct instruction decode(const struct qemu_plugin_tb *tb, size_t index)
{
    uint32_t opcode = 0;

    qemu_plugin_insn_data(qemu_plugin_tb_get_insn(tb, index), &opcode,
                          sizeof opcode);
    opcode = GUINT32_FROM_LE(opcode);

    bool is_cps = (opcode & 0xFFE0) == 0xB660;
    bool is_msr = (opcode & 0xD000FFE0) == 0x8000F380;
    bool is_ldr_sp = (opcode & 0xF000FF70) == 0xD000F850;
    unsigned special = opcode >> 16 & 0xFF;

    return (struct instruction){
        .calls = is_bl(opcode) || is_blx(opcode),
        .may_jump = is_bl(opcode), /* ARMv6-M has no other long branch */
        .may_change_mask = is_cps || is_msr,
        .replaces_stack =
            is_ldr_sp || arm_short_replaces_stack(opcode) ||
            (is_msr && (special == SYSM_MSP || special == SYSM_PSP)),
    };
}

/* A kernel gives a new task a return address that no call has made. */
static uint32_t call_site(uint32_t return_address)
{
    uint32_t address = return_address - 1;
    uint32_t before = return_address & 1 && address < SYSTEM_SPACE
                          ? read_opcode(address - 4)
                          : 0;

    return is_bl(before) || is_blx(before >> 16) ? address - 2 : 0;
}

static bool is_vector_page(uint32_t address)
{
    return false;
}

static enum idle_loop idle_loop(uint32_t pc)
{
    enum idle_loop loop = IDLE_LOOP_SPINS;
    uint32_t at = pc;

    for (unsigned i = 0; i < MAX_IDLE_LOOP_INSTRUCTIONS; i++) {
        uint32_t opcode = read_opcode(at), first = opcode & 0xFFFF;

        if ((first & 0xF800) == 0xE000) { /* b */
            at += 4 + ((int32_t)(first << 21) >> 20);
        } else if (first == 0xBF20 || first == 0xBF30) { /* wfe, wfi */
            loop = IDLE_LOOP_SLEEPS;
            at += 2;
        } else if ((first & 0xFF0F) == 0xBF00 || first == 0x46C0 ||
                   (first & 0xFFF0) == 0xB670) { /* a hint, nop, cpsid */
            at += 2;
        } else if ((opcode & 0xFF00FFFF) == 0x8F00F3BF) { /* a barrier */
            at += 4;
        } else {
            break;
        }
        if (at == pc) {
            return loop;
        }
    }
    return NO_IDLE_LOOP;
}

/* Masks. */

static bool irq_is_off(void)
{
    return read_signal(signals.masks);
}

static bool mask_is_partial(void)
{
    return !(read_signal(signals.masks) & PRIMASK_OR_FAULTMASK);
}

static bool irq_is_pending(void)
{
    return read_signal(signals.pending);
}

static bool enables_interrupt(uint32_t address, qemu_plugin_meminfo_t info)
{
    if (address == SYST_CSR) {
        return (qemu_plugin_mem_get_value(info).data.u8 &
                SYST_CSR_ENABLE_TICKINT) == SYST_CSR_ENABLE_TICKINT;
    }
    return address - NVIC_ISER < NVIC_ISER_BYTES;
}

/* Exceptions. */

static bool uses_task_stack(void)
{
    return !depth;
}

static bool is_fault(unsigned number)
{
    return number >= HARD_FAULT && number <= USAGE_FAULT;
}

static struct observer_status fault_status(unsigned taken)
{
    unsigned raised = read_signal(signals.raised);
    uint32_t all = read_signal(signals.cfsr), cfsr = all & ~stale_cfsr;

    /* A fault like an earlier one sets no new bit. A lockup may set none. */
    if (!cfsr && taken) {
        cfsr = all & (raised == MEM_MANAGE    ? CFSR_MEM_MANAGE
                      : raised == BUS_FAULT   ? CFSR_BUS_FAULT
                      : raised == USAGE_FAULT ? CFSR_USAGE_FAULT
                                              : 0);
    }
    cfsr |= (cfsr & CFSR_DACCVIOL ? CFSR_MMARVALID : 0) |
            (cfsr & CFSR_PRECISERR ? CFSR_BFARVALID : 0);
    stale_cfsr = all;
    return (struct observer_status){
        .raised = raised,
        .taken = taken,
        .cfsr = cfsr,
        .hfsr = taken != HARD_FAULT
                    ? 0
                    : read_signal(signals.hfsr) &
                          (raised == HARD_FAULT ? HFSR_VECTTBL : HFSR_FORCED),
        .address =
            read_signal(cfsr & CFSR_BFARVALID ? signals.bfar : signals.mmfar),
    };
}

static bool is_locked_up(struct observer_status *status)
{
    if (!read_signal(signals.locked_up)) {
        return false;
    }
    *status = fault_status(0);
    return true;
}

static bool under_exception(unsigned level, bool only_calls,
                            struct position *position)
{
    const struct entry *entry =
        level < depth ? &entries[depth - 1 - level] : NULL;

    if (!entry || (only_calls && entry->number != SV_CALL) ||
        !read_memory(entry->frame, FRAME_BYTES)) {
        return false;
    }

    uint32_t bytes =
        entry->exc_return & EXC_RETURN_NO_FP ? FRAME_BYTES : FRAME_FP_BYTES;
    bool is_realigned = read_word(entry->frame + FRAME_XPSR) & XPSR_REALIGNED;

    *position = (struct position){
        /* SVC has been executed, and any other instruction is yet to be. */
        .pc = read_word(entry->frame + FRAME_PC) -
              (entry->number == SV_CALL ? 2 : 0),
        .sp = entry->frame + bytes + (is_realigned ? 4 : 0),
        .return_address = read_word(entry->frame + FRAME_LR),
        .has_frame_pointers = true,
        .frame_pointers = { entry->frame_pointers[0],
                            entry->frame_pointers[1] },
        .exceptions = level + 1,
    };
    return true;
}

/* Only at the entry. A stack that has overflowed may have taken no frame. */
static struct position interrupted(uint32_t pc)
{
    struct position position = { .exceptions = 1 };

    if (is_chained) {
        under_exception(0, false, &position);
    } else {
        position.sp = read_signal(signals.saved_sp);
        position.return_address = read_signal(signals.saved_lr);
    }
    position.pc = pc;
    return position;
}

/* After a tail-chain, r0 to r3 and r12 are the last handler's. */
static void interrupted_registers(const struct exception *exception,
                                  uint32_t *registers)
{
    uint32_t frame = entries[depth - 1].frame;
    struct position position = interrupted(exception->pc);

    if (exception->kind != EXCEPTION_FAULT) {
        under_exception(0, false, &position);
    }
    memcpy(registers, general_registers, SP * sizeof *registers);
    for (unsigned at = 0; is_chained && at <= FRAME_R12; at += 4) {
        registers[at < FRAME_R12 ? at / 4 : 12] = read_word(frame + at);
    }
    registers[SP] = position.sp;
    registers[LR] = position.return_address;
    registers[PC] = position.pc;
}

static uint32_t fault_address(const struct observer_status *status)
{
    struct position position = { 0 };

    if (is_chained) {
        under_exception(0, false, &position);
        return position.pc;
    }
    return read_signal(signals.saved_pc) - (status->raised == SV_CALL ? 2 : 0);
}

static void note_return(bool goes_on)
{
    depth -= depth > 0;
    chains = goes_on;
}

static struct exception identify(unsigned vector)
{
    uint32_t exc_return = read_general(LR);
    struct exception exception = {
        .kind = is_fault(vector)    ? EXCEPTION_FAULT
                : vector == SV_CALL ? EXCEPTION_CALL
                                    : EXCEPTION_INTERRUPT,
        .has_source = true,
        .source = vector,
        .priority = (int32_t)read_signal(signals.priority),
        .handler = read_general(PC),
    };

    is_chained = chains;
    chains = false;
    depth = exc_return & EXC_RETURN_THREAD ? 0 : MIN(depth, MAX_NESTING - 1);
    entries[depth++] = (struct entry){
        vector,
        exc_return,
        exc_return & EXC_RETURN_PSP ? read_signal(signals.psp)
                                    : read_general(SP),
        { read_general(THUMB_FRAME_POINTER), read_general(ARM_FRAME_POINTER) },
    };
    if (exception.kind == EXCEPTION_FAULT) {
        exception.fault = OBSERVER_DECODED_FAULT;
        exception.status = fault_status(vector);
        exception.pc = fault_address(&exception.status);
    } else if (vector >= SYS_TICK && !is_chained) {
        exception.pc = read_word(entries[depth - 1].frame + FRAME_PC);
    }
    return exception;
}

static struct position last_position(uint32_t pc, enum observer_fault *fault)
{
    *fault = OBSERVER_NO_FAULT; /* no fault goes without its OBSERVER_FAULT */
    return position_on(&arch_armv7m, pc);
}

const struct arch arch_armv7m = {
    .name = "armv7m",
    .sp = SP,
    .pc = PC,
    .frame_registers = { LR, THUMB_FRAME_POINTER, ARM_FRAME_POINTER },
    .handlers_always_return = true,
    .tells_of_masks = true,
    .counts_core_cycles = true,
    .attach = attach,
    .parse_register = arm_parse_register,
    .decode = decode,
    .call_site = call_site,
    .is_vector_page = is_vector_page,
    .irq_is_off = irq_is_off,
    .idle_loop = idle_loop,
    .uses_task_stack = uses_task_stack,
    .identify = identify,
    .interrupted = interrupted,
    .interrupted_registers = interrupted_registers,
    .last_position = last_position,
    .note_return = note_return,
    .under_exception = under_exception,
    .enables_interrupt = enables_interrupt,
    .mask_is_partial = mask_is_partial,
    .irq_is_pending = irq_is_pending,
    .is_locked_up = is_locked_up,
};
