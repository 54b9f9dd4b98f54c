/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Following another kernel, by its pointer to the running task. */
#include "foreign.h"

#include "contexts.h"
#include "events.h"

#define MAX_NAME_BYTES 63
#define BLOCKS_IN_A_BEAT 4096

struct task {
    struct context *context;
    uint32_t number; /* from 1; main() is 0 */
};

static struct foreign_kernel kernel;
static uint32_t current;
static bool started;

/* By address and name, as a block may be used again for another task. */
static GHashTable *tasks;

void foreign_init(const struct foreign_kernel *settings)
{
    kernel = *settings;
    started = !kernel.scheduler;
    tasks = g_hash_table_new(g_str_hash, g_str_equal);
}

/* Leaves `to` as it is if the memory cannot be read. */
static void read_memory(uint32_t address, void *to, size_t length)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    if (qemu_plugin_read_memory_vaddr(address, bytes, length)) {
        memcpy(to, bytes->data, length);
    }
}

static void read_name(char name[MAX_NAME_BYTES + 1])
{
    uint32_t address = current + kernel.name_offset;

    if (kernel.name_is_pointer) {
        uint32_t pointer = 0;

        read_memory(address, &pointer, sizeof pointer);
        address = GUINT32_FROM_LE(pointer);
    }
    if (address) {
        read_memory(address, name, MAX_NAME_BYTES);
    }
}

static void switch_to_current(void)
{
    char name[MAX_NAME_BYTES + 1] = "", key[sizeof name + 16];

    if (current && kernel.has_names) {
        read_name(name);
    }
    g_snprintf(key, sizeof key, "%x %s", current, name);

    struct task *task = g_hash_table_lookup(tasks, key);

    if (!task) {
        task = g_new(struct task, 1);
        *task = (struct task){ contexts_new_task(current, name),
                               g_hash_table_size(tasks) + 1 };
        g_hash_table_insert(tasks, g_strdup(key), task);
        events_add(EVENT_NAME, time_now(), task->number, current, name);
    }
    if (contexts_switch(task->context)) {
        events_add(EVENT_SWITCH, time_now(), task->number, 0, NULL);
    }
}

static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *unused)
{
    /* A task may name itself once it runs, as ChibiOS's do. */
    if (kernel.name_is_pointer && current && started &&
        address == current + kernel.name_offset) {
        switch_to_current();
    }
    if (address != kernel.current || qemu_plugin_mem_size_shift(info) != 2) {
        return;
    }

    uint32_t value = qemu_plugin_mem_get_value(info).data.u32;

    /* Start-up code clears the pointer, and that is no switch. */
    if (value || current) {
        current = value;
        if (started) {
            switch_to_current();
        }
    }
}

static void on_scheduler(unsigned cpu, void *unused)
{
    if (!started) {
        started = true;
        switch_to_current();
    }
}

/*
 * A kernel need not return from an interrupt that chooses a task, or that
 * finds none running. It has left it once it lets interrupts in again.
 */
static void on_block(unsigned cpu, void *address)
{
    static unsigned blocks;

    if (contexts_in_exception() &&
        (contexts_switched_in_exception() ||
         (started && !current && g_hash_table_size(tasks))) &&
        !(read_cpsr() & CPSR_NO_IRQ)) {
        contexts_leave_exceptions();
    }
    if (++blocks % BLOCKS_IN_A_BEAT == 0) {
        events_add(EVENT_BEAT, time_now(), GPOINTER_TO_UINT(address),
                   (read_cpsr() & CPSR_NO_IRQ) != 0, NULL);
    }
}

void foreign_instrument(struct qemu_plugin_tb *tb)
{
    qemu_plugin_register_vcpu_tb_exec_cb(
        tb, on_block, QEMU_PLUGIN_CB_R_REGS,
        VOID_ADDRESS(qemu_plugin_tb_vaddr(tb)));
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);

        qemu_plugin_register_vcpu_mem_cb(insn, on_store, QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_W, NULL);
        if (kernel.scheduler &&
            qemu_plugin_insn_vaddr(insn) == kernel.scheduler) {
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_scheduler, QEMU_PLUGIN_CB_NO_REGS, NULL);
        }
    }
}
