/* SPDX-License-Identifier: MIT */
/* What is seen of any firmware: its start-up, its interrupts and its masks. */
#include "outside.h"

/* The kernel's own tick is not known, so samples are taken at this rate. */
#define SAMPLE_HZ 1000

struct account *outside_add_task(struct outside *outside, const char *name,
                                 bool is_idle)
{
    struct statistics *statistics = &outside->translator->statistics;
    uint32_t id = is_idle && !statistics_find(statistics, IRTOS_ID_IDLE)
                      ? IRTOS_ID_IDLE
                      : outside->next_id++;

    outside->has_idle_task |= is_idle;
    return statistics_add(statistics, id, name, 0);
}

void outside_begin(struct outside *outside, struct translator *translator,
                   const char *first_name)
{
    struct statistics *statistics = &translator->statistics;

    *outside = (struct outside){ translator, .next_id = IRTOS_ID_FIRST_TASK };
    statistics->entry_keeps_mask = board->processor->entry_keeps_mask;
    statistics->options |= IRTOS_OPTION_MASKS;
    translator_start_clock(translator, translator_clock_hz(translator),
                           MAX(translator_clock_hz(translator) / SAMPLE_HZ, 1));
    outside_add_task(outside, first_name, false);
    STATISTICS_TAKE(statistics, task_switch, NULL, IRTOS_ID_FIRST_TASK);
    statistics_take(statistics, IRTOS_EVENT_usage_reset, NULL, NULL);
}

void outside_advance(struct outside *outside,
                     const struct observed_event *event)
{
    statistics_advance(&outside->translator->statistics,
                       translator_counts_at(outside->translator, event->ns));
}

static void enter(struct statistics *statistics, uint16_t source)
{
    if (!statistics_find(statistics, source)) {
        g_autofree char *name = exceptions_name(source);

        statistics_add(statistics, source, name, UNKNOWN_PRIORITY);
    }
    STATISTICS_TAKE(statistics, irq_enter, NULL, source);
}

/* A source that shares its handler with an earlier one renames that too. */
static void note_handler(struct statistics *statistics, uint32_t source,
                         uint32_t handler)
{
    if (!exceptions_note(source, handler)) {
        return;
    }
    for (unsigned each = 0; each < OBSERVER_MAX_SOURCES; each++) {
        struct account *account = statistics_find(statistics, each);

        if (account) {
            g_free(account->row.name);
            account->row.name = exceptions_name(each);
        }
    }
}

static void leave(struct statistics *statistics)
{
    if (statistics->depth) {
        statistics_take(statistics, IRTOS_EVENT_irq_exit, NULL, NULL);
        statistics_owner(statistics)->row.totals.slices++;
    }
}

/* A kernel may wait for a task in the handler that switches. That is idling. */
static void idle_in_handler(struct outside *outside)
{
    struct statistics *statistics = &outside->translator->statistics;

    if (statistics->depth == 1 && !outside->idles_in_handler) {
        outside->idles_in_handler = true;
        outside->idle_source = statistics_owner(statistics)->row.totals.context;
        leave(statistics);
    }
}

void outside_switch(struct outside *outside, uint32_t id)
{
    struct statistics *statistics = &outside->translator->statistics;

    if (outside->idles_in_handler) {
        outside->idles_in_handler = false;
        enter(statistics, outside->idle_source);
        statistics_owner(statistics)->row.interrupt.runs--;
    }
    outside->has_switched = true;
    STATISTICS_TAKE(statistics, task_switch, NULL, id);
}

void outside_conclude(const struct outside *outside, const char *idle_task)
{
    const struct translator *translator = outside->translator;

    /* A failure has its own message. */
    if (translator->has_fault || translator->processor.dead_end) {
        return;
    }
    if (!outside->has_switched) {
        warn("the kernel never ran a task. Give a longer --for, or see with "
             "irtos profile what start-up waits for");
    } else if (idle_task && !outside->has_idle_task) {
        warn("--idle-task: a task called '%s' never ran", idle_task);
    }
}

void outside_take(struct outside *outside, const struct observed_event *event)
{
    struct statistics *statistics = &outside->translator->statistics;
    const uint32_t *numbers = event->numbers;

    switch (event->letter) {
    case OBSERVER_IRQ_ENTER:
        enter(statistics, MIN(numbers[0], IRTOS_ID_SPURIOUS));
        if (event->count == OBSERVER_IRQ_DETAILS) {
            statistics_owner(statistics)->row.interrupt.priority =
                (int32_t)numbers[1];
            note_handler(statistics, numbers[0], numbers[2]);
        }
        break;
    case OBSERVER_IRQ_EXIT:
        leave(statistics);
        break;
    case OBSERVER_SAMPLE:
        if (statistics_owner(statistics)->row.totals.kind != MK_KIND_IDLE) {
            STATISTICS_TAKE(statistics, sample, NULL, numbers[0]);
        }
        break;
    case OBSERVER_NO_TASK:
        idle_in_handler(outside);
        break;
    default:
        translator_take_common(outside->translator, event);
    }
}

/* An element of an array of numbers is a place in a heap, and no name. */
static char *block_variable(const struct symbols *symbols, uint32_t address)
{
    char *variable = types_name_at(symbols, address, 0);
    struct field field;

    if (variable && g_str_has_suffix(variable, "]") &&
        types_find_variable(symbols, variable, &field) &&
        field.bytes <= sizeof(uint64_t)) {
        g_clear_pointer(&variable, g_free);
    }
    return variable;
}

char *outside_task_name(const struct symbols *symbols, uint32_t address,
                        const char *name)
{
    if (!address) {
        return g_strdup("idle");
    }

    g_autofree char *variable = *name ? NULL : block_variable(symbols, address);

    return *name || variable
               ? g_utf8_make_valid(variable ?: name, -1)
               : g_strdup_printf(OUTSIDE_NAMELESS "0x%08x", address);
}
