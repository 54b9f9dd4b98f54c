/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Looking in on the guest: when its CPSR changes, and now and then. */
#include "pulse.h"

#include <signal.h>
#include <stdlib.h>

#include "irq-off.h"
#include "stacks.h"
#include "unwind.h"
#include "wires.h"

#define BLOCKS_IN_A_BEAT 4096

/* An instruction that may change the CPSR adds this, and ends its block. */
#define CPSR_CHANGE (1ULL << 32)

#define MODE_ABORT 0x17
#define MODE_UNDEFINED 0x1B

/* A block's address, and its length in the high word. */
#define BLOCK(tb)                                   \
    ((void *)(uintptr_t)(qemu_plugin_tb_vaddr(tb) | \
                         (uint64_t)qemu_plugin_tb_n_insns(tb) << 32))

static qemu_plugin_u64 blocks;
static uint64_t deadline_ns;
static int deadline_status;

/* Where the deadline ended QEMU, in mid-block, or 0. */
static uint32_t last_pc;

static volatile sig_atomic_t asked_to_end;

static void on_signal(int number)
{
    asked_to_end = true;
}

void pulse_init(void)
{
    signal(SIGURG, on_signal);
    blocks = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}

void pulse_set_deadline(uint64_t ns, int status)
{
    deadline_ns = ns;
    deadline_status = status;
}

static void tell_beat(uint64_t now, uint32_t pc)
{
    uint32_t address, length = irq_off_length(now, &address);

    EVENT(EVENT_BEAT, now, NULL, pc, length, address);
    wires_check_pins(now);
}

static void on_pulse(unsigned cpu, void *block)
{
    uint32_t pc = (uintptr_t)block;
    uint32_t count = qemu_plugin_u64_get(blocks, 0);

    cpu_has_left((uintptr_t)block >> 32);
    qemu_plugin_u64_set(blocks, 0, count < BLOCKS_IN_A_BEAT ? count : 0);
    irq_off_note(read_cpsr() & CPSR_NO_IRQ, pc, false);
    if (count >= BLOCKS_IN_A_BEAT && events_are_open()) {
        uint64_t now = time_now();

        tell_beat(now, pc);
        stacks_check(now, false);
        if (asked_to_end || (deadline_ns && ns_at(now) > deadline_ns)) {
            last_pc = pc;
            exit(asked_to_end ? 0 : deadline_status);
        }
    }
}

static void on_vector(unsigned cpu, void *block)
{
    enum vector vector = vector_at((uintptr_t)block);

    cpu_has_left((uintptr_t)block >> 32);
    if (!vector_was_taken(vector)) {
        return;
    }
    irq_off_note(true, (uintptr_t)block, vector == VECTOR_IRQ);
    if (vector == VECTOR_IRQ && events_are_open()) {
        wires_check_pins(time_now());
        stacks_check(time_now(), false);
    } else if (vector < VECTOR_IRQ && vector != VECTOR_SWI) {
        struct saved_registers saved = read_saved();
        unsigned back = vector == VECTOR_DATA_ABORT ? 8
                        : vector == VECTOR_UNDEFINED && saved.cpsr & CPSR_THUMB
                            ? 2
                            : 4;

        unwind_tell(EVENT_FAULT, time_now(), vector, read_general(LR) - back,
                    saved.sp, saved.lr);
    }
}

void pulse_instrument(struct qemu_plugin_tb *tb)
{
    struct qemu_plugin_insn *last =
        qemu_plugin_tb_get_insn(tb, qemu_plugin_tb_n_insns(tb) - 1);
    bool thumb;
    uint32_t opcode = fetch_opcode(last, &thumb);
    bool sets_control = (opcode & 0x0DF1F000) == 0x0121F000;

    if (vector_at(qemu_plugin_tb_vaddr(tb))) {
        qemu_plugin_register_vcpu_tb_exec_cb(tb, on_vector,
                                             QEMU_PLUGIN_CB_R_REGS, BLOCK(tb));
    }
    qemu_plugin_register_vcpu_tb_exec_inline_per_vcpu(
        tb, QEMU_PLUGIN_INLINE_ADD_U64, blocks, 1);
    qemu_plugin_register_vcpu_tb_exec_cond_cb(
        tb, on_pulse, QEMU_PLUGIN_CB_R_REGS, QEMU_PLUGIN_COND_GE, blocks,
        BLOCKS_IN_A_BEAT, BLOCK(tb));
    if (!thumb && (sets_control || is_exception_return(opcode))) {
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            last, QEMU_PLUGIN_INLINE_ADD_U64, blocks, CPSR_CHANGE);
    }
}

void pulse_end(void)
{
    if (!last_pc) {
        cpu_has_left(0);
    }

    uint64_t now = last_pc ? time_now() : time_at_exit();
    uint32_t pc = last_pc ?: read_general(PC), cpsr = read_cpsr();
    uint32_t mode = cpsr & CPSR_MODE;

    tell_beat(now, pc);
    wires_flush(now);
    stacks_check(now, true);

    /* An abort at its own vector has lost all but the task's registers. */
    if ((mode == MODE_ABORT || mode == MODE_UNDEFINED) && vector_at(pc)) {
        struct saved_registers saved = read_saved();

        unwind_tell(EVENT_END, now, cpsr, pc, saved.sp, saved.lr);
    } else {
        unwind_tell(EVENT_END, now, cpsr, pc, read_general(SP),
                    read_general(LR));
    }
    events_flush();
}
