/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Following another kernel, by its pointer to the running task. */
#include "foreign.h"

#include "contexts.h"
#include "events.h"

struct task {
    struct context *context;
    uint32_t number; /* from 1; main() is 0 */
};

static struct foreign_kernel kernel;
static uint32_t current;
static bool started;

/* kernel.running is set, and the port has yet to enter the first task. */
static bool starting;

/* By address and name, as a block may be used again for another task. */
static GHashTable *tasks;

void foreign_init(const struct foreign_kernel *settings)
{
    kernel = *settings;
    started = !kernel.scheduler && !kernel.running;
    tasks = g_hash_table_new(g_str_hash, g_str_equal);
}

static void switch_to_current(void)
{
    char name[MAX_TEXT_BYTES + 1] = "", key[sizeof name + 16];

    if (current && (kernel.name_is_array || kernel.name_is_pointer)) {
        uint32_t place = current + kernel.name_offset;

        read_text(kernel.name_is_pointer ? read_word(place) : place, name);
    }
    g_snprintf(key, sizeof key, "%x %s", current, name);

    struct task *task = g_hash_table_lookup(tasks, key);

    if (!task) {
        task = g_new(struct task, 1);
        *task = (struct task){ contexts_new_task(current, name),
                               g_hash_table_size(tasks) + 1 };
        g_hash_table_insert(tasks, g_strdup(key), task);
        EVENT(OBSERVER_NEW_TASK, time_now(), name, task->number, current);
    }
    if (contexts_switch(task->context)) {
        EVENT(OBSERVER_SWITCH, time_now(), NULL, task->number);
    }
}

static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *unused)
{
    /* A task may set its own name once it runs. */
    if (kernel.name_is_pointer && current && started &&
        address == current + kernel.name_offset) {
        switch_to_current();
    }
    if (kernel.running && address == kernel.running && !started) {
        starting = read_word(kernel.running) == 1;
    }
    if (address != kernel.current || qemu_plugin_mem_size_shift(info) != 2) {
        return;
    }

    uint32_t value = qemu_plugin_mem_get_value(info).data.u32;

    /* Start-up code clears the pointer, and that is no switch. */
    if (value || current) {
        current = value;
        started |= starting;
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
 * finds none running. Such an interrupt has ended once IRQ is on again.
 */
static void on_block(unsigned cpu, void *unused)
{
    /* The port sets up its timer with IRQ off. A task begins with IRQ on. */
    if (starting && !started && !arch->irq_is_off()) {
        on_scheduler(cpu, NULL);
    }
    if (contexts_in_exception() &&
        (contexts_switched_in_exception() ||
         (started && !current && g_hash_table_size(tasks))) &&
        !arch->irq_is_off()) {
        contexts_leave_exceptions();
    }
}

void foreign_instrument(struct qemu_plugin_tb *tb)
{
    qemu_plugin_register_vcpu_tb_exec_cb(tb, on_block, QEMU_PLUGIN_CB_R_REGS,
                                         NULL);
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
