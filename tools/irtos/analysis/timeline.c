/* SPDX-License-Identifier: MIT */
/* From trace events to spans, in constant memory for each context. */
#include "timeline.h"

#include <math.h>

#define MAX_DEPTH 64
#define KEY(id) GUINT_TO_POINTER(id)

struct lanes {
    unsigned count;
    GQueue free; /* of ids */
};

struct timeline {
    const struct timeline_sink *sink;
    struct usage usage; /* of the second reading */
    uint64_t snapshots, runs_to_skip;
    double from, to, overhead;
    GHashTable *names, *objects;
    GHashTable *waits; /* of struct span, by task */

    /* Tasks that end take turns in lanes, so that restarts need only one. */
    const struct snapshot *last;
    GHashTable *lane_of;    /* a lane's id for each such task that is alive */
    GHashTable *name_lanes; /* a struct lanes for each name */
    GHashTable *lanes_with; /* the same, for each lane's id */
    bool exiting;           /* the running task has ended */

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
    void *lane = g_hash_table_lookup(timeline->lane_of, KEY(span.context));

    span.context = lane ? GPOINTER_TO_UINT(lane) : span.context;
    span.start = MAX(span.start, timeline->from);
    span.end = MIN(span.end, timeline->to);
    if (span.end > span.start ||
        (span.kind == SPAN_MARK && span.end == span.start)) {
        timeline->sink->span(
            timeline->sink->data, &span,
            g_hash_table_lookup(timeline->names, KEY(span.context)));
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

/* A context that the last snapshot has is named there. */
static void begin_life(struct timeline *timeline, uint32_t id, const char *text)
{
    const char *name = keep_text(text);
    struct lanes *lanes = g_hash_table_lookup(timeline->name_lanes, name);

    if (g_hash_table_contains(timeline->names, KEY(id))) {
        return;
    }
    if (!lanes) {
        lanes = g_new0(struct lanes, 1);
        g_hash_table_insert(timeline->name_lanes, (void *)name, lanes);
    }
    if (!lanes->free.length) {
        bool has_namesake = false;

        for (unsigned i = 0;
             timeline->last && i < timeline->last->contexts->len; i++) {
            has_namesake |= g_str_equal(
                g_array_index(timeline->last->contexts, struct context, i).name,
                name);
        }

        g_autoptr(GString) label = g_string_new(name);

        g_string_append(label, has_namesake ? " (ended)" : "");
        if (++lanes->count > 1) {
            g_string_append_printf(label, " #%u", lanes->count);
        }
        g_hash_table_insert(timeline->names, KEY(id),
                            (void *)g_intern_string(label->str));
        g_queue_push_tail(&lanes->free, KEY(id));
    }

    void *lane = g_queue_pop_head(&lanes->free);

    g_hash_table_insert(timeline->lane_of, KEY(id), lane);
    g_hash_table_insert(timeline->lanes_with, lane, lanes);
}

/* An exiting task runs on until its switch, so its lane is freed only then. */
static void end_life(struct timeline *timeline, uint32_t id)
{
    void *lane = g_hash_table_lookup(timeline->lane_of, KEY(id));

    if (id == timeline->task) {
        timeline->exiting = true;
    } else if (lane) {
        struct lanes *lanes = g_hash_table_lookup(timeline->lanes_with, lane);

        g_queue_push_head(&lanes->free, lane);
        g_hash_table_remove(timeline->lane_of, KEY(id));
    }
}

static void switch_to(struct timeline *timeline, uint32_t task)
{
    uint32_t old = timeline->task;

    timeline->task = task;
    if (timeline->exiting) {
        timeline->exiting = false;
        end_life(timeline, old);
    }
}

static void free_lanes(void *lanes)
{
    g_queue_clear(&((struct lanes *)lanes)->free);
    g_free(lanes);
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
        switch_to(timeline, EVENT_FIELDS(event, task_switch)->task);
        break;
    case IRTOS_EVENT_task_block:
        begin_wait(timeline, EVENT_FIELDS(event, task_block));
        break;
    case IRTOS_EVENT_task_wake:
        end_wait(timeline, EVENT_FIELDS(event, task_wake)->task);
        break;
    case IRTOS_EVENT_task_end:
        end_wait(timeline, EVENT_FIELDS(event, task_end)->task);
        end_life(timeline, EVENT_FIELDS(event, task_end)->task);
        break;
    case IRTOS_EVENT_context_name:
        begin_life(timeline, EVENT_FIELDS(event, context_name)->context,
                   event->text);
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
        switch_to(timeline, header->task);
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
        .lane_of = g_hash_table_new(NULL, NULL),
        .name_lanes = g_hash_table_new_full(NULL, NULL, NULL, free_lanes),
        .lanes_with = g_hash_table_new(NULL, NULL),
        .waits = g_hash_table_new_full(NULL, NULL, NULL, g_free),
    };

    if (g_file_test(path, G_FILE_TEST_EXISTS) &&
        !g_file_test(path, G_FILE_TEST_IS_DIR | G_FILE_TEST_IS_REGULAR)) {
        fail(EXIT_BAD_INPUT, "%s must be read twice; save it to a file", path);
    }
    recording_read(path, usage, NULL, NULL);
    usage_warn_losses(usage);
    timeline.last = usage->snapshot;
    timeline.runs_to_skip = usage->earlier_runs;
    if (usage->snapshot) {
        const struct irtos_snapshot *head = &usage->snapshot->head;

        timeline.from = head->start;
        timeline.to = usage->exited ? head->start + head->elapsed : INFINITY;
        timeline.overhead = head->overhead_64ths / 64.0;
        FOR_EACH_CONTEXT(context, usage->snapshot) {
            g_hash_table_insert(timeline.names, KEY(context->totals.context),
                                (void *)keep_text(context->label));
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
    g_hash_table_unref(timeline.lane_of);
    g_hash_table_unref(timeline.name_lanes);
    g_hash_table_unref(timeline.lanes_with);
    return timeline.names;
}
