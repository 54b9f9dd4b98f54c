/* SPDX-License-Identifier: MIT */
/* From trace events to spans, in constant memory for each context. */
#include "timeline.h"

#include <math.h>

#define MAX_DEPTH 64
#define KEY(id) GUINT_TO_POINTER(id)

struct timeline {
    const struct timeline_sink *sink;
    struct usage usage; /* of the second reading */
    uint64_t snapshots, runs_to_skip;
    double from, to, overhead;
    GHashTable *names, *objects;
    GHashTable *waits; /* of struct span, by task */

    bool open;
    bool stopped; /* the trace has its end */
    double since; /* the last boundary */
    double now;
    uint32_t task;
    unsigned depth;
    struct span handlers[MAX_DEPTH];
};

static const char *keep_text(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    return g_intern_string(valid);
}

static void emit(const struct timeline *timeline, struct span span)
{
    span.start = MAX(span.start, timeline->from);
    span.end = MIN(span.end, timeline->to);
    if (span.end > span.start ||
        (span.kind == SPAN_MARK && span.end == span.start)) {
        timeline->sink->span(timeline->sink->data, &span);
    }
}

static uint32_t owner(const struct timeline *timeline)
{
    return timeline->depth ? timeline->handlers[timeline->depth - 1].context
                           : timeline->task;
}

static void end_slice(struct timeline *timeline, double counts)
{
    counts = MAX(counts, timeline->since);
    emit(timeline, (struct span){ timeline->since, counts, SPAN_RUN,
                                  .context = owner(timeline) });
    timeline->since = counts;
}

static void push_handler(struct timeline *timeline, uint8_t source)
{
    if (timeline->depth < MAX_DEPTH) {
        timeline->handlers[timeline->depth++] = (struct span){
            .start = timeline->since, .kind = SPAN_IRQ, .context = source
        };
    }
}

static void pop_handler(struct timeline *timeline)
{
    if (timeline->depth) {
        timeline->handlers[--timeline->depth].end = timeline->since;
        emit(timeline, timeline->handlers[timeline->depth]);
    }
}

static void end_wait(struct timeline *timeline, uint32_t task)
{
    struct span *wait = g_hash_table_lookup(timeline->waits, KEY(task));

    if (wait) {
        wait->end = timeline->now;
        emit(timeline, *wait);
        g_hash_table_remove(timeline->waits, KEY(task));
    }
}

static void begin_wait(struct timeline *timeline,
                       const struct irtos_task_block *block)
{
    static const char *const reasons[] = {
        "sleep", "suspension", "spent budget", "task", "semaphore",
        "mutex", "queue",      "flags",        "pool",
    };
    const char *reason =
        block->reason < G_N_ELEMENTS(reasons) ? reasons[block->reason] : "wait";
    const char *name =
        g_hash_table_lookup(timeline->objects, KEY(block->object));
    g_autofree char *text =
        name            ? g_strdup_printf("%s \"%s\"", reason, name)
        : block->object ? g_strdup_printf("%s 0x%08x", reason, block->object)
                        : g_strdup(reason);
    struct span wait = { timeline->now, 0, SPAN_WAIT,
                         block->task,   0, g_intern_string(text) };

    end_wait(timeline, block->task);
    g_hash_table_insert(timeline->waits, KEY(block->task),
                        g_memdup2(&wait, sizeof wait));
}

/* Ends all that is under way, at the last event that is known. */
static void close_all(struct timeline *timeline)
{
    g_autoptr(GList) tasks = g_hash_table_get_keys(timeline->waits);

    if (timeline->open) {
        end_slice(timeline, timeline->now);
    }
    while (timeline->depth) {
        pop_handler(timeline);
    }
    for (const GList *task = tasks; task; task = task->next) {
        end_wait(timeline, GPOINTER_TO_UINT(task->data));
    }
    timeline->open = false;
}

static void take_event(struct timeline *timeline, const struct event *event)
{
    const struct irtos_job_end *job = EVENT_FIELDS(event, job_end);
    double now = timeline->now = event->counts;

    switch (event->id) {
    case IRTOS_EVENT_irq_enter:
        end_slice(timeline, now);
        push_handler(timeline, EVENT_FIELDS(event, irq_enter)->source);
        break;
    case IRTOS_EVENT_irq_exit:
        /* The same correction as the totals have. */
        end_slice(timeline, now + timeline->overhead);
        pop_handler(timeline);
        break;
    case IRTOS_EVENT_task_switch:
        end_slice(timeline, now);
        timeline->task = EVENT_FIELDS(event, task_switch)->task;
        break;
    case IRTOS_EVENT_task_block:
        begin_wait(timeline, EVENT_FIELDS(event, task_block));
        break;
    case IRTOS_EVENT_task_wake:
    case IRTOS_EVENT_task_end:
        end_wait(timeline, EVENT_FIELDS(event, task_end)->task);
        break;
    case IRTOS_EVENT_context_name:
        g_hash_table_insert(timeline->names,
                            KEY(EVENT_FIELDS(event, context_name)->context),
                            (void *)keep_text(event->text));
        break;
    case IRTOS_EVENT_object_name:
        g_hash_table_insert(timeline->objects,
                            KEY(EVENT_FIELDS(event, object_name)->object),
                            (void *)keep_text(event->text));
        break;
    case IRTOS_EVENT_job_end:
        emit(timeline, (struct span){ now - job->response, now,
                                      job->missed ? SPAN_MISSED : SPAN_JOB,
                                      timeline->task, job->cpu, NULL });
        break;
    case IRTOS_EVENT_mark:
        emit(timeline, (struct span){ now, now, SPAN_MARK, owner(timeline),
                                      EVENT_FIELDS(event, mark)->value,
                                      keep_text(event->text) });
        break;
    case IRTOS_EVENT_usage_stop:
        timeline->stopped = true;
        break;
    default:
        break;
    }
}

static void take_packet(void *data, const struct packet *packet)
{
    struct timeline *timeline = data;
    const struct irtos_packet_header *header = packet->header;
    struct event_reader reader = packet_events(packet);
    struct event event;

    timeline->runs_to_skip -= packet->new_run && timeline->runs_to_skip;
    if (timeline->runs_to_skip) {
        return;
    }
    if (header->stream_id == IRTOS_STREAM_REPORT) {
        if (timeline->sink->snapshot &&
            timeline->snapshots != timeline->usage.snapshots) {
            timeline->snapshots = timeline->usage.snapshots;
            timeline->sink->snapshot(timeline->sink->data,
                                     timeline->usage.snapshot);
        }
        return;
    }
    if (packet->after_gap) {
        close_all(timeline);
        emit(timeline, (struct span){ timeline->since, header->timestamp_begin,
                                      .kind = SPAN_GAP });
    }

    bool fresh = !timeline->open;

    if (fresh) {
        timeline->open = true;
        timeline->since = MAX(timeline->since, header->timestamp_begin);
        timeline->task = header->task;
    }
    while (event_read(&reader, &event)) {
        if (event.id == IRTOS_EVENT_irq_active && fresh) {
            push_handler(timeline, EVENT_FIELDS(&event, irq_active)->source);
        }
        take_event(timeline, &event);
    }
}

GHashTable *timeline_read(const char *path, struct usage *usage,
                          const struct timeline_sink *sink)
{
    struct timeline timeline = {
        .sink = sink,
        .to = INFINITY,
        .names = g_hash_table_new(NULL, NULL),
        .objects = g_hash_table_new(NULL, NULL),
        .waits = g_hash_table_new_full(NULL, NULL, NULL, g_free),
    };

    if (g_file_test(path, G_FILE_TEST_EXISTS) &&
        !g_file_test(path, G_FILE_TEST_IS_DIR | G_FILE_TEST_IS_REGULAR)) {
        fail(EXIT_BAD_INPUT, "%s must be read twice; save it to a file", path);
    }
    recording_read(path, usage, NULL, NULL);
    usage_warn_losses(usage);
    timeline.runs_to_skip = usage->losses.earlier_runs;
    if (usage->snapshot) {
        const struct irtos_snapshot *head = &usage->snapshot->head;

        timeline.from = head->start;
        timeline.to = usage->exited ? head->start + head->elapsed : INFINITY;
        timeline.overhead = head->overhead_64ths / 64.0;
        FOR_EACH_CONTEXT(context, usage->snapshot) {
            g_hash_table_insert(timeline.names, KEY(context->totals.context),
                                (void *)keep_text(context->name));
        }
    }
    recording_read(path, &timeline.usage, take_packet, &timeline);

    bool cut_short = timeline.open && !timeline.stopped && usage->snapshot;

    close_all(&timeline);
    if (cut_short) {
        const struct irtos_snapshot *head = &usage->snapshot->head;

        emit(&timeline,
             (struct span){ timeline.since, head->start + head->elapsed,
                            .kind = SPAN_GAP });
    }
    usage_clear(&timeline.usage);
    g_hash_table_unref(timeline.objects);
    g_hash_table_unref(timeline.waits);
    return timeline.names;
}
