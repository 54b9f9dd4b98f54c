/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The observer: a QEMU plugin that counts the time of each context from
 * what the processor does. docs/observer.md has its rules and its output.
 *
 * This file reads the arguments and drives the rest, which has two halves.
 * contexts.c and calls.c count, and know nothing of the kernel's probes or
 * totals. probes.c, foreign.c and pulse.c tell of events. All use cpu.c, and
 * each file's state is its own.
 */
#include <inttypes.h>

#include "calls.h"
#include "contexts.h"
#include "events.h"
#include "foreign.h"
#include "irq-off.h"
#include "probes.h"
#include "pulse.h"
#include "unwind.h"
#include "wires.h"

QEMU_PLUGIN_EXPORT int qemu_plugin_version = QEMU_PLUGIN_VERSION;

static FILE *out;
static bool follow_contexts, follow_calls, follow_irq_off;

/* Where a measurement begins and where a snapshot is taken, or 0. */
static uint32_t begins, instant;
static uint32_t task_entry;

static uint64_t period; /* of a cycle, at the last of those */
static uint64_t began_ns, elapsed_ns;

/* If this is set, calls are timed only from `begins` to here. */
static uint32_t ends;

static struct foreign_kernel foreign;

static void on_landmark(unsigned cpu, void *restart)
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

static void on_translation(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    cpu_find_registers();
    if (follow_contexts) {
        contexts_instrument_block(tb);
    }
    if (foreign.current) {
        foreign_instrument(tb);
    }
    if (follow_irq_off || events_are_open()) {
        pulse_instrument(tb);
    }
    if (events_are_open()) {
        wires_instrument(tb);
    }
    probes_instrument(tb);
    for (size_t i = 0; follow_contexts && i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint32_t address = qemu_plugin_insn_vaddr(insn);

        contexts_instrument(insn);
        if (ends && address == ends) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_stop, QEMU_PLUGIN_CB_NO_REGS, NULL);
        }
        if (begins && (address == begins || address == instant)) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_landmark, QEMU_PLUGIN_CB_NO_REGS,
                VOID_ADDRESS(address == begins));
        }
    }
    if (follow_calls) {
        calls_instrument(tb);
    }
    cpu_instrument(tb);
}

static void on_end(qemu_plugin_id_t id, void *unused)
{
    if (events_are_open()) {
        pulse_end();
    }
    if (!out) {
        return;
    }
    contexts_print(out);
    fprintf(out, "elapsed %" PRIu64 "\n", elapsed_ns);
    if (follow_irq_off) {
        irq_off_print(out);
    }
    if (counts_cycles()) {
        fprintf(out, "cycles %" PRIu64 " %" PRIu64 "\n", time_now(), period);
    }
    fprintf(out, "total %" PRIu64 "\n", instructions_now());
    fclose(out);
}

static uint32_t *number_named(const char *key)
{
    static const struct {
        const char *key;
        uint32_t *number;
    } numbers[] = {
        { "begins", &begins },
        { "instant", &instant },
        { "ends", &ends },
        { "task-entry", &task_entry },
        { "current", &foreign.current },
        { "scheduler", &foreign.scheduler },
        { "running", &foreign.running },
        { "name-array", &foreign.name_offset },
        { "name-pointer", &foreign.name_offset },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        if (g_str_equal(key, numbers[i].key)) {
            return numbers[i].number;
        }
    }
    return NULL;
}

QEMU_PLUGIN_EXPORT int qemu_plugin_install(qemu_plugin_id_t id,
                                           const qemu_info_t *info, int argc,
                                           char **argv)
{
    for (int i = 0; i < argc; i++) {
        g_auto(GStrv) pair = g_strsplit(argv[i], "=", 2);
        const char *key = pair[0], *value = pair[1] ? pair[1] : "";
        uint32_t *number = number_named(key);
        bool good = true;

        if (g_str_equal(key, "out")) {
            good = (out = fopen(value, "w"));
        } else if (g_str_equal(key, "events")) {
            good = events_open(value);
        } else if (g_str_equal(key, "probes")) {
            good = probes_init(value);
        } else if (g_str_equal(key, "frames")) {
            good = unwind_init(value);
        } else if (g_str_equal(key, "limit")) {
            char *status;
            uint64_t ns = g_ascii_strtoull(value, &status, 10);

            good = *status == ':';
            probes_limit(ns, good ? g_ascii_digit_value(status[1]) : 0);
        } else if (number) {
            *number = g_ascii_strtoull(value, NULL, 0);
            foreign.has_names |= number == &foreign.name_offset;
            foreign.name_is_pointer |= g_str_equal(key, "name-pointer");
        } else if (g_str_equal(key, "functions")) {
            good = follow_calls = calls_init(value);
        } else {
            good = g_str_equal(key, "irq-off") &&
                   qemu_plugin_bool_parse(key, value, &follow_irq_off);
        }
        if (!good) {
            fprintf(stderr, "observer: cannot use %s\n", argv[i]);
            return -1;
        }
    }
    if (!out && !events_are_open()) {
        fprintf(stderr, "observer: out=FILE or events=FILE is needed\n");
        return -1;
    }
    follow_contexts = out || foreign.current;
    cpu_init(follow_contexts);
    pulse_init();
    calls_pause(ends);
    foreign_init(&foreign);
    contexts_init(begins, task_entry, foreign.current);
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
