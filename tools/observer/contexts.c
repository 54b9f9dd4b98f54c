/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Who has the processor: from vectors, returns, modes and stacks. */
#include "contexts.h"

#include <inttypes.h>

#include "calls.h"
#include "events.h"

#define MODE_SYSTEM 0x1F
#define SRCPND 0x10020000
#define TMCNT0 0x10130008

#define NO_SOURCE 31 /* nothing was acknowledged */
#define MAX_DEPTH 64

/*
 * A kernel reads its timer a little before or after a boundary between two
 * contexts. `blur` is the cycles that memory held it up in between, which it
 * cannot know, at all of a context's boundaries.
 */
struct tally {
    uint64_t time, blur;
};

/* A task, an interrupt source, or what runs before either. */
struct context {
    bool is_interrupt;
    uint32_t key; /* the source, or an address in the task's stack */
    char *name;   /* of another kernel's task */
    bool started; /* it has passed the entry of all tasks */
    struct tally tally, latched;
    struct call_stack *calls;
};

/*
 * An exception under way. If several sources are pending, its own shows only
 * once it acknowledges one.
 */
struct level {
    struct context *context;
    struct tally tally;
    struct call_stack *calls;
    uint32_t vector;
    bool wants_source;
    uint32_t candidates; /* the sources that were pending */
    size_t event;
};

static bool follows_tasks, tells;
static uint32_t task_entry_address;
static GPtrArray *contexts;
static struct context *sources[32];
static struct context *task;

/* The tasks that are not running, by the stack pointer that they left. */
static GHashTable *parked;

static struct level levels[MAX_DEPTH];
static unsigned depth;
static uint64_t billed;
static uint64_t return_began;

/* The memory's stalls at the last boundary or reading of the timer. */
static uint64_t marked_stalls;
static struct tally *awaits_reading; /* what the last boundary ended, or NULL */

static uint32_t left_sp;
static bool switching, returning, switched_in_exception;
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

void contexts_init(bool follow_tasks, uint32_t task_entry, bool tell)
{
    tells = tell;
    follows_tasks = follow_tasks;
    task_entry_address = task_entry;
    contexts = g_ptr_array_new();
    parked = g_hash_table_new(NULL, NULL);
    task = context_new(false, 0);
    calls_switch(&task->calls, 0);
}

static struct tally *owner(void)
{
    return depth ? &levels[depth - 1].tally : &task->tally;
}

static void bill(uint64_t now)
{
    owner()->time += now - billed;
    billed = now;
}

static void add_blur(struct tally *other)
{
    uint64_t stalls = memory_stalls_now();

    if (other) {
        owner()->blur += stalls - marked_stalls;
        other->blur += stalls - marked_stalls;
    }
    marked_stalls = stalls;
}

/* `ended` is what has had the processor until now. */
static void await_reading(struct tally *ended)
{
    add_blur(awaits_reading);
    awaits_reading = ended;
}

static void on_halfword(unsigned cpu, qemu_plugin_meminfo_t info,
                        uint64_t address, void *unused)
{
    if (address == TMCNT0) {
        await_reading(NULL);
    }
}

static void follow_owner(void)
{
    calls_switch(depth ? &levels[depth - 1].calls : &task->calls, billed);
}

static void name_source(struct level *level, uint32_t bits)
{
    unsigned source = bits ? __builtin_ctz(bits) : NO_SOURCE;

    level->wants_source = false;
    level->context = source_context(source);
    if (tells) {
        events_name_source(level->event, source);
    }
    for (const struct level *outer = levels; outer < level; outer++) {
        unreturned += outer->context == level->context;
    }
}

/* Moves a level's tally to the context that owns it, and returns that. */
static struct context *credit_owner(struct level *level)
{
    /*
     * iRTOS turns an interrupt back unserved, as part of what it interrupted.
     */
    if (level->wants_source && follows_tasks) {
        struct level *outer = level > levels ? level - 1 : NULL;

        level->context = outer ? credit_owner(outer) : task;
    }

    /* No acknowledgement was seen, so take a request that has gone since. */
    if (level->wants_source && level->candidates) {
        uint32_t gone =
            level->candidates & ~pending_sources(level->vector == VECTOR_FIQ);

        name_source(level, gone ? gone : level->candidates);
    }

    struct context *context =
        level->context ? level->context : source_context(NO_SOURCE);

    context->tally.time += level->tally.time;
    context->tally.blur += level->tally.blur;
    level->tally = (struct tally){ 0 };
    return context;
}

static void on_vector(unsigned cpu, void *offset)
{
    bool is_interrupt = GPOINTER_TO_UINT(offset) >= VECTOR_IRQ;

    /* Firmware that never returns from exceptions would only pile them up. */
    if (!vector_was_taken(GPOINTER_TO_UINT(offset)) || depth == MAX_DEPTH) {
        return;
    }

    /* Its entry is a part of the exception. */
    bill(counts_cycles() ? MAX(billed, time_of_last_exception()) : time_now());
    await_reading(owner());

    /* Any other exception is its cause's own. */
    struct level *level = &levels[depth];

    level->vector = GPOINTER_TO_UINT(offset);
    level->wants_source = is_interrupt;
    level->context = is_interrupt ? NULL : depth ? level[-1].context : task;
    switched_in_exception &= depth != 0;
    depth++;
    follow_owner();
    if (is_interrupt) {
        /* iRTOS may serve a request that comes later still. */
        level->candidates =
            follows_tasks ? 0 : pending_sources(level->vector == VECTOR_FIQ);
        level->event = tells ? events_enter(billed) : 0;
        if (!follows_tasks && !(level->candidates & (level->candidates - 1))) {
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
            SRCPND) {
        name_source(&levels[depth - 1],
                    qemu_plugin_mem_get_value(info).data.u32);
    }
}

static bool condition_holds(unsigned condition, uint32_t cpsr)
{
    bool n = cpsr >> 31 & 1, z = cpsr >> 30 & 1;
    bool c = cpsr >> 29 & 1, v = cpsr >> 28 & 1;
    const bool even[] = { z, c, n, v, c && !z, n == v, !z && n == v, true };

    return even[condition / 2] != (condition & 1);
}

static void leave_level(uint64_t now)
{
    struct level *level = &levels[depth - 1];

    bill(now);
    depth--;
    add_blur(&level->tally);
    awaits_reading = NULL;
    follow_owner();
    calls_merge(level->calls, &credit_owner(level)->calls);
    if (level->vector >= VECTOR_IRQ
            ? tells
            : !follows_tasks && level->vector != VECTOR_SWI) {
        EVENT(level->vector >= VECTOR_IRQ ? EVENT_LEAVE : EVENT_RESUME, now,
              NULL, 0);
    }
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

    bill(time_now());
    task = next;
    switched_in_exception = true;
    follow_owner();
    return changes;
}

/* The return itself is the exception's last instruction. */
static void on_return(unsigned cpu, void *condition)
{
    if (depth && condition_holds(GPOINTER_TO_UINT(condition), read_cpsr())) {
        if (counts_cycles()) {
            returning = true;
            return_began = time_now();
        } else {
            leave_level(time_now() + 1);
        }
    }
}

/* Only now are the return's cycles known. Another exception may have begun. */
static void on_block(unsigned cpu, void *unused)
{
    if (returning) {
        uint64_t exception = time_of_last_exception();

        returning = false;
        leave_level(exception > return_began ? exception : time_now());
    }
}

void contexts_instrument_block(struct qemu_plugin_tb *tb)
{
    if (counts_cycles()) {
        qemu_plugin_register_vcpu_tb_exec_cb(tb, on_block,
                                             QEMU_PLUGIN_CB_NO_REGS, NULL);
    }
}

static void before_stack_load(unsigned cpu, void *unused)
{
    switching = (read_cpsr() & CPSR_MODE) == MODE_SYSTEM;
    left_sp = read_general(SP);
}

/* A task takes up the stack pointer that it left. Any other is a new task's. */
static void after_stack_load(unsigned cpu, qemu_plugin_meminfo_t info,
                             uint64_t address, void *unused)
{
    if (!switching) {
        return;
    }

    uint32_t sp = qemu_plugin_mem_get_value(info).data.u32;
    void *next = NULL;

    bill(time_now());
    if (!depth) {
        await_reading(owner());
    }
    g_hash_table_insert(parked, VOID_ADDRESS(left_sp), task);
    g_hash_table_steal_extended(parked, VOID_ADDRESS(sp), NULL, &next);
    task = next ? next : context_new(false, sp);
    follow_owner();
}

/*
 * A new task may begin just where one that is gone left off. What it has run
 * since the switch is not billed yet, and so goes to the new one.
 */
static void on_task_entry(unsigned cpu, void *unused)
{
    if (task->started) {
        task = context_new(false, read_general(SP) - 4);
        follow_owner();
    }
    task->started = true;
}

void contexts_latch(bool restart)
{
    bill(time_now());
    for (unsigned i = 0; i < depth; i++) {
        credit_owner(&levels[i]);
    }
    for (unsigned i = 0; i < contexts->len; i++) {
        struct context *context = contexts->pdata[i];

        if (restart) {
            context->tally = (struct tally){ 0 };
        }
        context->latched = context->tally;
    }

    /* The reading for a snapshot is still to come. */
    await_reading(&(depth ? credit_owner(&levels[depth - 1]) : task)->latched);
}

static void call_before(struct qemu_plugin_insn *insn,
                        qemu_plugin_vcpu_udata_cb_t callback, uint32_t value)
{
    qemu_plugin_register_vcpu_insn_exec_cb(
        insn, callback, QEMU_PLUGIN_CB_R_REGS, VOID_ADDRESS(value));
}

static void instrument_kernel(struct qemu_plugin_insn *insn, uint32_t address,
                              uint32_t opcode)
{
    if (address == task_entry_address) {
        call_before(insn, on_task_entry, 0);
    } else if (counts_cycles() &&
               (opcode & 0x0E1000F0) == 0x001000B0) { /* ldrh */
        qemu_plugin_register_vcpu_mem_cb(
            insn, on_halfword, QEMU_PLUGIN_CB_NO_REGS, QEMU_PLUGIN_MEM_R, NULL);
    } else if ((opcode & 0xFC50F000) == 0xE410D000) { /* ldr sp, [...] */
        call_before(insn, before_stack_load, 0);
        qemu_plugin_register_vcpu_mem_cb(insn, after_stack_load,
                                         QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_R, NULL);
    }
}

void contexts_instrument(struct qemu_plugin_insn *insn)
{
    bool thumb;
    uint32_t opcode = fetch_opcode(insn, &thumb);
    uint32_t address = qemu_plugin_insn_vaddr(insn);
    enum vector vector = vector_at(address);

    /* Stores are slow to watch. Code that names a source first runs now. */
    if (depth && levels[depth - 1].wants_source) {
        qemu_plugin_register_vcpu_mem_cb(insn, on_store, QEMU_PLUGIN_CB_NO_REGS,
                                         QEMU_PLUGIN_MEM_W, NULL);
    }
    if (thumb) {
        return;
    }

    if (vector) {
        call_before(insn, on_vector, vector);
    }
    if (is_exception_return(opcode)) {
        call_before(insn, on_return, opcode >> 28);
    } else if (follows_tasks) {
        instrument_kernel(insn, address, opcode);
    }
}

void contexts_print(FILE *out)
{
    bill(time_now());
    for (; depth; depth--) {
        follow_owner();
        calls_merge(levels[depth - 1].calls,
                    &credit_owner(&levels[depth - 1])->calls);
    }
    follow_owner();
    for (unsigned i = 0; i < contexts->len; i++) {
        const struct context *context = contexts->pdata[i];

        fprintf(out, "%s %" PRIu32 " %" PRIu64,
                context->is_interrupt ? "interrupt" : "task", context->key,
                context->latched.time);
        if (counts_cycles()) {
            fprintf(out, " %" PRIu64, context->latched.blur);
        }
        fputc('\n', out);
        if (context->name) {
            fprintf(out, "name %s\n", context->name);
        }
        calls_print(out, context->calls);
    }
    fprintf(out, "unreturned %" PRIu64 "\n", unreturned);
}
