/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The observer: a QEMU plugin that counts the time of each context from
 * what the processor does. docs/observer.md has its rules and its output.
 *
 * This file reads the arguments and drives the rest. contexts.c uses calls.c,
 * they and irq-off.c use cpu.c, and each file's state is its own.
 */
#include <inttypes.h>

#include "calls.h"
#include "contexts.h"
#include "irq-off.h"

QEMU_PLUGIN_EXPORT int qemu_plugin_version = QEMU_PLUGIN_VERSION;

static FILE *out;
static bool follow_calls, follow_irq_off;

/* Where a measurement begins and where a snapshot is taken, or 0. */
static uint32_t begins, instant;

static uint64_t period; /* of a cycle, at the last of those */

static void on_landmark(unsigned cpu, void *restart)
{
    period = cycle_period();
    contexts_latch(restart);
    irq_off_latch(restart);
}

static void on_translation(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    cpu_find_registers();
    contexts_instrument_block(tb);
    if (follow_irq_off) {
        irq_off_instrument(tb);
    }
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint32_t address = qemu_plugin_insn_vaddr(insn);

        contexts_instrument(insn);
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
    cpu_stop();
    contexts_print(out);
    if (follow_irq_off) {
        irq_off_print(out);
    }
    if (counts_cycles()) {
        fprintf(out, "cycles %" PRIu64 " %" PRIu64 "\n", time_now(), period);
    }
    fprintf(out, "total %" PRIu64 "\n", instructions_now());
    fclose(out);
}

QEMU_PLUGIN_EXPORT int qemu_plugin_install(qemu_plugin_id_t id,
                                           const qemu_info_t *info, int argc,
                                           char **argv)
{
    uint32_t task_entry = 0;

    for (int i = 0; i < argc; i++) {
        g_auto(GStrv) pair = g_strsplit(argv[i], "=", 2);
        const char *key = pair[0], *value = pair[1] ? pair[1] : "";
        bool good = true;

        if (g_str_equal(key, "out")) {
            good = (out = fopen(value, "w"));
        } else if (g_str_equal(key, "begins")) {
            begins = g_ascii_strtoull(value, NULL, 0);
        } else if (g_str_equal(key, "instant")) {
            instant = g_ascii_strtoull(value, NULL, 0);
        } else if (g_str_equal(key, "task-entry")) {
            task_entry = g_ascii_strtoull(value, NULL, 0);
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
    if (!out) {
        fprintf(stderr, "observer: out=FILE is needed\n");
        return -1;
    }
    cpu_init();
    contexts_init(begins, task_entry);
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
