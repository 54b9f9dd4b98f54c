/* SPDX-License-Identifier: MIT */
/* A recording's spans, on lanes and cut to its last measurement. */
#include "timeline.h"

#include <math.h>

#include "findings.h"
#include "lanes.h"
#include "nesting.h"

struct timeline {
    const struct timeline_sink *sink;
    struct spans *spans;
    struct lanes *lanes;
    struct usage usage; /* of the second reading */
    uint64_t snapshots, runs_to_skip;
    double from, to;
    GHashTable
        *namesakes; /* by a text: the labels of its objects, by address */
};

/* The second queue or mutex of a name gets a number, as a task does. */
static const char *label_object(const struct timeline *timeline,
                                const struct span *span)
{
    GHashTable *labels = g_hash_table_lookup(timeline->namesakes, span->text);

    if (!labels) {
        labels = g_hash_table_new(NULL, NULL);
        g_hash_table_insert(timeline->namesakes, (void *)span->text, labels);
    }
    if (!g_hash_table_contains(labels, KEY(span->object))) {
        unsigned number = g_hash_table_size(labels) + 1;
        g_autofree char *label = g_strdup_printf("%s #%u", span->text, number);

        g_hash_table_insert(
            labels, KEY(span->object),
            (void *)(number > 1 ? g_intern_string(label) : span->text));
    }
    return g_hash_table_lookup(labels, KEY(span->object));
}

static void take_span(void *data, const struct span *whole)
{
    const struct timeline *timeline = data;
    struct span span = *whole;

    span.context = lanes_id(timeline->lanes, span.context);
    span.other = lanes_id(timeline->lanes, span.other);
    span.start = MAX(span.start, timeline->from);
    if (span.object && span.kind != SPAN_PIN &&
        (span.kind != SPAN_WAIT || span.value == IRTOS_REASON_QUEUE ||
         span.value == IRTOS_REASON_MUTEX)) {
        span.text = label_object(timeline, &span);
    }

    /* A level from before the measurement still holds as it begins. */
    span.end =
        MIN(span.kind >= SPAN_DEPTH ? span.start : span.end, timeline->to);
    if (span.end > span.start ||
        (span.kind >= SPAN_MARK && span.end == span.start)) {
        timeline->sink->span(timeline->sink->data, &span,
                             lanes_label(timeline->lanes, span.context));
    }
}

static void begin_instance(void *timeline, uint32_t id, const char *name)
{
    lanes_begin_instance(((struct timeline *)timeline)->lanes, id, name);
}

static void end_instance(void *timeline, uint32_t id)
{
    lanes_end_instance(((struct timeline *)timeline)->lanes, id);
}

static void take_packet(void *data, const struct packet *packet)
{
    struct timeline *timeline = data;

    timeline->runs_to_skip -= packet->new_run && timeline->runs_to_skip;
    if (timeline->runs_to_skip) {
        return;
    }
    if (packet->header->stream_id == IRTOS_STREAM_TRACE) {
        spans_take_packet(timeline->spans, packet);
    } else if (timeline->sink->snapshot &&
               timeline->snapshots != timeline->usage.snapshots) {
        timeline->snapshots = timeline->usage.snapshots;
        timeline->sink->snapshot(timeline->sink->data,
                                 timeline->usage.snapshot);
    }
}

GHashTable *timeline_read(const char *path, struct usage *usage,
                          const struct timeline_sink *sink)
{
    g_autofree char *again = recording_keep(path);

    findings_read(again, usage);
    usage_warn_losses(usage);
    nesting_warn(usage->span_habits);

    const struct irtos_snapshot *head = usage->snapshot
                                            ? &usage->snapshot->head
                                            : &(struct irtos_snapshot){ 0 };
    double end = snapshot_end_counts(head);
    struct timeline timeline = {
        .sink = sink,
        .lanes = lanes_new(usage->snapshot),
        .runs_to_skip = usage->earlier_runs,
        .from = head->start,
        .to = usage->snapshot && usage->exited ? end : INFINITY,
        .namesakes = g_hash_table_new_full(NULL, NULL, NULL,
                                           (GDestroyNotify)g_hash_table_unref),
    };

    timeline.spans =
        spans_new(&(struct spans_sink){ .span = take_span,
                                        .begin_instance = begin_instance,
                                        .end_instance = end_instance,
                                        .wants_console = true,
                                        .data = &timeline,
                                        .habits = usage->span_habits },
                  head->overhead_64ths / 64.0);
    recording_read(again, &timeline.usage, take_packet, &timeline);
    spans_finish(timeline.spans, end);
    spans_free(timeline.spans);
    usage_clear(&timeline.usage);
    g_hash_table_unref(timeline.namesakes);
    return lanes_finish(timeline.lanes);
}
