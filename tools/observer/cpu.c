/* SPDX-License-Identifier: MIT */
/* What the processor has run, and what is in its registers. */
#include "cpu.h"

#define DEVICES_START 0x10000000U
#define DEVICES_END 0x30000000U

static qemu_plugin_u64 counter;

struct reg {
    struct qemu_plugin_register *handle; /* NULL if QEMU has none */
    uint64_t value, moment;              /* as read_once() last read it */
};

static struct reg general[16], cpsr, saved_cpsr, saved_sp, saved_lr;
static struct reg pending[2], pins, clock_base, instruction_ns, instructions;
static struct reg cycles, exception, period, stalls[STALLS];
static bool counting;
static unsigned still_to_run;
static uint64_t moment = 1; /* goes up with each cpu_has_left() */

uint64_t instructions_now(void)
{
    return qemu_plugin_u64_get(counter, 0);
}

static uint64_t read_register(struct reg *reg)
{
    static GByteArray *bytes;
    uint64_t value = 0;

    if (reg->handle) {
        bytes = bytes ?: g_byte_array_new();
        bytes->len = 0;
        qemu_plugin_read_register(reg->handle, bytes);
        memcpy(&value, bytes->data, MIN(bytes->len, sizeof value));
    }
    return GUINT64_FROM_LE(value);
}

/* Reading is slow, and a callback asks for the time again and again. */
static uint64_t read_once(struct reg *reg)
{
    if (counting || reg->moment != moment) {
        reg->value = read_register(reg);
        reg->moment = moment;
    }
    return reg->value;
}

bool counts_cycles(void)
{
    return cycles.handle;
}

uint64_t time_now(void)
{
    return cycles.handle ? read_once(&cycles)
           : counting    ? instructions_now()
                         : read_once(&instructions) - still_to_run;
}

void cpu_has_left(unsigned instructions_left)
{
    still_to_run = instructions_left;
    moment++;
}

uint64_t time_at_exit(void)
{
    return read_register(cycles.handle ? &cycles : &instructions);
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

    return read_once(&clock_base) + time * read_once(&instruction_ns) +
           ahead_ns;
}

uint32_t pending_sources(bool fiq)
{
    return read_register(&pending[fiq]);
}

uint64_t pin_levels(void)
{
    return read_register(&pins);
}

uint32_t read_general(unsigned number)
{
    return read_once(&general[number]);
}

struct saved_registers read_saved(void)
{
    return (struct saved_registers){ read_register(&saved_cpsr),
                                     read_register(&saved_sp),
                                     read_register(&saved_lr) };
}

const uint8_t *read_memory(uint32_t address, size_t length)
{
    static GByteArray *bytes;

    /* Reading a device could change it. */
    if (address + length > DEVICES_START && address < DEVICES_END) {
        return NULL;
    }
    bytes = bytes ?: g_byte_array_new();
    return qemu_plugin_read_memory_vaddr(address, bytes, length) ? bytes->data
                                                                 : NULL;
}

uint32_t read_word(uint32_t address)
{
    const uint8_t *bytes = read_memory(address, sizeof(uint32_t));
    uint32_t word = 0;

    if (bytes) {
        memcpy(&word, bytes, sizeof word);
    }
    return GUINT32_FROM_LE(word);
}

void read_text(uint32_t address, char text[MAX_TEXT_BYTES + 1])
{
    memset(text, 0, MAX_TEXT_BYTES + 1);

    /* In two parts, as what follows a page may not be mapped. */
    for (size_t done = 0, part; address && done < MAX_TEXT_BYTES;
         done += part) {
        part = MIN(MAX_TEXT_BYTES - done, 1024 - (address + done) % 1024);

        const uint8_t *bytes = read_memory(address + done, part);

        if (!bytes || memchr(memcpy(text + done, bytes, part), 0, part)) {
            return;
        }
    }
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
    for (size_t i = 0; counting && i < qemu_plugin_tb_n_insns(tb); i++) {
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
        { "saved_cpsr", &saved_cpsr },
        { "saved_sp", &saved_sp },
        { "saved_lr", &saved_lr },
        { "pins", &pins },
        { "instructions", &instructions },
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

        if (i < G_N_ELEMENTS(general)) {
            general[i].handle = r->handle;
        }
        for (size_t n = 0; n < G_N_ELEMENTS(wanted); n++) {
            if (g_str_equal(r->name, wanted[n].name)) {
                wanted[n].reg->handle = r->handle;
            }
        }
    }
}

void cpu_init(bool count)
{
    counting = count;
    counter = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}
