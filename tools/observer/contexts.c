/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Who has the processor: from exceptions, their returns, and stacks. */
#include "contexts.h"

#include <inttypes.h>

#include "board.h"
#include "calls.h"
#include "events.h"
#include "irq-off.h"

#define MAX_DEPTH 64

/*
 * A kernel reads its timer a little before or after a boundary between two
 * contexts. `stall` is the cycles that memory took between the boundary and the
 * reading, which the kernel cannot know, summed over a context's boundaries.
 */
struct counters {
    uint64_t time, stall;
};

/* A task, an interrupt source, or what runs before either. */
struct context {
    bool is_interrupt;
    uint32_t key;     /* the source, or an address in the task's stack */
    char *name;       /* of another kernel's task */
    bool started;     /* the task has passed settings.task_entry */
    int32_t priority; /* these two as last sent, if the processor knows them */
    uint32_t handler;
    struct counters counters, latched;
    struct call_stack *calls;
};

/*
 * An exception under way. If several sources are pending, the one that is
 * served shows only when the handler acknowledges it.
 */
struct level {
    struct context *context;
    struct counters counters;
    struct call_stack *calls;
    struct exception exception;
    bool wants_source;
    uint32_t candidates; /* the sources that were pending */
    size_t event;
};

static struct contexts_settings settings;
static GPtrArray *contexts;
static struct context *sources[OBSERVER_MAX_SOURCES];
static struct context *task;

/* The tasks that are not running, by the stack pointer that they left. */
static GHashTable *parked;

static struct level levels[MAX_DEPTH];
static unsigned depth;
static uint64_t charged;

/* The memory's stalls at the last boundary or reading of the timer. */
static uint64_t marked_stalls;
static struct counters
    *awaits_reading; /* what the last boundary ended, or NULL */

static uint32_t left_sp;
static bool switching, switched_in_exception;
static bool idles_in_exception; /* the outermost, whose time is then `task`'s */
static uint64_t unreturned;

static struct context *context_new(bool is_interrupt, uint32_t key)
{
    struct context *context = g_new0(struct context, 1);

    context->is_interrupt = is_interrupt;
    context->key = key;
    g_ptr_array_add(contexts, context);
    return context;
}

static struct context *source_context(unsigned source)
{
    if (!sources[source]) {
        sources[source] = context_new(true, source);
    }
    return sources[source];
}

void contexts_init(const struct contexts_settings *kernel)
{
    settings = *kernel;
    contexts = g_ptr_array_new();
    parked = g_hash_table_new(NULL, NULL);
    task = context_new(false, 0);
    calls_switch(&task->calls, 0);
}

static bool is_in_task(void)
{
    return depth == (idles_in_exception ? 1 : 0);
}

static struct counters *owner(void)
{
    return is_in_task() ? &task->counters : &levels[depth - 1].counters;
}

static void charge(uint64_t now)
{
    owner()->time += now - charged;
    charged = now;
}

static void add_stall(struct counters *other)
{
    uint64_t stalls = memory_stalls_now();

    if (other) {
        owner()->stall += stalls - marked_stalls;
        other->stall += stalls - marked_stalls;
    }
    marked_stalls = stalls;
}

/* `ended` is what has had the processor until now. */
static void await_reading(struct counters *ended)
{
    add_stall(awaits_reading);
    awaits_reading = ended;
}

static void on_device_load(unsigned cpu, qemu_plugin_meminfo_t info,
                           uint64_t address, void *unused)
{
    if (address == board.counter) {
        await_reading(NULL);
    }
}

static void follow_owner(void)
{
    calls_switch(is_in_task() ? &task->calls : &levels[depth - 1].calls,
                 charged);
}

static void name_source(struct level *level, uint32_t bits)
{
    unsigned source = bits ? (unsigned)__builtin_ctz(bits) : board.no_source;

    level->wants_source = false;
    level->context = source_context(source);
    if (settings.sends_interrupts) {
        events_name_source(level->event, source);
    }
    for (const struct level *outer = levels; outer < level; outer++) {
        unreturned += outer->context == level->context;
    }
}

/* Moves a level's counters to the context that owns the level. Returns that. */
static struct context *credit_owner(struct level *level)
{
    if (level->wants_source && settings.defers_interrupts) {
        struct level *outer = level > levels ? level - 1 : NULL;

        level->context = outer ? credit_owner(outer) : task;
    }

    /* No acknowledgement was seen, so take a request that has gone since. */
    if (level->wants_source && level->candidates) {
        uint32_t gone =
            level->candidates & ~pending_sources(level->exception.line);

        name_source(level, gone ? gone : level->candidates);
    }

    struct context *context =
        level->context ? level->context : source_context(board.no_source);

    context->counters.time += level->counters.time;
    context->counters.stall += level->counters.stall;
    level->counters = (struct counters){ 0 };
    return context;
}

static void enter_source(struct level *level)
{
    const struct exception *exception = &level->exception;
    struct context *context = source_context(exception->source);
    bool is_news = context->handler != exception->handler ||
                   context->priority != exception->priority;
    uint32_t numbers[OBSERVER_IRQ_DETAILS] = { exception->source,
                                               exception->priority,
                                               exception->handler };

    level->wants_source = false;
    level->context = context;
    context->handler = exception->handler;
    context->priority = exception->priority;
    if (settings.sends_interrupts) {
        events_add(OBSERVER_IRQ_ENTER, charged, NULL, numbers,
                   is_news ? OBSERVER_IRQ_DETAILS : 1);
    }
}

void contexts_enter_exception(const struct exception *exception)
{
    bool is_interrupt = exception->kind == EXCEPTION_INTERRUPT;

    /* Firmware that never returns from exceptions would only pile them up. */
    if (depth == MAX_DEPTH) {
        return;
    }

    /* The cycles of the entry are a part of the exception. */
    charge(MAX(charged, time_of_exception()));
    await_reading(owner());

    /* A call or a fault with no source is charged to the context that made it.
     */
    struct level *level = &levels[depth];

    level->exception = *exception;
    level->wants_source = is_interrupt;
    level->context = is_interrupt ? NULL : depth ? level[-1].context : task;
    switched_in_exception &= depth != 0;
    depth++;
    follow_owner();
    if (exception->has_source) {
        enter_source(level);
    }
    if (!is_interrupt || exception->has_source) {
        return;
    }
    level->event = settings.sends_interrupts ? events_enter(charged) : 0;
    level->candidates = 0;
    if (!settings.defers_interrupts) {
        level->candidates = pending_sources(exception->line);
        if (!(level->candidates & (level->candidates - 1))) {
            name_source(level, level->candidates);
        }
    }
}

static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *unused)
{
    if (depth && levels[depth - 1].wants_source &&
        qemu_plugin_mem_size_shift(info) == 2 &&
        qemu_plugin_hwaddr_phys_addr(qemu_plugin_get_hwaddr(info, address)) ==
            board.acknowledge) {
        name_source(&levels[depth - 1],
                    qemu_plugin_mem_get_value(info).data.u32);
    }
}

static void leave_level(uint64_t now)
{
    struct level *level = &levels[depth - 1];

    charge(now);
    depth--;
    idles_in_exception &= depth != 0;
    add_stall(&level->counters);
    awaits_reading = NULL;
    follow_owner();
    calls_merge(level->calls, &credit_owner(level)->calls);
    if ((level->exception.kind == EXCEPTION_INTERRUPT ||
         level->exception.has_source) &&
        settings.sends_interrupts) {
        events_add(OBSERVER_IRQ_EXIT, now, NULL, NULL, 0);
    }
    if (level->exception.kind == EXCEPTION_FAULT &&
        !settings.faults_are_fatal) {
        EVENT(OBSERVER_RESUME, now, NULL, 0);
    }
}

/* The return itself is the exception's last instruction. */
void contexts_return_from_exception(uint64_t time)
{
    if (depth) {
        leave_level(MAX(charged, time));
    }
}

unsigned contexts_depth(void)
{
    return depth;
}

enum exception_kind contexts_innermost_kind(void)
{
    return depth ? levels[depth - 1].exception.kind : EXCEPTION_IGNORED;
}

bool contexts_in_exception(void)
{
    return depth;
}

bool contexts_switched_in_exception(void)
{
    return switched_in_exception;
}

void contexts_leave_exceptions(void)
{
    while (depth) {
        leave_level(time_now());
    }
}

struct context *contexts_new_task(uint32_t key, const char *name)
{
    struct context *context = context_new(false, key);

    context->name = g_strescape(name, NULL);
    return context;
}

bool contexts_switch(struct context *next)
{
    bool changes = next != task;

    charge(time_now());
    irq_off_end_start_up();
    task = next;
    switched_in_exception = true;
    idles_in_exception = false;
    follow_owner();
    return changes;
}

void contexts_idle_in_exception(void)
{
    charge(time_now());
    idles_in_exception = depth == 1;
    follow_owner();
}

static void before_stack_load(unsigned cpu, void *unused)
{
    cpu_has_left(0);
    switching = arch->uses_task_stack();
    left_sp = read_general(arch->sp);
}

/* A value that a task once left resumes that task. Any other is a new task. */
static void after_stack_load(unsigned cpu, qemu_plugin_meminfo_t info,
                             uint64_t address, void *unused)
{
    if (!switching) {
        return;
    }

    uint32_t sp = qemu_plugin_mem_get_value(info).data.u32;
    void *next = NULL;

    charge(time_now());
    if (!depth) {
        await_reading(owner());
    }
    g_hash_table_insert(parked, VOID_ADDRESS(left_sp), task);
    g_hash_table_steal_extended(parked, VOID_ADDRESS(sp), NULL, &next);
    task = next ? next : context_new(false, sp);
    follow_owner();
}

/*
 * A new task may begin just where an ended task left off. The time since the
 * switch is not charged yet, and so goes to the new task.
 */
static void on_task_entry(unsigned cpu, void *unused)
{
    if (task->started) {
        cpu_has_left(0);
        task = context_new(false, read_general(arch->sp) - 4);
        follow_owner();
    }
    task->started = true;
}

void contexts_latch(bool restart)
{
    charge(time_now());
    for (unsigned i = 0; i < depth; i++) {
        credit_owner(&levels[i]);
    }
    for (unsigned i = 0; i < contexts->len; i++) {
        struct context *context = contexts->pdata[i];

        if (restart) {
            context->counters = (struct counters){ 0 };
        }
        context->latched = context->counters;
    }

    /* The reading for a snapshot is still to come. */
    await_reading(&(depth ? credit_owner(&levels[depth - 1]) : task)->latched);
}

static void instrument_switch(struct qemu_plugin_tb *tb, size_t index)
{
    struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, index);

    if (qemu_plugin_insn_vaddr(insn) == settings.task_entry) {
        qemu_plugin_register_vcpu_insn_exec_cb(insn, on_task_entry,
                                               QEMU_PLUGIN_CB_R_REGS, NULL);
    } else if (arch->decode(tb, index).loads_stack_pointer) {
        qemu_plugin_register_vcpu_insn_exec_cb(insn, before_stack_load,
                                               QEMU_PLUGIN_CB_R_REGS, NULL);
        qemu_plugin_register_vcpu_mem_cb(insn, after_stack_load,
                                         QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_R, NULL);
    }
}

void contexts_instrument(struct qemu_plugin_tb *tb)
{
    /* Stores are slow to watch. Code that names a source first runs now. */
    if (board.acknowledge && depth && levels[depth - 1].wants_source) {
        qemu_plugin_register_vcpu_mem_cb(last_instruction(tb), on_store,
                                         QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_W, NULL);
    }
    if (!settings.switches_by_stack) {
        return;
    }
    if (board.counter && counts_cycles() &&
        arch->decode(tb, qemu_plugin_tb_n_insns(tb) - 1).may_read_counter) {
        qemu_plugin_register_vcpu_mem_cb(last_instruction(tb), on_device_load,
                                         QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_R, NULL);
    }
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        instrument_switch(tb, i);
    }
}

void contexts_print(FILE *out)
{
    charge(time_now());
    idles_in_exception = false;
    for (; depth; depth--) {
        follow_owner();
        calls_merge(levels[depth - 1].calls,
                    &credit_owner(&levels[depth - 1])->calls);
    }
    follow_owner();
    for (unsigned i = 0; i < contexts->len; i++) {
        const struct context *context = contexts->pdata[i];

        fprintf(out, "%s %" PRIu32 " %" PRIu64,
                context->is_interrupt ? OBSERVER_OUT_INTERRUPT
                                      : OBSERVER_OUT_TASK,
                context->key, context->latched.time);
        if (counts_cycles()) {
            fprintf(out, " %" PRIu64, context->latched.stall);
        }
        fputc('\n', out);
        if (context->name) {
            fprintf(out, OBSERVER_OUT_NAME " %s\n", context->name);
        }
        if (context->handler) {
            fprintf(out, OBSERVER_OUT_HANDLER " %" PRIu32 "\n",
                    context->handler);
        }
        calls_print(out, context->calls);
    }
    fprintf(out, OBSERVER_OUT_UNRETURNED " %" PRIu64 "\n", unreturned);
}
