/* SPDX-License-Identifier: MIT */
/* From the observer's events to packets. tools/observer/events.h has them. */
#include "witness.h"

#include <stdlib.h>
#include <string.h>

#include "foreign.h"

#define NS_PER_COUNT 8
#define TIMER_HZ 125000000

/* The kernel's own tick is not known, so samples are taken at this one. */
#define TICK_COUNTS (TIMER_HZ / 1000)
#define WINDOW_COUNTS (TIMER_HZ / 10)

/* A run that ends after so long with IRQ off, has hung. */
#define HANG_COUNTS (TIMER_HZ / 10)

#define SOURCES 32
#define MAX_DEPTH 64

struct row {
    char *name;
    struct irtos_context totals;
    struct irtos_interrupt interrupt;
    uint64_t window_counts;
};

struct witness {
    const struct symbols *symbols;
    struct encoder report, trace;
    GString *text; /* a line that is not whole yet */

    GPtrArray *rows;
    GPtrArray *tasks; /* by the observer's numbers */
    struct row *sources[SOURCES];

    struct row *task;
    struct level {
        struct row *row;
        uint64_t counts;
    } levels[MAX_DEPTH];
    unsigned depth;
    uint64_t now;

    uint64_t last_alive; /* when IRQ was last seen on, or was taken */
    uint32_t address;    /* that ran most recently */
    uint32_t fault_vector;
    struct irtos_fault fault;
};

static struct row *add_row(struct witness *witness, uint32_t id, MK_KIND kind,
                           char *name)
{
    struct row *row = g_new0(struct row, 1);

    row->name = name;
    row->totals.context = id;
    row->totals.kind = kind;
    g_ptr_array_add(witness->rows, row);
    return row;
}

static struct row *owner(const struct witness *witness)
{
    return witness->depth ? witness->levels[witness->depth - 1].row
                          : witness->task;
}

static void report(struct witness *witness, enum irtos_event_id id,
                   const void *fields, size_t bytes, const char *text)
{
    encoder_prepare(&witness->report, witness->now,
                    witness->task->totals.context);
    encoder_add(&witness->report, id, fields, bytes, text);
}

/* Before the event has changed who runs. */
static void trace(struct witness *witness, enum irtos_event_id id,
                  const void *fields, size_t bytes)
{
    if (encoder_prepare(&witness->trace, witness->now,
                        witness->task->totals.context)) {
        for (unsigned i = 0; i < witness->depth; i++) {
            uint8_t source = witness->levels[i].row->totals.context;

            encoder_add(&witness->trace, IRTOS_EVENT_irq_active, &source, 1,
                        NULL);
        }
    }
    encoder_add(&witness->trace, id, fields, bytes, NULL);
}

static void send_snapshot(struct witness *witness)
{
    const struct irtos_snapshot head = {
        .elapsed = witness->now,
        .window = witness->now < WINDOW_COUNTS ? 0 : WINDOW_COUNTS,
        .tick_counts = TICK_COUNTS,
        .options = IRTOS_OPTION_OBSERVED | IRTOS_OPTION_TRACE,
    };
    const struct irtos_snapshot_end end = { witness->rows->len };

    report(witness, IRTOS_EVENT_snapshot, &head, sizeof head, NULL);
    for (unsigned i = 0; i < witness->rows->len; i++) {
        const struct row *row = witness->rows->pdata[i];

        report(witness, IRTOS_EVENT_context, &row->totals, sizeof row->totals,
               row->name);
        if (row->totals.kind == MK_KIND_ISR) {
            report(witness, IRTOS_EVENT_interrupt, &row->interrupt,
                   sizeof row->interrupt, NULL);
        }
    }
    report(witness, IRTOS_EVENT_snapshot_end, &end, sizeof end, NULL);
    encoder_flush(&witness->trace);
    encoder_flush(&witness->report);
}

static void close_window(struct witness *witness)
{
    for (unsigned i = 0; i < witness->rows->len; i++) {
        struct row *row = witness->rows->pdata[i];

        row->totals.load_ppm = row->window_counts * 1000000 / WINDOW_COUNTS;
        row->totals.peak_load_ppm =
            MAX(row->totals.peak_load_ppm, row->totals.load_ppm);
        row->window_counts = 0;
    }
    send_snapshot(witness);
}

static void advance(struct witness *witness, uint64_t ns)
{
    while (witness->now < ns / NS_PER_COUNT) {
        struct row *row = owner(witness);
        uint64_t window_end =
            (witness->now / WINDOW_COUNTS + 1) * WINDOW_COUNTS;
        uint64_t end = MIN(ns / NS_PER_COUNT, window_end);

        row->totals.counts += end - witness->now;
        row->totals.sampled_ticks +=
            end / TICK_COUNTS - witness->now / TICK_COUNTS;
        row->window_counts += end - witness->now;
        if (witness->depth) {
            struct level *level = &witness->levels[witness->depth - 1];

            level->counts += end - witness->now;
            row->interrupt.longest_run_counts =
                MAX(row->interrupt.longest_run_counts,
                    MIN(level->counts, UINT32_MAX));
        }
        witness->now = end;
        if (end == window_end) {
            close_window(witness);
        }
    }
}

static void add_task(struct witness *witness, uint32_t address,
                     const char *escaped)
{
    char *name = foreign_task_name(witness->symbols, address, escaped);
    bool is_idle = !g_ascii_strcasecmp(name, "idle");

    for (unsigned i = 0; i < witness->tasks->len; i++) {
        is_idle &= ((struct row *)witness->tasks->pdata[i])->totals.kind !=
                   MK_KIND_IDLE;
    }
    g_ptr_array_add(
        witness->tasks,
        is_idle ? add_row(witness, IRTOS_ID_IDLE, MK_KIND_IDLE, name)
                : add_row(witness, IRTOS_ID_FIRST_TASK + witness->tasks->len,
                          MK_KIND_TASK, name));
}

static void enter(struct witness *witness, uint8_t source)
{
    struct row **row = &witness->sources[source];

    if (!*row) {
        *row =
            add_row(witness, source, MK_KIND_ISR, foreign_source_name(source));
    }
    trace(witness, IRTOS_EVENT_irq_enter, &source, sizeof source);
    witness->levels[witness->depth++] = (struct level){ *row, 0 };
    (*row)->interrupt.runs++;
    (*row)->totals.slices++;
    witness->last_alive = witness->now;
}

static void take_line(struct witness *witness, char *line)
{
    char *at = line + 1;
    uint64_t ns = strtoull(at, &at, 10);
    uint32_t first = strtoul(at, &at, 10), second = strtoul(at, &at, 10);

    advance(witness, ns);
    if (*line == 'i' && witness->depth < MAX_DEPTH) {
        enter(witness, first % SOURCES);
    } else if (*line == 'o' && witness->depth) {
        trace(witness, IRTOS_EVENT_irq_exit, NULL, 0);
        witness->depth--;
        owner(witness)->totals.slices++;
    } else if (*line == 's' && first < witness->tasks->len) {
        struct row *next = witness->tasks->pdata[first];
        const struct irtos_task_switch fields = { next->totals.context };

        trace(witness, IRTOS_EVENT_task_switch, &fields, sizeof fields);
        witness->task = next;
        next->totals.slices += !witness->depth;
    } else if (*line == 'n') {
        add_task(witness, second, *at ? at + 1 : at);
    } else if (*line == 'f' && !witness->fault_vector) {
        witness->fault_vector = first;
        witness->fault =
            (struct irtos_fault){ owner(witness)->totals.context, second };
    } else if (*line == 'r') {
        witness->fault_vector = 0;
    } else if (*line == 'b') {
        witness->address = first;
        witness->last_alive = second ? witness->last_alive : witness->now;
    }
}

struct witness *witness_new(const struct symbols *symbols,
                            struct decoder *decoder)
{
    struct witness *witness = g_new(struct witness, 1);

    *witness = (struct witness){
        .symbols = symbols,
        .report = { .decoder = decoder,
                    .stream = IRTOS_STREAM_REPORT,
                    .timer_hz = TIMER_HZ },
        .trace = { .decoder = decoder,
                   .stream = IRTOS_STREAM_TRACE,
                   .timer_hz = TIMER_HZ },
        .text = g_string_new(NULL),
        .rows = g_ptr_array_new_with_free_func(g_free),
        .tasks = g_ptr_array_new(),
    };
    witness->task = add_row(witness, IRTOS_ID_FIRST_TASK, MK_KIND_TASK,
                            g_strdup("start-up"));
    witness->task->totals.slices = 1;
    g_ptr_array_add(witness->tasks, witness->task);
    trace(witness, IRTOS_EVENT_usage_reset, NULL, 0);
    return witness;
}

void witness_feed(struct witness *witness, const char *bytes, size_t length)
{
    char *line = g_string_append_len(witness->text, bytes, length)->str;

    for (char *end; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        take_line(witness, line);
    }
    g_string_erase(witness->text, 0, line - witness->text->str);
}

static char *describe_hang(const struct witness *witness)
{
    g_autofree char *place = symbols_place(witness->symbols, witness->address);
    g_autofree char *span =
        text_duration((double)(witness->now - witness->last_alive) / TIMER_HZ);

    return g_strdup_printf("the guest hung in %s at 0x%08x%s%s, with "
                           "interrupts off for the last %s",
                           owner(witness)->name, witness->address,
                           place ? ", " : "", place ? place : "", span);
}

char *witness_finish(struct witness *witness, uint64_t stop_ns, bool exited)
{
    static const char *const causes[] = { [1] = "undefined instruction",
                                          [3] = "prefetch abort",
                                          [4] = "data abort" };

    /* Only the time that it was seen to run counts, as it may be asleep. */
    char *hang = witness->now - witness->last_alive >= HANG_COUNTS
                     ? describe_hang(witness)
                     : NULL;
    const struct irtos_exit ending = { 0, stop_ns != 0 };

    advance(witness, stop_ns);
    trace(witness, IRTOS_EVENT_usage_stop, NULL, 0);
    send_snapshot(witness);
    if (witness->fault_vector) {
        report(witness, IRTOS_EVENT_fault, &witness->fault,
               sizeof witness->fault,
               causes[witness->fault_vector / 4 % G_N_ELEMENTS(causes)]);
    }
    if (stop_ns || exited) {
        report(witness, IRTOS_EVENT_exit, &ending, sizeof ending, NULL);
    }
    encoder_flush(&witness->report);

    for (unsigned i = 0; i < witness->rows->len; i++) {
        g_free(((struct row *)witness->rows->pdata[i])->name);
    }
    g_ptr_array_unref(witness->rows);
    g_ptr_array_unref(witness->tasks);
    g_string_free(witness->text, TRUE);
    g_free(witness);
    return hang;
}
