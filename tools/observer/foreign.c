/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Following another kernel, by its pointer to the running task. */
#include "foreign.h"

#include "contexts.h"
#include "debugger.h"
#include "events.h"
#include "polling.h"
#include "unwind.h"
#include "watches.h"
#include "watermarks.h"

#define SAMPLE_NS 900000

struct task {
    uint32_t address;
    char name[MAX_TEXT_BYTES + 1];
    struct context *context;
    uint32_t number; /* from 1; main() is 0 */
};

static struct foreign_kernel kernel;
static uint32_t current;
static bool started, stays_null;

/* kernel.running is set, and the port has yet to enter the first task. */
static bool starting;

/* By address and name, as a block may be used again for another task. */
static GHashTable *tasks;

static uint64_t
    quiet_since_ns; /* the first heartbeat after an exception, or 0 */

static void on_store(uint32_t word);
static void on_beat(uint64_t now, uint32_t pc);

static unsigned hash_task(const void *key)
{
    const struct task *task = key;

    return task->address ^ g_str_hash(task->name);
}

static gboolean is_same_task(const void *left, const void *right)
{
    const struct task *a = left, *b = right;

    return a->address == b->address && g_str_equal(a->name, b->name);
}

void foreign_init(const struct foreign_kernel *settings)
{
    kernel = *settings;
    started = !kernel.scheduler && !kernel.running && !kernel.boots_as_task;
    tasks = g_hash_table_new(hash_task, is_same_task);
    if (kernel.current) {
        watches_listen(kernel.current, on_store);
        polling_call_at_beats(on_beat);
    }
    if (kernel.running) {
        watches_listen(kernel.running, on_store);
    }
}

static struct task *find_current(void)
{
    struct task key = { .address = current };
    uint32_t place = current + kernel.name_offset;

    if (current && (kernel.name_is_array || kernel.name_is_pointer)) {
        read_text(kernel.name_is_pointer ? read_word(place) : place, key.name);
    }

    struct task *task = g_hash_table_lookup(tasks, &key);

    if (!task) {
        task = g_memdup2(&key, sizeof key);
        task->context = contexts_new_task(current, task->name);
        task->number = g_hash_table_size(tasks) + 1;
        g_hash_table_add(tasks, task);
        if (current && kernel.name_is_pointer) {
            watches_listen(place, on_store);
        }
        EVENT(OBSERVER_NEW_TASK, time_now(), task->name, task->number, current);
    }
    return task;
}

static void switch_to_current(void)
{
    const struct task *task = find_current();

    if (contexts_switch(task->context)) {
        watches_set_task(current);
        debugger_note_switch(current);
        watermarks_leave();
        EVENT(OBSERVER_SWITCH, time_now(), NULL, task->number, current);
        watermarks_enter(current);
    }
}

static void start(void)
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
static bool may_never_return(void)
{
    return !arch->handlers_always_return && contexts_in_exception() &&
           (contexts_switched_in_exception() ||
            (started && !current && g_hash_table_size(tasks)));
}

/* The port sets up its timer with IRQ off. A task begins with IRQ on. */
static void on_unmasked(uint32_t pc)
{
    if (starting) {
        start();
    }
    if (may_never_return()) {
        contexts_leave_exceptions();
    }
}

static void await_unmasking(void)
{
    if (!(starting && !started) && !may_never_return()) {
        return;
    }
    if (arch->irq_is_off()) {
        polling_call_when_unmasked(on_unmasked);
    } else {
        on_unmasked(0);
    }
}

static void take_pointer(uint32_t value)
{
    /* Null is no switch before the first task, or for a second time. */
    if (value || current) {
        started |=
            starting || (kernel.boots_as_task && current && value != current);
        current = value;
        stays_null = false;
        if (started) {
            switch_to_current();
        }
    } else if (g_hash_table_size(tasks) && !stays_null) {
        stays_null = true;
        contexts_idle_in_exception();
        EVENT(OBSERVER_NO_TASK, time_now(), NULL, 0);
    }
}

static void on_store(uint32_t word)
{
    if (word == kernel.current) {
        take_pointer(read_word(word));
    } else if (word == kernel.running) {
        starting = !started && read_word(word) == 1;
    } else if (started && current && word == current + kernel.name_offset) {
        /* A task may set its own name once it runs. */
        switch_to_current();
    }
    await_unmasking();
}

void foreign_exception(const struct exception *exception, bool was_in_task)
{
    uint32_t place = started && was_in_task &&
                             exception->kind == EXCEPTION_INTERRUPT &&
                             exception->pc
                         ? unwind_interrupted(exception->pc)
                         : 0;

    if (place) {
        EVENT(OBSERVER_CALLER, time_now(), NULL, place);
    }
    quiet_since_ns = 0;
    await_unmasking();
}

/* A kernel with no tick leaves a task that spins to itself. */
static void on_beat(uint64_t now, uint32_t pc)
{
    uint64_t ns = ns_at(now);

    if (!quiet_since_ns || !current || !started || contexts_in_exception()) {
        quiet_since_ns = ns;
    } else if (ns - quiet_since_ns >= SAMPLE_NS) {
        uint32_t place = unwind_to_application(pc);

        quiet_since_ns = ns;
        if (place) {
            EVENT(OBSERVER_SAMPLE, now, NULL, place);
        }
    }
}

static void on_scheduler(unsigned cpu, void *left)
{
    cpu_has_left(GPOINTER_TO_UINT(left));
    start();
}

void foreign_instrument(struct qemu_plugin_tb *tb)
{
    size_t count = qemu_plugin_tb_n_insns(tb);

    watches_instrument(tb);
    for (size_t i = 0; kernel.scheduler && i < count; i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);

        if (qemu_plugin_insn_vaddr(insn) == kernel.scheduler) {
            qemu_plugin_register_vcpu_insn_exec_cb(insn, on_scheduler,
                                                   QEMU_PLUGIN_CB_NO_REGS,
                                                   GUINT_TO_POINTER(count - i));
        }
    }
}
