/*
 * Counts of instructions and cycles, as a debugger's registers
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * They count from power-on.  The guest cannot read them, and writes are
 * ignored.  Their bytes are little-endian, as our boards are.
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "exec/gdbstub.h"
#include "hw/core/cpu.h"
#include "system/icount-cycles.h"

enum { GDB_INSTRUCTIONS, GDB_CYCLES, GDB_STALLS };

static const char *const icount_gdb_names[] = {
    [GDB_INSTRUCTIONS] = "instructions",
    [GDB_CYCLES] = "cycles",
    [GDB_STALLS + CYCLE_STALL_INTERLOCK] = "interlock_cycles",
    [GDB_STALLS + CYCLE_STALL_FETCH] = "fetch_cycles",
    [GDB_STALLS + CYCLE_STALL_DATA] = "data_cycles",
    [GDB_STALLS + CYCLE_STALL_DEVICE] = "device_cycles",
};

static int icount_gdb_get(CPUState *cpu, GByteArray *buf, int n)
{
    const CycleCounter *counter = icount_cycles_counter();
    uint64_t value = cpu_to_le64(n == GDB_INSTRUCTIONS ? icount_peek(cpu) :
                                 n == GDB_CYCLES ? cycle_counter_now(counter) :
                                 counter->stalls[n - GDB_STALLS]);

    g_byte_array_append(buf, (uint8_t *)&value, sizeof(value));
    return sizeof(value);
}

static int icount_gdb_set(CPUState *cpu, uint8_t *buf, int n)
{
    return sizeof(uint64_t);
}

void icount_add_gdb_registers(CPUState *cpu)
{
    int count = icount_cycles_counter() ? ARRAY_SIZE(icount_gdb_names) : 1;
    GDBFeature *feature = g_new0(GDBFeature, 1); /* lives as long as @cpu */
    GDBFeatureBuilder builder;

    gdb_feature_builder_init(&builder, feature, "org.qemu.gdb.icount",
                             "icount.xml", cpu->gdb_num_regs);
    for (int n = 0; n < count; n++) {
        gdb_feature_builder_append_reg(&builder, icount_gdb_names[n], 64, n,
                                       "uint64", "timing");
    }
    gdb_feature_builder_end(&builder);
    gdb_register_coprocessor(cpu, icount_gdb_get, icount_gdb_set, feature, 0);
}
