/* SPDX-License-Identifier: MIT */
/* How much of its painted stack each task has used. */
#include "stacks.h"

#include "events.h"

/* Between two checks, and as long again for each MiB that a check reads. */
#define INTERVAL_NS 50000000

struct stack {
    uint32_t task, base, bytes, paint, used;
};

static GTree *stacks;
static uint64_t next_ns;

static int by_id(const void *left, const void *right, void *unused)
{
    return (left > right) - (left < right);
}

void stacks_add(uint32_t task, uint32_t base, uint32_t bytes, uint32_t paint)
{
    struct stack stack = { task, base, bytes, paint, 0 };

    stacks = stacks ?: g_tree_new_full(by_id, NULL, NULL, g_free);
    g_tree_insert(stacks, GUINT_TO_POINTER(task),
                  g_memdup2(&stack, sizeof stack));
}

/* Returns the number of bytes read. */
static size_t check(struct stack *stack, uint64_t time)
{
    size_t words = (stack->bytes - stack->used) / 4, clean = 1;
    const uint32_t *word = (const void *)read_memory(stack->base, 4 * words);

    while (word && clean < words && word[clean] == stack->paint) {
        clean++;
    }
    if (word && clean < words) {
        stack->used = stack->bytes - 4 * clean;
        EVENT(OBSERVER_STACK, time, NULL, stack->task, stack->used);
    }
    return 4 * words;
}

void stacks_remove(uint32_t task)
{
    struct stack *stack =
        stacks ? g_tree_lookup(stacks, GUINT_TO_POINTER(task)) : NULL;

    if (stack) {
        check(stack, time_now());
        g_tree_remove(stacks, GUINT_TO_POINTER(task));
    }
}

void stacks_check(uint64_t time, bool at_once)
{
    uint64_t ns = stacks ? ns_at(time) : 0, bytes = 0;

    if (stacks && (at_once || ns >= next_ns)) {
        for (GTreeNode *node = g_tree_node_first(stacks); node;
             node = g_tree_node_next(node)) {
            bytes += check(g_tree_node_value(node), time);
        }
        next_ns = ns + INTERVAL_NS * (1 + (bytes >> 20));
    }
}
