/* SPDX-License-Identifier: MIT */
/* What the processor has run, and what is in its registers. */
#include "cpu.h"

static qemu_plugin_u64 counter;
static struct qemu_plugin_register *cpsr, *sp;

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
void cpu_instrument(struct qemu_plugin_tb *tb)
{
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

void cpu_init(qemu_plugin_id_t id)
{
    counter = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
    qemu_plugin_register_vcpu_init_cb(id, on_processor);
}
