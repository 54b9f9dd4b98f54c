/* SPDX-License-Identifier: MIT */
/* From the observer's events to packets. */
#include "translator.h"

#include <math.h>

#include "summary.h"

static void send_snapshot(struct translator *translator)
{
    struct snapshot *snapshot = summary_snapshot(&translator->statistics);

    encoder_send_snapshot(&translator->merger.report, snapshot);
    snapshot_free(snapshot);
}

static void on_window(void *data)
{
    struct translator *translator = data;

    encoder_flush(&translator->statistics.trace);
    if (!translator->has_monitor) {
        send_snapshot(translator);
    }
}

struct translator *translator_new(const struct translator_settings *settings)
{
    struct translator *translator = g_new0(struct translator, 1);
    struct statistics *statistics = &translator->statistics;

    translator->settings = *settings;
    translator->partial = g_string_new(NULL);
    translator->core_clock.is_settled = !board->processor->instruction_time;
    translator->format = IRTOS_FORMAT_VERSION;
    translator->merger.report.decoder = settings->decoder;
    translator->merger.report.stream = IRTOS_STREAM_REPORT;
    statistics->trace.decoder =
        decoder_new(merger_take_observers, &translator->merger);
    statistics->trace.stream = IRTOS_STREAM_TRACE;
    statistics->options = IRTOS_OPTION_OBSERVED | IRTOS_OPTION_TRACE;
    statistics->on_window = on_window;
    statistics->data = translator;
    return translator;
}

uint32_t translator_clock_hz(const struct translator *translator)
{
    return lround(translator->core_clock.cycles_per_ns * 1e9)
               ?: board->clock_hz;
}

void translator_start_clock(struct translator *translator, uint32_t hz,
                            uint32_t tick_counts)
{
    struct statistics *statistics = &translator->statistics;
    struct encoder *report = &translator->merger.report;

    translator->counts_per_ns = hz * 1e-9;

    /* Events come at whole cycles then, so the nearest count is the exact one.
     */
    if (translator->core_clock.cycles_per_ns &&
        hz == translator_clock_hz(translator)) {
        translator->counts_per_ns = translator->core_clock.cycles_per_ns;
        translator->origin_counts = 0.5;
    }
    report->timer_hz = statistics->trace.timer_hz = hz;
    statistics->tick_counts = tick_counts;
    statistics_init(statistics);

    /* An empty packet says that there is a kernel, as a kernel's first does. */
    encoder_prepare(report, 0, IRTOS_ID_IDLE);
    encoder_flush(report);
}

uint64_t translator_counts_at(const struct translator *translator, uint64_t ns)
{
    double counts =
        translator->origin_counts + ns * translator->counts_per_ns + 1e-3;

    return translator->statistics.started ? (uint64_t)MAX(counts, 0) : 0;
}

/* The length of a span with IRQ off that ends at `ns`. */
static uint32_t masked_counts(const struct translator *translator, uint64_t ns,
                              const uint32_t *span)
{
    uint64_t length_ns = (uint64_t)span[0] * OBSERVER_MASKED_UNIT_NS + span[2];

    return MIN(translator_counts_at(translator, ns) -
                   translator_counts_at(translator, ns - MIN(length_ns, ns)),
               UINT32_MAX);
}

/* The innermost context, or the one that many exceptions further out. */
static uint32_t context_at(const struct statistics *statistics, unsigned out)
{
    return (statistics->depth > out
                ? statistics->levels[statistics->depth - 1 - out].account
                : statistics->task)
        ->row.totals.context;
}

static void take_failure(struct translator *translator,
                         const struct observed_event *event)
{
    const struct statistics *statistics = &translator->statistics;
    const uint32_t *numbers = event->numbers;

    if (event->letter == OBSERVER_RESUME) {
        translator->has_fault = false;
    } else if (event->letter == OBSERVER_PANIC) {
        translator->panic_context = context_at(
            statistics, numbers[0] == OBSERVER_FATAL_CALL_IN_SERVICE);
    } else if (event->letter == OBSERVER_DEAD_END) {
        translator->dead_end_context = context_at(statistics, 0);
    } else if (numbers[0] && !translator->has_fault) {
        translator->fault =
            (struct irtos_fault){ context_at(statistics, 0), numbers[1] };
        translator->has_fault =
            numbers[1] || numbers[0] == OBSERVER_DECODED_FAULT;
    }
}

void translator_take_common(struct translator *translator,
                            const struct observed_event *event)
{
    struct statistics *statistics = &translator->statistics;
    const uint32_t *numbers = event->numbers;

    switch (event->letter) {
    case OBSERVER_CALLER:
        STATISTICS_TAKE(statistics, place, NULL, numbers[0]);
        break;
    case OBSERVER_PIN:
        STATISTICS_TAKE(statistics, pin, NULL, numbers[0], numbers[1]);
        break;
    case OBSERVER_CONSOLE:
        statistics_take(statistics, IRTOS_EVENT_console, NULL,
                        event->text ?: "");
        break;
    case OBSERVER_MASKED:
        if (statistics->started) {
            uint32_t counts =
                MAX(masked_counts(translator, event->ns, numbers), 1);

            STATISTICS_TAKE(statistics, irq_off, NULL, counts, numbers[1]);
            statistics_note_masked(statistics, counts, numbers[1], false);
        }
        break;
    case OBSERVER_HEARTBEAT:
        statistics_note_masked(
            statistics, masked_counts(translator, event->ns, numbers + 1),
            numbers[2], false);
        break;
    case OBSERVER_FAULT:
    case OBSERVER_RESUME:
    case OBSERVER_PANIC:
    case OBSERVER_DEAD_END:
        if (statistics->task) {
            take_failure(translator, event);
        }
        break;
    default:
        break;
    }
}

static void take_event(void *data, const struct observed_event *event)
{
    struct translator *translator = data;

    core_clock_check(&translator->core_clock, event);
    processor_state_take(&translator->processor, event);
    translator->settings.source->take(translator, event);
    if (event->letter == OBSERVER_SWITCH && translator->statistics.task) {
        translator->statistics.task->block = event->numbers[1];
    }
}

static void take_lines(struct translator *translator)
{
    GString *text = translator->partial;

    if (!translator->has_begun) {
        translator->has_begun = true;
        translator->settings.source->begin(translator);
    }
    g_string_erase(text, 0, events_parse(text->str, take_event, translator));
}

void translator_feed(struct translator *translator, const char *bytes,
                     size_t length)
{
    GString *text = g_string_append_len(translator->partial, bytes, length);

    if (!translator->core_clock.is_settled) {
        translator->foreseen_bytes +=
            events_parse(text->str + translator->foreseen_bytes,
                         core_clock_foresee, &translator->core_clock);
    }
    if (translator->core_clock.is_settled) {
        take_lines(translator);
    }
}

unsigned translator_old_format(const struct translator *translator)
{
    return translator->format < IRTOS_FORMAT_VERSION ? translator->format : 0;
}

void translator_take_packet(struct translator *translator,
                            const struct packet *packet)
{
    translator->format = packet->version;
    if (packet->new_run && !translator->restarted &&
        translator->counts_per_ns) {
        encoder_flush(&translator->statistics.trace);
    }
    translator->restarted |= packet->new_run;
    if (translator->merges && !translator->restarted) {
        merger_take_kernels(&translator->merger, packet);
    } else {
        decoder_feed(translator->settings.decoder, packet->header,
                     packet_bytes(packet->header));
    }
}

/* The one that the final state's backtrace is of. */
static const struct account *last_context(const struct translator *translator,
                                          const struct final_state *final)
{
    const struct statistics *statistics = &translator->statistics;
    const struct processor_state *processor = &translator->processor;
    const struct account *account = NULL;

    if (final->fault && (processor->panic_backtrace ||
                         processor->open_fault == OBSERVER_DECODED_FAULT)) {
        account = statistics_find(statistics, translator->fault.context);
    } else if (final->dead_end) {
        account = statistics_find(statistics, translator->dead_end_context);
    }
    return account ?: statistics_owner(statistics);
}

void translator_conclude(struct translator *translator,
                         struct final_state *final)
{
    struct statistics *statistics = &translator->statistics;
    const struct processor_state *processor = &translator->processor;

    if (translator->partial->len) {
        take_lines(translator);
    }
    *final = (struct final_state){
        .backtrace =
            processor_state_backtrace(processor, translator->merger.exited),
        .fault = processor_state_fault(processor, translator->settings.symbols),
        .dead_end = processor->dead_end,
        .has_exited = processor->has_exited,
        .exit_status = processor->exit_status,
        .dead_end_context = translator->dead_end_context,
        .why_silent = translator->why_silent,
        .fault_may_pass = processor_state_fault_may_pass(processor),
        .masked_seconds = processor->masked_ns * 1e-9,
    };
    if (!statistics->started || translator->restarted) {
        return;
    }
    if (processor->panic_backtrace) {
        translator->has_fault = true;
        translator->fault =
            (struct irtos_fault){ translator->panic_context,
                                  processor_state_panic_caller(processor) };
    }
    if (translator->settings.source->conclude) {
        translator->settings.source->conclude(translator);
    }

    const struct context *handler =
        summary_busiest_handler(statistics, &final->handler_share);

    if (!statistics->stopped) {
        final->is_idle =
            statistics_owner(statistics)->row.totals.kind == MK_KIND_IDLE;
        final->overdue_seconds =
            ((double)translator_counts_at(translator, processor->now_ns) -
             (double)statistics->now) /
            statistics->trace.timer_hz;
    }
    final->context =
        g_utf8_make_valid(last_context(translator, final)->row.name, -1);
    if (handler) {
        final->handler = g_utf8_make_valid(handler->name, -1);
        final->handler_returns = handler->interrupt.longest_run_counts <
                                 statistics_window(statistics) / 2;
    }
}

static void report(struct translator *translator, enum irtos_event_id id,
                   const void *fields, const char *text)
{
    struct encoder *encoder = &translator->merger.report;

    encoder_prepare(encoder, translator->statistics.now, IRTOS_ID_IDLE);
    encoder_add(encoder, id, fields, text);
    encoder_flush(encoder);
}

void translator_finish(struct translator *translator, const char *fault,
                       const struct irtos_exit *ending)
{
    struct statistics *statistics = &translator->statistics;

    if (statistics->started && !translator->restarted &&
        !translator->merger.exited) {
        statistics_take(statistics, IRTOS_EVENT_usage_stop, NULL, NULL);
        merger_send_tail(&translator->merger);
        send_snapshot(translator);
        if (fault && translator->has_fault) {
            report(translator, IRTOS_EVENT_fault, &translator->fault, fault);
        }
        if (ending) {
            report(translator, IRTOS_EVENT_exit, ending, NULL);
        }
    }
    if (translator->has_begun) {
        translator->settings.source->free_state(translator->state);
    }
    g_string_free(translator->partial, TRUE);
    merger_clear(&translator->merger);
    statistics_clear(statistics);
    processor_state_clear(&translator->processor);
    g_free(statistics->trace.decoder);
    g_free(translator);
}
