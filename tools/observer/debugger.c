/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a debugger cannot see by itself: the registers of each task as it lost
 * the processor, and the moment at which the firmware fails.
 *
 * Nothing here knows how a kernel saves a task. The task whose registers are in
 * the processor is the holder. It loses them at an exception, or where the
 * stack pointer is replaced, which may be a little before or after the kernel's
 * pointer changes.
 */
#include "debugger.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "contexts.h"
#include "events.h"

/* From a new stack pointer to a change of the pointer that belongs to it. */
#define MAX_INSTRUCTIONS_APART 64

/* A block is its address, its length from bit 32, and perhaps this. */
#define REPLACES_STACK (1ULL << 63)

_Static_assert(GENERAL_REGISTERS == OBSERVER_SAVED_REGISTERS, "as many");

static FILE *file;
static GHashTable *saved; /* the registers of each task, by its address */
static uint32_t current, holder;
static uint32_t at_block[GENERAL_REGISTERS], at_fault[GENERAL_REGISTERS];
static unsigned instructions_left; /* of MAX_INSTRUCTIONS_APART */
static bool was_in_exception, switched_in_exception;
static enum observer_pause reason;

/*
 * An exception has returned to the kernel, on top of the code that it had
 * interrupted, and the kernel will switch from there.
 */
static bool is_diverted;

bool debugger_open(const char *path)
{
    saved = g_hash_table_new(NULL, NULL);
    file = fopen(path, "w");
    return file;
}

static uint32_t *registers_of(uint32_t task)
{
    uint32_t *registers = g_hash_table_lookup(saved, VOID_ADDRESS(task));

    if (!registers) {
        registers = g_new0(uint32_t, GENERAL_REGISTERS);
        g_hash_table_insert(saved, VOID_ADDRESS(task), registers);
    }
    return registers;
}

static void save_holder(void)
{
    if (!is_diverted) {
        memcpy(registers_of(holder), at_block, sizeof at_block);
    }
}

static void hand_over(void)
{
    holder = current;
    is_diverted = false;
    instructions_left = 0;
}

/* Call it while no exception is under way. */
static void note_return(void)
{
    if (was_in_exception) {
        bool is_same = holder == current;

        if (switched_in_exception) {
            hand_over();
        }
        is_diverted =
            is_same && read_general(arch->sp) < registers_of(holder)[arch->sp];
        was_in_exception = switched_in_exception = false;
    }
}

static void on_block(unsigned cpu, void *block)
{
    if (contexts_depth()) {
        switched_in_exception |= (uintptr_t)block >= REPLACES_STACK;
        return;
    }
    note_return();
    memcpy(at_block, general_registers, sizeof at_block);
    at_block[arch->pc] = (uintptr_t)block;
    instructions_left -=
        MIN(instructions_left, (uint16_t)((uintptr_t)block >> 32));
    if ((uintptr_t)block & REPLACES_STACK) {
        save_holder();
        if (holder != current) {
            hand_over();
        } else {
            instructions_left = MAX_INSTRUCTIONS_APART;
        }
    }
}

void debugger_instrument(struct qemu_plugin_tb *tb)
{
    uint64_t block =
        qemu_plugin_tb_vaddr(tb) | (uint64_t)qemu_plugin_tb_n_insns(tb) << 32;

    if (!file) {
        return;
    }
    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        block |= arch->decode(tb, i).replaces_stack ? REPLACES_STACK : 0;
    }
    qemu_plugin_register_vcpu_tb_exec_cb(tb, on_block, QEMU_PLUGIN_CB_R_REGS,
                                         (void *)(uintptr_t)block);
}

/* Start-up and a kernel that idles have no task, and no stack to replace. */
void debugger_note_switch(uint32_t task)
{
    uint32_t old = current;

    current = task;
    if (!file || contexts_depth()) {
        switched_in_exception = true;
        return;
    }
    note_return();
    if (!task && !instructions_left) {
        save_holder();
    }
    if (!old || !task || instructions_left) {
        hand_over();
    }
}

void debugger_note_exception(const struct exception *exception)
{
    if (file && !contexts_depth()) {
        note_return();
        was_in_exception = true;
        arch->interrupted_registers(exception, registers_of(holder));
    }
    if (file && exception->kind == EXCEPTION_FAULT) {
        arch->interrupted_registers(exception, at_fault);
    }
}

void debugger_pause(enum observer_pause why)
{
    if (file) {
        reason = why;
        events_hurry(); /* GDB may end the run at once */
        hook->pause();
    }
}

static void print_event(enum observer_event event, uint32_t first,
                        const uint32_t *registers)
{
    fprintf(file, "%c %" PRIx64 " %x", event, ns_at(time_now()), first);
    for (unsigned i = 0; registers && i < GENERAL_REGISTERS; i++) {
        fprintf(file, " %x", registers[i]);
    }
    fputc('\n', file);
}

static void print_task(void *task, void *registers, void *unused)
{
    uint32_t live = switched_in_exception ? current : holder;

    if (contexts_depth() || GPOINTER_TO_UINT(task) != live) {
        print_event(OBSERVER_REGISTERS, GPOINTER_TO_UINT(task), registers);
    }
}

void debugger_paused(void)
{
    if (!file) {
        return;
    }
    cpu_has_left(0);
    rewind(file);
    fputs(events_unsent(), file);
    g_hash_table_foreach(saved, print_task, NULL);
    print_event(OBSERVER_PAUSE, reason, at_fault);
    fflush(file);
    if (ftruncate(fileno(file), ftell(file))) {
        observer_fail("cannot write for the debugger");
    }
    reason = OBSERVER_PAUSED_BY_DEBUGGER;
}
