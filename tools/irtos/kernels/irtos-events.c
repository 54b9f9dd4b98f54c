/* SPDX-License-Identifier: MIT */
/* What the observer's events mean under iRTOS. */
#include "irtos-events.h"

#include <math.h>
#include <string.h>

#include "irtos-probes.h"

#define MAX_LEAD_TICKS 4
#define MAX_EARLY_BYTES (16 << 20)

struct state {
    unsigned boots;

    /*
     * Lines wait here until the kernel's clock is known, and from the limit
     * until the kernel stops. If it never does, the figures are the limit's.
     */
    GString *held;
    uint64_t due_counts; /* the tick at which the kernel should stop, or 0 */
    bool overran;
    bool masked_at_vector; /* of the last span with IRQ off */
};

/*
 * A time of the kernel's own, from a moment before `ns`. `origin_counts`
 * follows the latest such time, unless the two clocks have drifted apart.
 */
static uint64_t kernel_time(struct translator *translator, uint64_t ns,
                            uint32_t low)
{
    const struct statistics *statistics = &translator->statistics;
    uint64_t guess = translator_counts_at(translator, ns);
    int32_t ahead = (int32_t)(low - (uint32_t)guess);
    uint64_t counts = statistics->started ? guess + ahead : low;

    /* No clock gains or loses so much. The guest has damaged its own. */
    if (statistics->started &&
        (ahead > MAX_LEAD_TICKS * (int64_t)statistics->tick_counts ||
         (int64_t)counts < 0)) {
        return guess;
    }
    if (!statistics->started || ahead > 0 ||
        -ahead > (int32_t)statistics->tick_counts / 4) {
        translator->origin_counts = counts - ns * translator->counts_per_ns;
    }
    return counts;
}

static void take_probe(struct translator *translator,
                       const struct observed_event *event)
{
    struct statistics *statistics = &translator->statistics;
    unsigned probe = event->numbers[0];
    uint32_t values[OBSERVER_PROBE_FIELDS], low;

    memcpy(values, event->numbers + 1, sizeof values);
    probe_upgrade(probe, values, translator->format);
    if (probe_time(probe, values, &low)) {
        if (!statistics->started && probe != PROBE_START) {
            return;
        }
        statistics_advance(statistics, kernel_time(translator, event->ns, low));
    } else {
        statistics_advance(statistics,
                           translator_counts_at(translator, event->ns));
    }
    if (probe == PROBE_MONITOR) {
        translator->has_monitor = true;
    } else if (probe == PROBE_REPORT) {
        merger_expect(&translator->merger, summary_snapshot(statistics));
    } else {
        probe_take(statistics, probe, values, event->text);
    }
}

/* A span that begins at the vector is given to the kernel's entry. */
static uint32_t masked_address(const struct translator *translator,
                               uint32_t address)
{
    uint32_t entry;

    return board->processor->is_vector_page(address) &&
                   symbols_find(translator->settings.symbols, "MK_IntEnter",
                                &entry, NULL)
               ? entry + board->processor->instruction_bytes
               : address;
}

static void note_masked(struct translator *translator, uint32_t counts,
                        uint32_t address)
{
    struct state *state = translator->state;

    state->masked_at_vector = board->processor->is_vector_page(address);
    statistics_note_masked(&translator->statistics, counts,
                           masked_address(translator, address),
                           state->masked_at_vector);
}

static void take_unprobed(struct translator *translator,
                          const struct observed_event *event)
{
    struct statistics *statistics = &translator->statistics;
    const uint32_t *numbers = event->numbers;
    double unit_counts = OBSERVER_MASKED_UNIT_NS * translator->counts_per_ns;

    /*
     * A heartbeat with IRQ just off may come between a reading of the kernel's
     * and its probe, and must not move the time past that reading.
     */
    if (event->letter != OBSERVER_HEARTBEAT || !numbers[1] ||
        numbers[1] * unit_counts >= statistics->tick_counts / 4.0) {
        statistics_advance(statistics,
                           translator_counts_at(translator, event->ns));
    }
    if (event->letter == OBSERVER_MASKED && statistics->started) {
        uint32_t counts =
            MAX(MIN(round(numbers[0] * unit_counts), UINT32_MAX), 1);

        STATISTICS_TAKE(statistics, irq_off, NULL, counts,
                        masked_address(translator, numbers[1]));
        note_masked(translator, counts, numbers[1]);
    } else if (event->letter == OBSERVER_HEARTBEAT) {
        note_masked(translator, MIN(numbers[1] * unit_counts, UINT32_MAX),
                    numbers[2]);
    } else {
        translator_take_common(translator, event);
    }
}

static void take_now(void *data, const struct observed_event *event)
{
    struct translator *translator = data;

    if (event->letter == OBSERVER_PROBE) {
        take_probe(translator, event);
    } else if (event->letter == OBSERVER_STACK) {
        struct account *task =
            statistics_find(&translator->statistics,
                            id_upgrade(event->numbers[0], translator->format));

        if (task) {
            task->row.task.stack_used_bytes = event->numbers[1];
        }
    } else {
        take_unprobed(translator, event);
    }
}

static void release_held(struct translator *translator)
{
    struct state *state = translator->state;

    events_parse(state->held->str, take_now, translator);
    g_string_truncate(state->held, 0);
}

static void boot(struct translator *translator, uint32_t options,
                 unsigned format)
{
    translator->merges = true;
    translator->format = format ?: FORMAT_OF_FIRST_PROBES;
    translator->merger.keeps_kernel_trace =
        options & IRTOS_OPTION_TRACE && !translator->settings.prefers_own_trace;
}

static void start_clock(struct translator *translator, uint32_t hz,
                        uint32_t tick_counts, uint32_t overhead_64ths)
{
    struct state *state = translator->state;
    uint64_t limit_counts = ceil(translator->settings.limit_ns * 1e-9 * hz);

    state->due_counts =
        (limit_counts + tick_counts - 1) / tick_counts * tick_counts;
    translator->statistics.overhead_64ths = overhead_64ths;
    translator_start_clock(translator, hz, tick_counts);
    release_held(translator);
}

static void take(struct translator *translator,
                 const struct observed_event *event)
{
    struct state *state = translator->state;
    const uint32_t *numbers = event->numbers;
    unsigned probe = event->letter == OBSERVER_PROBE ? numbers[0] : 0;
    bool has_clock = translator->counts_per_ns;

    if (probe == PROBE_BOOT && !state->boots++) {
        boot(translator, numbers[1], numbers[2]);
    } else if (state->boots != 1) {
        /* Only the first run is followed. */
    } else if (probe == PROBE_CLOCK && !has_clock && numbers[1] >= 10 &&
               numbers[2]) {
        start_clock(translator, numbers[1], numbers[2], numbers[3]);
    } else if (probe == PROBE_CLOCK && !has_clock) {
        translator->why_silent =
            "it reached MK_Start(), but MK_Init() had failed, as the chip's "
            "clocks cannot give the baud rate or the tick; a boot loader must "
            "set up the PLL";
    } else if (probe == IRTOS_EVENT_usage_stop && has_clock) {
        state->due_counts = 0;
        state->overran = false;
        release_held(translator);
        take_now(translator, event);
    } else if (!has_clock) {
        if (state->held->len < MAX_EARLY_BYTES ||
            probe == IRTOS_EVENT_context_name) {
            g_string_append_len(state->held, event->line, event->line_bytes);
        }
    } else if (state->due_counts &&
               translator_counts_at(translator, event->ns) >
                   state->due_counts) {
        state->overran = true;
        g_string_append_len(state->held, event->line, event->line_bytes);
    } else {
        take_now(translator, event);
    }
}

static void begin(struct translator *translator)
{
    struct state *state = g_new0(struct state, 1);

    state->held = g_string_new(NULL);
    translator->state = state;
    translator->statistics.options |= IRTOS_OPTION_STATS;

    /* iRTOS samples in its tick's handler, which has the lowest priority. */
    translator->statistics.samples_only_tasks = true;
}

/*
 * The guest may have been asleep or in faults, with no heartbeat for the time.
 */
static void conclude(struct translator *translator)
{
    const struct state *state = translator->state;
    struct statistics *statistics = &translator->statistics;
    uint64_t since = statistics->now;

    if (!state->overran) {
        return;
    }
    statistics_advance(statistics, state->due_counts);
    if (statistics->masked_start + statistics->masked.masked_counts + 1 >=
            since &&
        translator->processor.masked_ns) {
        statistics_note_masked(
            statistics,
            MIN(statistics->now - statistics->masked_start, UINT32_MAX),
            statistics->masked.masked_address, state->masked_at_vector);
    }
}

static void free_state(void *state)
{
    g_string_free(((struct state *)state)->held, TRUE);
    g_free(state);
}

const struct event_source irtos_events = { begin, take, conclude, free_state };
