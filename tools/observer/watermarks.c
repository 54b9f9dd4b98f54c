/* SPDX-License-Identifier: MIT */
/* How deep the tasks of another kernel have gone into their stacks. */
#include "watermarks.h"

#include "events.h"

/* A larger one is taken for a wrong reading, and gets no figure. */
#define MAX_STACK_BYTES (1 << 20)

/* A switch checks this much below the mark, and the rest at this interval. */
#define NEAR_BYTES 4096
#define INTERVAL_NS 20000000

/* A pointer further below its stack is taken for one that is not yet set. */
#define MAX_OVERFLOW_BYTES 65536

struct area {
    uint32_t base, bytes;
};

struct stack {
    uint32_t task, base, bytes;
    uint32_t clean_bytes; /* from the base up, which are as in `first` */
    uint64_t due_ns;      /* for a check of all of those */
    uint32_t overflow_bytes;
    uint8_t first[];
};

static struct watch_field base_field, limit_field, pointer_field;
static GArray *areas;      /* from the rules, or NULL */
static GHashTable *stacks; /* by the address of the task's block */
static struct stack *running;

void watermarks_take_field(const struct watch_field *field)
{
    stacks = stacks ?: g_hash_table_new_full(NULL, NULL, NULL, g_free);
    if (field->flags & WATCH_STACK_BASE) {
        base_field = *field;
    } else if (field->flags &
               (WATCH_STACK_END | WATCH_STACK_BYTES | WATCH_STACK_WORDS)) {
        limit_field = *field;
    }
    if (field->flags & (WATCH_STACK_END | WATCH_STACK_POINTER)) {
        pointer_field = *field;
    }
}

void watermarks_take_stack(uint32_t base, uint32_t bytes)
{
    struct area area = { base, bytes };

    areas = areas ?: g_array_new(FALSE, FALSE, sizeof area);
    g_array_append_val(areas, area);
}

static void send(const struct stack *stack, uint64_t time)
{
    EVENT(OBSERVER_UNTOUCHED, time, NULL, stack->task,
          stack->clean_bytes - stack->overflow_bytes, stack->base,
          stack->bytes);
}

static struct area area_by_pointer(uint32_t task)
{
    uint32_t pointer = read_word(task + pointer_field.offset);

    for (unsigned i = 0; i < areas->len; i++) {
        struct area area = g_array_index(areas, struct area, i);

        if (pointer - area.base < area.bytes) {
            return area;
        }
    }
    return (struct area){ 0 };
}

static struct area area_by_fields(uint32_t task)
{
    uint32_t base = read_word(task + base_field.offset);
    uint32_t limit = read_word(task + limit_field.offset);

    return (struct area){ base,
                          limit_field.flags & WATCH_STACK_END     ? limit - base
                          : limit_field.flags & WATCH_STACK_WORDS ? limit * 4
                                                                  : limit };
}

/* Paint also shows what was used before the task was first switched to. */
static uint32_t first_clean_bytes(const uint8_t *first, uint32_t bytes)
{
    uint32_t painted = 0;

    while (base_field.paint && painted < bytes &&
           first[painted] == base_field.paint) {
        painted++;
    }
    return painted & ~3U ?: bytes;
}

/* NULL if the block does not describe a stack in memory, or not yet. */
static struct stack *stack_new(uint32_t task)
{
    struct area area = areas ? area_by_pointer(task) : area_by_fields(task);
    uint32_t base = area.base, bytes = area.bytes;
    const uint8_t *first =
        base && bytes <= MAX_STACK_BYTES ? read_memory(base, bytes) : NULL;

    if (!first) {
        return NULL;
    }

    struct stack *stack = g_malloc(sizeof *stack + bytes);

    *stack = (struct stack){ task,  base,
                             bytes, first_clean_bytes(first, bytes & ~3U),
                             0,     0 };
    memcpy(stack->first, first, bytes);
    g_hash_table_insert(stacks, VOID_ADDRESS(task), stack);
    send(stack, time_now());
    return stack;
}

static void check(struct stack *stack, uint64_t time, bool is_whole)
{
    /* All above a saved stack pointer is in use, whatever it holds. */
    uint32_t end = read_word(stack->task + pointer_field.offset) - stack->base;

    if (pointer_field.flags && end < stack->clean_bytes) {
        stack->clean_bytes = end & ~3U;
        send(stack, time);
    } else if (pointer_field.flags &&
               !(pointer_field.flags & WATCH_OTHER_STACKS) &&
               -end > stack->overflow_bytes && -end <= MAX_OVERFLOW_BYTES) {
        stack->clean_bytes = 0;
        stack->overflow_bytes = -end;
        send(stack, time);
    }

    uint32_t from =
        is_whole ? 0 : stack->clean_bytes - MIN(stack->clean_bytes, NEAR_BYTES);
    uint32_t bytes = stack->clean_bytes - from;
    const uint8_t *now = read_memory(stack->base + from, bytes);

    if (now && memcmp(now, stack->first + from, bytes) != 0) {
        while (*now++ == stack->first[from]) {
            from++;
        }
        stack->clean_bytes = from & ~3U;
        send(stack, time);
    }
}

void watermarks_forget(uint32_t task)
{
    running = running && running->task == task ? NULL : running;
    g_hash_table_remove(stacks, VOID_ADDRESS(task));
}

static bool is_due(struct stack *stack, uint64_t time)
{
    uint64_t ns = ns_at(time);

    if (ns < stack->due_ns) {
        return false;
    }
    stack->due_ns = ns + INTERVAL_NS;
    return true;
}

void watermarks_take_base(uint32_t word)
{
    uint32_t task = word - base_field.offset;

    /* A kernel may take the stack of a task that ends before it switches. */
    if (running && running->task == task) {
        check(running, time_now(), true);
    }
    watermarks_forget(task);
}

void watermarks_leave(void)
{
    if (running) {
        uint64_t now = time_now();

        check(running, now,
              running->clean_bytes > NEAR_BYTES && is_due(running, now));
    }
}

void watermarks_enter(uint32_t task)
{
    running =
        task && (areas || (base_field.flags && limit_field.flags))
            ? g_hash_table_lookup(stacks, VOID_ADDRESS(task)) ?: stack_new(task)
            : NULL;
}

void watermarks_check(uint64_t time, bool at_once)
{
    GHashTableIter all;
    void *stack;

    if (at_once && stacks) {
        g_hash_table_iter_init(&all, stacks);
        while (g_hash_table_iter_next(&all, NULL, &stack)) {
            check(stack, time, true);
        }
    } else if (running && is_due(running, time)) {
        check(running, time, true);
    }
}
