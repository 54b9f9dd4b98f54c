/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The observer: a QEMU plugin that counts the time of each context from
 * what the processor does. docs/observer.md has its rules and its arguments.
 *
 * This file reads the arguments and drives the rest, which has two halves.
 * contexts.c and calls.c count, and know nothing of the kernel's probes or
 * totals. probes.c, foreign.c, polling.c and taps.c send events. Both halves
 * learn of the processor from arch.h, of the board from board.h, and of time
 * from clock.h.
 */
#include <inttypes.h>

#include "board.h"
#include "calls.h"
#include "contexts.h"
#include "debugger.h"
#include "events.h"
#include "failures.h"
#include "foreign.h"
#include "irq-off.h"
#include "polling.h"
#include "probes.h"
#include "taps.h"
#include "unwind.h"
#include "watches.h"

QEMU_PLUGIN_EXPORT int qemu_plugin_version = QEMU_PLUGIN_VERSION;

static FILE *out;
static char *probes_path;
static struct contexts_settings kernel;
static struct failures_settings failures;
static struct foreign_kernel foreign;
static bool has_watches;
static bool follow_contexts, follow_calls, follow_irq_off, polls, attached;

/* The labels where a measurement begins and where a snapshot is taken, or 0. */
static uint32_t begins, instant;

static uint64_t period; /* of a cycle, at the last of those labels */
static uint64_t began_ns, elapsed_ns;

/* If this label is set, calls are timed only from `begins` to `ends`. */
static uint32_t ends;

/* Running. */

/* QEMU installs a plugin before it builds the machine. */
static void attach(void)
{
    if (attached) {
        return;
    }
    if (!cpu_attach() || !arch->attach()) {
        observer_fail("this machine's processor is not a supported %s",
                      arch->name);
    }
    clock_attach();
    board_attach();
    polling_attach();
    attached = true;
}

static void begin_exception(unsigned vector)
{
    attach();
    cpu_has_left(0);

    struct exception exception = arch->identify(vector);

    if (exception.kind == EXCEPTION_IGNORED) {
        return;
    }
    debugger_note_exception(&exception);
    if (polls) {
        polling_exception(&exception);
        failures_exception(&exception);
    }
    if (exception.kind == EXCEPTION_INTERRUPT) {
        irq_off_note_interrupts();
    }

    bool was_in_task = !contexts_in_exception();

    if (follow_contexts) {
        contexts_enter_exception(&exception);
    }
    if (foreign.current) {
        foreign_exception(&exception, was_in_task);
    }
}

static void end_exception(bool chains)
{
    cpu_has_left(0);
    if (polls) {
        polling_return();
        failures_return();
    }
    if (follow_contexts) {
        /* The cycles of a tail-chain are the next handler's, as an entry's. */
        contexts_return_from_exception(chains ? time_of_exception()
                                              : time_now());
    }
    if (arch->note_return) {
        arch->note_return(chains);
    }
}

static void on_exception(unsigned vector)
{
    clock_hold(true);
    begin_exception(vector);
    clock_hold(false);
}

static void on_return(void)
{
    clock_hold(true);
    end_exception(false);
    clock_hold(false);
}

static void on_chain(unsigned vector)
{
    clock_hold(true);
    end_exception(true);
    begin_exception(vector);
    clock_hold(false);
}

static void on_sleep_changed(bool asleep)
{
    attach();
    cpu_has_left(0);
    irq_off_note_sleep(asleep);

    /* First, so that a dead end is the code's that went to sleep. */
    if (asleep) {
        failures_check(read_general(arch->pc));
    }
    events_add(asleep ? OBSERVER_SLEEP : OBSERVER_WAKE, time_now(), NULL, NULL,
               0);
}

static void on_label(unsigned cpu, void *restart)
{
    period = cycle_period();
    if (restart) {
        began_ns = ns_at(time_now());
        calls_pause(false);
        irq_off_restart();
    }
    elapsed_ns = ns_at(time_now()) - began_ns;
    contexts_latch(restart);
    irq_off_latch();
}

static void on_stop(unsigned cpu, void *unused)
{
    calls_pause(true);
}

static void instrument_labels(struct qemu_plugin_tb *tb)
{
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint32_t address = qemu_plugin_insn_vaddr(insn);

        if (ends && address == ends) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_stop, QEMU_PLUGIN_CB_NO_REGS, NULL);
        }
        if (begins && (address == begins || address == instant)) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_label, QEMU_PLUGIN_CB_NO_REGS,
                VOID_ADDRESS(address == begins));
        }
    }
}

/* An instruction's callbacks run in the order in which they are added here. */
static void on_translation(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    attach();
    if (foreign.current) {
        foreign_instrument(tb);
        debugger_instrument(tb);
    }
    if (polls) {
        polling_instrument(tb);
    }
    if (events_are_open()) {
        taps_instrument(tb);
    }
    probes_instrument(tb);
    failures_instrument(tb);
    if (follow_contexts) {
        contexts_instrument(tb);
        instrument_labels(tb);
    }
    if (follow_calls) {
        calls_instrument(tb);
    }
    clock_instrument(tb);
}

static void print_totals(void)
{
    contexts_print(out);
    fprintf(out, OBSERVER_OUT_ELAPSED " %" PRIu64 "\n", elapsed_ns);
    fprintf(out, OBSERVER_OUT_ASLEEP " %" PRIu64 "\n", asleep_ns());
    if (follow_irq_off) {
        irq_off_print(out);
    }
    if (counts_cycles()) {
        fprintf(out, OBSERVER_OUT_CYCLES " %" PRIu64 " %" PRIu64 "\n",
                time_now(), period);
    }
    fprintf(out, OBSERVER_OUT_TOTAL " %" PRIu64 "\n", instructions_now());
    fclose(out);
}

static void on_end(qemu_plugin_id_t id, void *unused)
{
    if (attached && events_are_open()) {
        polling_end();
    }
    if (attached && out) {
        print_totals();
    }
}

/* Arguments. */

static bool open_out(const char *path)
{
    out = fopen(path, "w");
    return out;
}

static bool follow_functions(const char *path)
{
    return follow_calls = calls_init(path);
}

static bool read_watches(const char *path)
{
    return has_watches = watches_read_rules(path);
}

/* Nanoseconds, a colon, and a digit for the exit status. */
static bool set_limit(const char *text)
{
    char *status;
    uint64_t ns = g_ascii_strtoull(text, &status, 10);

    if (*status != ':' || !g_ascii_isdigit(status[1])) {
        return false;
    }
    probes_limit(ns, g_ascii_digit_value(status[1]));
    return true;
}

/* An argument sets whichever of these it has. */
static const struct argument {
    const char *key;
    uint32_t *number;
    bool *flag; /* beside `number`, it is set by the argument's presence */
    char **text;
    bool (*take)(const char *value);
} arguments[] = {
    { "out", .take = open_out },
    { "events", .take = events_open },
    { "functions", .take = follow_functions },
    { "frames", .take = unwind_init },
    { "debugger", .take = debugger_open },
    { "limit", .take = set_limit },
    { "irq-off", .flag = &follow_irq_off },
    { "interrupts", .flag = &kernel.sends_interrupts },
    { "reset-may-end", .flag = &failures.reset_may_end },
    { "stop-at-dead-end", .flag = &failures.stops_at_dead_end },

    { "arch", .take = arch_choose },
    { "pending", .text = &board.pending_names },
    { "acknowledge", .number = &board.acknowledge },
    { "no-source", .number = &board.no_source },
    { "counter", .number = &board.counter },
    { "pins", .text = &board.pins_name },
    { "gpio", .number = &board.gpio },
    { "gpio-bytes", .number = &board.gpio_bytes },
    { "leds", .number = &board.leds },
    { "console", .number = &board.console },

    { "probes", .text = &probes_path },
    { "fatal", .take = failures_add_fatal },
    { "task-return", .number = &failures.task_return },
    { "begins", .number = &begins },
    { "instant", .number = &instant },
    { "ends", .number = &ends },
    { "switches-by-stack", .flag = &kernel.switches_by_stack },
    { "task-entry", .number = &kernel.task_entry },
    { "defers-interrupts", .flag = &kernel.defers_interrupts },
    { "faults-are-fatal", .flag = &kernel.faults_are_fatal },
    { "watches", .take = read_watches },
    { "current", .number = &foreign.current },
    { "scheduler", .number = &foreign.scheduler },
    { "running", .number = &foreign.running },
    { "boots-as-task", .flag = &foreign.boots_as_task },
    { "name-array", &foreign.name_offset, .flag = &foreign.name_is_array },
    { "name-pointer", &foreign.name_offset, .flag = &foreign.name_is_pointer },
};

static bool take_value(const struct argument *argument, const char *value)
{
    if (argument->number) {
        char *end;
        uint64_t number = g_ascii_strtoull(value, &end, 0);

        *argument->number = number;
        if (argument->flag) {
            *argument->flag = true;
        }
        return end != value && !*end && number <= UINT32_MAX;
    }
    if (argument->flag) {
        return qemu_plugin_bool_parse(argument->key, value, argument->flag);
    }
    if (argument->text) {
        *argument->text = g_strdup(value);
        return true;
    }
    return argument->take(value);
}

static bool take_argument(const char *text)
{
    g_auto(GStrv) pair = g_strsplit(text, "=", 2);

    for (size_t i = 0; pair[0] && i < G_N_ELEMENTS(arguments); i++) {
        if (g_str_equal(pair[0], arguments[i].key)) {
            return take_value(&arguments[i], pair[1] ?: "") &&
                   board.no_source < OBSERVER_MAX_SOURCES;
        }
    }
    return false;
}

QEMU_PLUGIN_EXPORT int qemu_plugin_install(qemu_plugin_id_t id,
                                           const qemu_info_t *info, int argc,
                                           char **argv)
{
    if (!hook_connect()) {
        return -1;
    }
    for (int i = 0; i < argc; i++) {
        if (!take_argument(argv[i])) {
            fprintf(stderr, "observer: cannot use %s\n", argv[i]);
            return -1;
        }
    }
    if (probes_path && !probes_init(probes_path)) {
        fprintf(stderr, "observer: cannot use probes=%s\n", probes_path);
        return -1;
    }
    if (!out && !events_are_open()) {
        fprintf(stderr, "observer: out=FILE or events=FILE is needed\n");
        return -1;
    }
    kernel.sends_interrupts |= foreign.current != 0;
    follow_contexts = out || kernel.sends_interrupts;
    polls = follow_irq_off || events_are_open();
    failures.finds_dead_ends = kernel.sends_interrupts;
    failures.has_kernel = foreign.current;

    clock_init(out, arch->counts_core_cycles);
    failures_init(&failures);
    irq_off_init(foreign.current           ? START_UP_UNTIL_TASK
                 : kernel.sends_interrupts ? START_UP_IS_ONE_SPAN
                                           : START_UP_IS_MARKED);
    polling_init();
    calls_pause(ends);

    /* irtos has the names from the watches, so only the counts need them. */
    if (has_watches && !out) {
        foreign.name_is_array = foreign.name_is_pointer = false;
    }
    foreign_init(&foreign);
    contexts_init(&kernel);
    hook->subscribe(&(ObserverCallbacks){
        .exception_taken = on_exception,
        .exception_returned = on_return,
        .exception_chained = on_chain,
        .mask_written = polls ? polling_mask_written : NULL,
        .sleep_changed = kernel.sends_interrupts ? on_sleep_changed : NULL,
        .console_output = taps_print,
        .guest_exited = taps_exit,
        .reset_requested = failures_reset_requested,
        .alarm = polling_alarm,
        .paused = debugger_paused,
    });
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
