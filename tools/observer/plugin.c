/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The observer's arguments, its count of instructions, and its output. */
#include <inttypes.h>

#include "observer.h"

QEMU_PLUGIN_EXPORT int qemu_plugin_version = QEMU_PLUGIN_VERSION;

static qemu_plugin_u64 counter;
static struct qemu_plugin_register *cpsr, *sp;
static FILE *out;
static bool follow_calls, follow_mask;

uint64_t instructions_now(void)
{
    return qemu_plugin_u64_get(counter, 0);
}

static uint32_t read_register(struct qemu_plugin_register *handle)
{
    static GByteArray *bytes;
    uint32_t value;

    bytes = bytes ? g_byte_array_set_size(bytes, 0) : g_byte_array_new();
    qemu_plugin_read_register(handle, bytes);
    memcpy(&value, bytes->data, sizeof value);
    return GUINT32_FROM_LE(value);
}

uint32_t read_cpsr(void)
{
    return read_register(cpsr);
}

uint32_t read_sp(void)
{
    return read_register(sp);
}

/*
 * A plugin cannot read the T bit as it translates. But a Thumb BL, read as an
 * ARM instruction, would have the condition 0xF, which ARMv4 does not have.
 */
uint32_t fetch_opcode(const struct qemu_plugin_insn *insn, bool *thumb)
{
    uint32_t opcode = 0;

    *thumb = qemu_plugin_insn_data(insn, &opcode, sizeof opcode) == 2;
    opcode = GUINT32_FROM_LE(opcode);
    *thumb |= opcode >> 28 == 0xF;
    return opcode;
}

/*
 * Under icount an instruction that touches a device is cut from its block and
 * run again, with memory callbacks only. Counting each instruction as it begins
 * counts that one once, and the rest of the block not at all.
 */
static void on_translation(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    if (follow_mask) {
        masked_instrument(tb);
    }
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        bool thumb;
        uint32_t opcode = fetch_opcode(insn, &thumb);

        contexts_instrument(insn, opcode, thumb);
    }
    if (follow_calls) {
        calls_instrument(tb);
    }

    /* Last, so that the callbacks above see the count before. */
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            qemu_plugin_tb_get_insn(tb, i), QEMU_PLUGIN_INLINE_ADD_U64, counter,
            1);
    }
}

static void on_processor(qemu_plugin_id_t id, unsigned cpu)
{
    g_autoptr(GArray) registers = qemu_plugin_get_registers();

    for (unsigned i = 0; i < registers->len; i++) {
        const qemu_plugin_reg_descriptor *r =
            &g_array_index(registers, qemu_plugin_reg_descriptor, i);

        if (g_str_equal(r->name, "cpsr")) {
            cpsr = r->handle;
        } else if (g_str_equal(r->name, "sp")) {
            sp = r->handle;
        }
    }
}

static void on_end(qemu_plugin_id_t id, void *unused)
{
    contexts_print(out);
    if (follow_mask) {
        masked_print(out);
    }
    fprintf(out, "total %" PRIu64 "\n", instructions_now());
    fclose(out);
}

QEMU_PLUGIN_EXPORT int qemu_plugin_install(qemu_plugin_id_t id,
                                           const qemu_info_t *info, int argc,
                                           char **argv)
{
    struct landmarks landmarks = { 0 };

    for (int i = 0; i < argc; i++) {
        g_auto(GStrv) pair = g_strsplit(argv[i], "=", 2);
        const char *key = pair[0], *value = pair[1] ? pair[1] : "";
        bool good = true;

        if (g_str_equal(key, "out")) {
            good = (out = fopen(value, "w"));
        } else if (g_str_equal(key, "begins")) {
            landmarks.begins = g_ascii_strtoull(value, NULL, 0);
        } else if (g_str_equal(key, "instant")) {
            landmarks.instant = g_ascii_strtoull(value, NULL, 0);
        } else if (g_str_equal(key, "task-entry")) {
            landmarks.task_entry = g_ascii_strtoull(value, NULL, 0);
        } else if (g_str_equal(key, "functions")) {
            good = follow_calls = calls_init(value);
        } else {
            good = g_str_equal(key, "masked") &&
                   qemu_plugin_bool_parse(key, value, &follow_mask);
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
    counter = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
    contexts_init(landmarks);
    qemu_plugin_register_vcpu_init_cb(id, on_processor);
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
