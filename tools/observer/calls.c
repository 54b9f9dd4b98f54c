/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Time by call stack. Each context has a tree of calls, and a shadow
 * stack of return addresses that says where in the tree the context is.
 */
#include "calls.h"

#include <inttypes.h>

#include "arch.h"

/* Deeper calls are counted as if they were jumps. */
#define MAX_FRAMES 128

#define NO_FUNCTION UINT32_MAX

struct node {
    uint32_t function;
    struct moment spent;
    struct node *child, *sibling, *parent;
};

/* Straight code within one function. */
struct stretch {
    uint32_t start, end, function;
    bool calls, may_jump; /* of its last instruction */
};

struct call_stack {
    struct node root, *node;
    const struct stretch *last;
    unsigned frames;
    uint32_t returns[MAX_FRAMES];
};

static GArray *functions;
static struct call_stack *running;
static struct moment charged;
static bool paused;

bool calls_init(const char *path)
{
    g_autofree char *text = NULL;

    if (!g_file_get_contents(path, &text, NULL, NULL)) {
        return false;
    }
    functions = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (char *at = text, *end;; at = end) {
        uint32_t address = g_ascii_strtoull(at, &end, 16);

        if (end == at) {
            return true;
        }
        g_array_append_val(functions, address);
    }
}

static uint32_t function_at(uint32_t address)
{
    unsigned low = 0, high = functions->len;

    while (low < high) {
        unsigned middle = (low + high) / 2;

        if (g_array_index(functions, uint32_t, middle) <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }

    return low && !arch->is_vector_page(address)
               ? g_array_index(functions, uint32_t, low - 1)
               : NO_FUNCTION;
}

static struct node *child_of(struct node *parent, uint32_t function)
{
    struct node *child = parent->child;

    while (child && child->function != function) {
        child = child->sibling;
    }
    if (!child) {
        child = g_new(struct node, 1);
        *child = (struct node){ function, { 0 }, NULL, parent->child, parent };
        parent->child = child;
    }
    return child;
}

static void add_between(struct moment *sum, const struct moment *start,
                        const struct moment *end)
{
    sum->time += end->time - start->time;
    for (unsigned i = 0; i < OBSERVER_STALLS; i++) {
        sum->stalls[i] += end->stalls[i] - start->stalls[i];
    }
}

static void charge(struct moment now)
{
    if (running && running->node && now.time > charged.time) {
        if (!paused) {
            add_between(&running->node->spent, &charged, &now);
        }
        charged = now;
    }
}

void calls_pause(bool pause)
{
    if (running) {
        charge(moment_now());
    }
    paused = pause;
}

void calls_switch(struct call_stack **stack, uint64_t time)
{
    if (functions) {
        struct moment now = time ? moment_now() : charged;

        now.time = time;
        charge(now);
        if (!*stack) {
            *stack = g_new0(struct call_stack, 1);
        }
        running = *stack;

        /* An exception that ran no instruction has left its time uncharged. */
        charge(now);
    }
}

static void return_to(struct call_stack *stack, const struct stretch *stretch)
{
    /* Only a jump out of the function can pass over frames. */
    unsigned floor = stretch->function == stack->node->function && stack->frames
                         ? stack->frames - 1
                         : 0;

    for (unsigned frame = stack->frames; frame > floor; frame--) {
        if (stack->returns[frame - 1] == stretch->start) {
            for (; stack->frames >= frame; stack->frames--) {
                stack->node = stack->node->parent;
            }
            return;
        }
    }

    /* A compiler's helper for a switch returns past its table, to a case. */
    if (stack->frames && stretch->start != stretch->function &&
        stretch->function != stack->node->function &&
        stretch->function == stack->node->parent->function) {
        stack->frames--;
        stack->node = stack->node->parent;
    }
}

static void on_stretch(unsigned cpu, void *data)
{
    const struct stretch *stretch = data, *last = running->last;

    charge(moment_now());
    running->last = stretch;
    if (!last) {
        running->node = child_of(&running->root, stretch->function);
        return;
    }

    /* A block may be cut short at a device, and a call may be conditional. */
    if (stretch->start > last->start && stretch->start <= last->end &&
        stretch->function == last->function) {
        return;
    }

    bool stays = last->may_jump && stretch->function == last->function &&
                 stretch->start != stretch->function;

    if (last->calls && !stays && running->frames < MAX_FRAMES) {
        running->returns[running->frames++] = last->end;
        running->node = child_of(running->node, stretch->function);
        return;
    }
    return_to(running, stretch);
    if (running->node->function != stretch->function) {
        running->node = child_of(running->node->parent, stretch->function);
    }
}

void calls_instrument(struct qemu_plugin_tb *tb)
{
    struct stretch *stretch = NULL;

    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint32_t address = qemu_plugin_insn_vaddr(insn);
        struct instruction instruction = arch->decode(tb, i);

        if (!stretch || function_at(address) != stretch->function) {
            /* Never freed, as a waiting context's `last` may point here. */
            stretch = g_new(struct stretch, 1);
            stretch->start = address;
            stretch->function = function_at(address);
            qemu_plugin_register_vcpu_insn_exec_cb(
                insn, on_stretch, QEMU_PLUGIN_CB_NO_REGS, stretch);
        }
        stretch->end = address + qemu_plugin_insn_size(insn);
        stretch->calls = instruction.calls;
        stretch->may_jump = instruction.may_jump;
    }
}

static void move_counts(struct node *from, struct node *to)
{
    add_between(&to->spent, &(struct moment){ 0 }, &from->spent);
    for (struct node *child = from->child, *next; child; child = next) {
        next = child->sibling;
        move_counts(child, child_of(to, child->function));
        g_free(child);
    }
}

void calls_merge(struct call_stack *from, struct call_stack **to)
{
    if (from) {
        if (!*to) {
            *to = g_new0(struct call_stack, 1);
        }
        move_counts(&from->root, &(*to)->root);
        from->root = (struct node){ 0 };
        from->node = NULL;
        from->last = NULL;
        from->frames = 0;
    }
}

static void print_children(FILE *out, const struct node *parent, unsigned depth)
{
    for (const struct node *node = parent->child; node; node = node->sibling) {
        fprintf(out, OBSERVER_OUT_CALL " %" PRIu32 " %" PRIu64 " %u",
                node->function, node->spent.time, depth);
        for (unsigned i = 0; counts_cycles() && i < OBSERVER_STALLS; i++) {
            fprintf(out, " %" PRIu64, node->spent.stalls[i]);
        }
        fputc('\n', out);
        print_children(out, node, depth + 1);
    }
}

void calls_print(FILE *out, const struct call_stack *stack)
{
    if (stack) {
        print_children(out, &stack->root, 0);
    }
}
