/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How firmware fails: faults, fatal calls, and where it cannot go on. */
#include "failures.h"

#include <stdlib.h>

#include "contexts.h"
#include "debugger.h"
#include "unwind.h"

/* So often a fault must come again with no instruction completed between. */
#define LOOP_FAULTS 8

/* So long a spin under a partial mask may wait for an interrupt above it. */
#define PATIENCE_NS 1000000000

static struct failures_settings settings;
static GHashTable *fatal_functions;
static bool has_dead_end, has_ended;
static enum observer_dead_end reset;

/* After a fatal call, and the depth of the exception that can take it back. */
static bool has_panicked;
static unsigned panic_depth;

static struct {
    uint32_t pc;
    uint64_t returned_at; /* in instructions */
    unsigned repeats;
} last_fault;

static bool was_ever_unmasked;

/* Since IRQ was last on: whether an interrupt came, and when a spin was seen.
 */
static bool was_interrupted;
static uint64_t spinning_since_ns;

void failures_init(const struct failures_settings *given)
{
    settings = *given;

    /* Such a processor leaves reset with IRQ on, which no write tells of. */
    was_ever_unmasked = arch->tells_of_masks;
}

static void stop(void)
{
    if (settings.stops_at_dead_end && !has_ended) {
        has_ended = true;
        exit(EXIT_SUCCESS);
    }
}

static void reach(enum observer_dead_end dead_end, struct position position)
{
    if (settings.finds_dead_ends && !has_dead_end) {
        has_dead_end = true;
        unwind_send(OBSERVER_DEAD_END, time_now(), dead_end, position);
        debugger_pause(OBSERVER_PAUSED_AT_DEAD_END);
        stop();
    }
}

/* Faults. */

static void send_status(uint64_t time, const struct observer_status *status)
{
    EVENT(OBSERVER_FAULT_STATUS, time, NULL, status->raised, status->taken,
          status->cfsr, status->hfsr, status->address);
}

void failures_exception(const struct exception *exception)
{
    was_interrupted = true;
    if (exception->kind != EXCEPTION_FAULT) {
        return;
    }

    /* No later than the OBSERVER_IRQ_ENTER that follows. */
    uint64_t time = exception->has_source ? time_of_exception() : time_now();
    struct position position = arch->interrupted(exception->pc);

    if (exception->fault == OBSERVER_DECODED_FAULT) {
        send_status(time, &exception->status);
    }
    unwind_send(OBSERVER_FAULT, time, exception->fault, position);
    debugger_pause(OBSERVER_PAUSED_AT_FAULT);

    bool repeats = exception->pc == last_fault.pc &&
                   instructions_by_qemu() - last_fault.returned_at <= 1;

    last_fault.pc = exception->pc;
    last_fault.repeats = repeats ? last_fault.repeats + 1 : 0;
    if (last_fault.repeats == LOOP_FAULTS && arch->handlers_always_return) {
        reach(OBSERVER_FAULT_LOOP, position);
    }
}

void failures_return(void)
{
    if (contexts_innermost_kind() == EXCEPTION_FAULT) {
        last_fault.returned_at = instructions_by_qemu();
    }
    if (has_panicked && panic_depth && panic_depth == contexts_depth()) {
        has_panicked = false;
        if (contexts_innermost_kind() == EXCEPTION_CALL) {
            EVENT(OBSERVER_RESUME, time_now(), NULL, 0);
        }
    }
}

/* Fatal calls. */

bool failures_add_fatal(const char *text)
{
    guint64 address = 0;
    bool is_sound =
        g_ascii_string_to_unsigned(text, 10, 0, UINT32_MAX, &address, NULL);

    fatal_functions = fatal_functions ?: g_hash_table_new(NULL, NULL);
    g_hash_table_add(fatal_functions, VOID_ADDRESS(address));
    return is_sound;
}

/*
 * A kernel reports a thread's fault or its call to panic from the handler, and
 * may then end that thread alone and return.
 */
static void on_fatal_call(unsigned cpu, void *site)
{
    enum exception_kind kind = contexts_innermost_kind();

    if (has_panicked) {
        return;
    }
    has_panicked = true;
    panic_depth = kind == EXCEPTION_FAULT || kind == EXCEPTION_CALL
                      ? contexts_depth()
                      : 0;
    if (kind != EXCEPTION_FAULT) {
        struct position position = position_now((uintptr_t)site);
        enum observer_panic panic = kind == EXCEPTION_CALL
                                        ? OBSERVER_FATAL_CALL_IN_SERVICE
                                        : OBSERVER_FATAL_CALL;

        /* The link register is left over from the task's last call. */
        if (position.pc == settings.task_return) {
            panic = OBSERVER_TASK_RETURNED;
            position.return_address = 0;
        }
        cpu_has_left((uintptr_t)site >> 32);
        unwind_send(OBSERVER_PANIC, time_now(), panic, position);
        debugger_pause(OBSERVER_PAUSED_AT_PANIC);
    }
}

void failures_instrument(struct qemu_plugin_tb *tb)
{
    size_t count = fatal_functions ? qemu_plugin_tb_n_insns(tb) : 0;

    for (size_t i = 0; i < count; i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint64_t address = qemu_plugin_insn_vaddr(insn);

        if (g_hash_table_contains(fatal_functions, VOID_ADDRESS(address))) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_fatal_call, QEMU_PLUGIN_CB_R_REGS,
                (void *)(uintptr_t)(address | (uint64_t)(count - i) << 32));
        }
    }
}

/* Dead ends. */

void failures_reset_requested(bool by_watchdog)
{
    if (settings.reset_may_end) {
        failures_note_exit();
    }
    reset = reset ?: by_watchdog ? OBSERVER_WATCHDOG : OBSERVER_RESET_REQUEST;
}

void failures_note_exit(void)
{
    settings.finds_dead_ends = false;
}

void failures_note_unmasked(void)
{
    was_ever_unmasked = true;
    was_interrupted = false;
    spinning_since_ns = 0;
}

/*
 * Firmware with no kernel may mask its least urgent interrupts for good, and do
 * all its work in the others. Then the loop is only its idle loop.
 */
static bool mask_has_stopped_all(enum idle_loop loop, bool at_end)
{
    if (!arch->mask_is_partial || !arch->mask_is_partial()) {
        return was_ever_unmasked || settings.has_kernel;
    }
    if (arch->irq_is_pending() ||
        (settings.has_kernel && loop == IDLE_LOOP_SPINS)) {
        return true;
    }
    if (was_interrupted || loop == IDLE_LOOP_SLEEPS) {
        return false;
    }
    spinning_since_ns = spinning_since_ns ?: ns_at(time_now());
    return at_end || ns_at(time_now()) - spinning_since_ns >= PATIENCE_NS;
}

static void check(uint32_t pc, bool at_end)
{
    struct observer_status status;

    if (!settings.finds_dead_ends || has_dead_end || reset) {
        return;
    }
    if (arch->is_locked_up && arch->is_locked_up(&status)) {
        send_status(time_now(), &status);
        unwind_send(OBSERVER_FAULT, time_now(), OBSERVER_DECODED_FAULT,
                    position_now(pc));
        reach(OBSERVER_LOCKUP, position_now(pc));
        return;
    }

    bool is_off = arch->irq_is_off();
    bool in_handler = arch->handlers_always_return && contexts_depth();
    enum idle_loop loop = is_off || in_handler || has_panicked
                              ? arch->idle_loop(pc)
                              : NO_IDLE_LOOP;

    if (!loop) {
        return;
    }
    if (is_off && (in_handler || mask_has_stopped_all(loop, at_end))) {
        reach(OBSERVER_MASKED_SPIN, position_now(pc));
    } else if (in_handler) {
        reach(OBSERVER_HANDLER_SPIN, position_now(pc));
    } else if (has_panicked) {
        stop();
    }
}

/* Twice in a row, as start-up code or assembly may borrow the register. */
static bool has_lost_stack(void)
{
    static bool was_outside;
    uint32_t sp = read_general(arch->sp);
    bool is_outside = !read_memory(sp, 1) && !read_memory(sp - 1, 1);
    bool is_lost = is_outside && was_outside;

    was_outside = is_outside;
    return is_lost;
}

void failures_check(uint32_t pc)
{
    check(pc, false);

    /* Such a processor stacks each exception, so it must always have a stack.
     */
    if (arch->handlers_always_return && has_lost_stack()) {
        reach(OBSERVER_LOST_STACK, position_now(pc));
    }
}

void failures_end(uint32_t pc)
{
    has_ended = true;
    check(pc, true);
    if (reset) {
        /* The store that asks for a reset is the last instruction to run. */
        reach(reset, position_now(reset == OBSERVER_RESET_REQUEST
                                      ? pc - MIN_INSTRUCTION_BYTES
                                      : pc));
    }
}
