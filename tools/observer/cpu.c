/* SPDX-License-Identifier: MIT */
/* What the processor has run, and what is in its registers. */
#include "cpu.h"

static qemu_plugin_u64 counter;

struct reg {
    struct qemu_plugin_register *handle; /* NULL if QEMU has none */
    uint64_t last_value;
};

static struct reg cpsr, sp, lr, pending[2], clock_base, instruction_ns;
static struct reg cycles, exception, period, stalls[STALLS];
static bool stopped;

uint64_t instructions_now(void)
{
    return qemu_plugin_u64_get(counter, 0);
}

static uint64_t read_register(struct reg *reg)
{
    static GByteArray *bytes;

    if (reg->handle && !stopped) {
        uint64_t value = 0;

        bytes = bytes ? g_byte_array_set_size(bytes, 0) : g_byte_array_new();
        qemu_plugin_read_register(reg->handle, bytes);
        memcpy(&value, bytes->data, MIN(bytes->len, sizeof value));
        reg->last_value = GUINT64_FROM_LE(value);
    }
    return reg->last_value;
}

void cpu_stop(void)
{
    stopped = true;
}

bool counts_cycles(void)
{
    return cycles.handle;
}

uint64_t time_now(void)
{
    return cycles.handle ? read_register(&cycles) : instructions_now();
}

struct moment moment_now(void)
{
    struct moment now = { .time = time_now() };

    for (unsigned i = 0; cycles.handle && i < STALLS; i++) {
        now.stalls[i] = read_register(&stalls[i]);
    }
    return now;
}

uint64_t ns_at(uint64_t time)
{
    int64_t ahead_ns = cycles.handle ? (int64_t)(time - time_now()) *
                                           (int64_t)cycle_period() / (1LL << 32)
                                     : 0;

    return read_register(&clock_base) + time * read_register(&instruction_ns) +
           ahead_ns;
}

uint32_t pending_sources(bool fiq)
{
    return read_register(&pending[fiq]);
}

uint32_t read_lr(void)
{
    return read_register(&lr);
}

uint64_t time_of_last_exception(void)
{
    return read_register(&exception);
}

uint64_t memory_stalls_now(void)
{
    return read_register(&stalls[STALL_FETCH]) +
           read_register(&stalls[STALL_DATA]);
}

uint64_t cycle_period(void)
{
    return read_register(&period);
}

uint32_t read_cpsr(void)
{
    return read_register(&cpsr);
}

uint32_t read_sp(void)
{
    return read_register(&sp);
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

void cpu_find_registers(void)
{
    static const struct {
        const char *name;
        struct reg *reg;
    } wanted[] = {
        { "cpsr", &cpsr },
        { "sp", &sp },
        { "lr", &lr },
        { "irq_pending", &pending[0] },
        { "fiq_pending", &pending[1] },
        { "clock_base_ns", &clock_base },
        { "instruction_ns", &instruction_ns },
        { "cycles", &cycles },
        { "cycles_at_exception", &exception },
        { "cycle_period", &period },
        { "interlock_cycles", &stalls[STALL_INTERLOCK] },
        { "fetch_cycles", &stalls[STALL_FETCH] },
        { "data_cycles", &stalls[STALL_DATA] },
        { "device_cycles", &stalls[STALL_DEVICE] },
    };

    if (cpsr.handle) {
        return;
    }

    g_autoptr(GArray) registers = qemu_plugin_get_registers();

    for (unsigned i = 0; i < registers->len; i++) {
        const qemu_plugin_reg_descriptor *r =
            &g_array_index(registers, qemu_plugin_reg_descriptor, i);

        for (size_t n = 0; n < G_N_ELEMENTS(wanted); n++) {
            if (g_str_equal(r->name, wanted[n].name)) {
                wanted[n].reg->handle = r->handle;
            }
        }
    }
}

void cpu_init(void)
{
    counter = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}
