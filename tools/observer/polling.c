/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Polling the guest: when its IRQ mask may have changed, and as a heartbeat. */
#include "polling.h"

#include <signal.h>
#include <stdlib.h>

#include "failures.h"
#include "irq-off.h"
#include "stacks.h"
#include "taps.h"
#include "unwind.h"
#include "watermarks.h"

/* By blocks where they are watched for the mask anyway, or else by the clock.
 */
#define HEARTBEAT_BLOCKS 4096
#define HEARTBEAT_NS 1000000

/* An instruction that may change the mask adds this, so the next block polls.
 */
#define MASK_CHANGE (1ULL << 32)

/* A block's address, and its length in the high word. */
#define BLOCK(tb)                                   \
    ((void *)(uintptr_t)(qemu_plugin_tb_vaddr(tb) | \
                         (uint64_t)qemu_plugin_tb_n_insns(tb) << 32))

static qemu_plugin_u64 blocks;
static qemu_plugin_u64 mask_writer; /* the last instruction that may be one */
static const uint64_t *last_mask_writer;
static void (*when_unmasked)(uint32_t pc);
static void (*at_beats)(uint64_t now, uint32_t pc);
static uint64_t deadline_ns;
static int deadline_status;

/* Where the deadline ended QEMU, in mid-block, or 0. */
static uint32_t last_pc;

static volatile sig_atomic_t asked_to_end;

static void on_signal(int number)
{
    asked_to_end = true;
}

void polling_init(void)
{
    signal(SIGURG, on_signal);
    blocks = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
    mask_writer = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}

void polling_attach(void)
{
    /* A scoreboard moves only when a processor is added. */
    last_mask_writer = qemu_plugin_scoreboard_find(mask_writer.score, 0);
    if (arch->tells_of_masks && events_are_open()) {
        hook->set_alarm(HEARTBEAT_NS);
    }
}

void polling_call_when_unmasked(void (*callback)(uint32_t pc))
{
    when_unmasked = callback;
}

void polling_call_at_beats(void (*callback)(uint64_t now, uint32_t pc))
{
    at_beats = callback;
}

void polling_set_deadline(uint64_t ns, int status)
{
    deadline_ns = ns;
    deadline_status = status;
}

static void send_heartbeat(uint64_t now, uint32_t pc)
{
    uint32_t numbers[1 + IRQ_OFF_NUMBERS] = { pc };

    irq_off_describe(now, numbers + 1);
    events_add(OBSERVER_HEARTBEAT, now, NULL, numbers, G_N_ELEMENTS(numbers));
    taps_check_pins(now);
}

static void beat(uint64_t now, uint32_t pc)
{
    send_heartbeat(now, pc);
    stacks_check(now, false);
    watermarks_check(now, false);
    if (at_beats) {
        at_beats(now, pc);
    }
    if (asked_to_end || (deadline_ns && ns_at(now) > deadline_ns)) {
        last_pc = pc;
        exit(asked_to_end ? 0 : deadline_status);
    }
}

/* The next instruction is at `next`, and `pc` is in the running code. */
static void note_mask(uint32_t pc, uint32_t next, bool interrupted)
{
    bool is_off = arch->irq_is_off();

    if (when_unmasked && (!is_off || interrupted)) {
        void (*callback)(uint32_t) = when_unmasked;

        when_unmasked = NULL;
        callback(pc);
    }
    if (!is_off) {
        failures_note_unmasked();
    }
    irq_off_note(is_off, next, interrupted);
}

static void on_poll(unsigned cpu, void *block)
{
    uint32_t pc = (uintptr_t)block;
    uint32_t count = qemu_plugin_u64_get(blocks, 0);

    cpu_has_left((uintptr_t)block >> 32);
    qemu_plugin_u64_set(blocks, 0, count < HEARTBEAT_BLOCKS ? count : 0);
    note_mask(pc, pc, false);
    if (count >= HEARTBEAT_BLOCKS && events_are_open()) {
        beat(time_now(), pc);
    }
}

void polling_mask_written(void)
{
    uint32_t pc = *last_mask_writer;

    cpu_has_left(0);
    note_mask(pc, pc + MIN_INSTRUCTION_BYTES, false);
}

void polling_alarm(void)
{
    cpu_has_left(0);

    uint64_t now = time_now();

    beat(now, read_general(arch->pc));
    failures_check(read_general(arch->pc));

    /* A little uneven, so that it does not always find a tick's handler. */
    hook->set_alarm(ns_at(now) + HEARTBEAT_NS - HEARTBEAT_NS / 17);
}

void polling_exception(const struct exception *exception)
{
    uint32_t pc = read_general(arch->pc);

    note_mask(pc, pc, exception->is_maskable);
    if (exception->is_maskable && events_are_open()) {
        taps_check_pins(time_now());
        stacks_check(time_now(), false);
    }
}

/* A return may clear a mask. */
void polling_return(void)
{
    if (arch->tells_of_masks) {
        note_mask(read_general(arch->pc), read_general(arch->pc), false);
    }
}

void polling_instrument(struct qemu_plugin_tb *tb)
{
    bool may_change_mask =
        arch->decode(tb, qemu_plugin_tb_n_insns(tb) - 1).may_change_mask;

    if (arch->tells_of_masks) {
        if (may_change_mask) {
            qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
                last_instruction(tb), QEMU_PLUGIN_INLINE_STORE_U64, mask_writer,
                qemu_plugin_insn_vaddr(last_instruction(tb)));
        }
        return;
    }
    qemu_plugin_register_vcpu_tb_exec_inline_per_vcpu(
        tb, QEMU_PLUGIN_INLINE_ADD_U64, blocks, 1);
    qemu_plugin_register_vcpu_tb_exec_cond_cb(
        tb, on_poll, QEMU_PLUGIN_CB_R_REGS, QEMU_PLUGIN_COND_GE, blocks,
        HEARTBEAT_BLOCKS, BLOCK(tb));
    if (may_change_mask) {
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            last_instruction(tb), QEMU_PLUGIN_INLINE_ADD_U64, blocks,
            MASK_CHANGE);
    }
}

void polling_end(void)
{
    if (!last_pc) {
        cpu_has_left(0);
    }

    uint64_t now = last_pc ? time_now() : time_at_exit();
    enum observer_fault fault;
    struct position last =
        arch->last_position(last_pc ?: read_general(arch->pc), &fault);

    send_heartbeat(now, last.pc);
    taps_flush(now);
    stacks_check(now, true);
    watermarks_check(now, true);
    failures_end(last.pc);
    unwind_send(OBSERVER_END, now, fault, last);
    events_flush();
}
