/* SPDX-License-Identifier: MIT */
/* A timeline in the Trace Event format, which Perfetto opens. */
#include "output.h"

/* The format has processes and threads. A process is a group of tracks here. */
enum group {
    RUNNING = 1,
    NESTING,
    WAITING,
    JOBS,
    READY,
    NAMED,
    MUTEXES,
    LEVELS
};

/* A wake-up's arrow needs the slice that it starts in. */
#define RECENT_SLICES 4096

struct writer {
    FILE *file;
    const struct usage *usage;
    GHashTable *quoted; /* from an interned text to its JSON */
    GHashTable *contexts;
    GHashTable *job_ends; /* in ns, by task */
    GHashTable *mutexes;  /* their tracks, by their texts */
    uint64_t spans, arrows;
    struct span slices[RECENT_SLICES];
    uint64_t slice_count;
    gint64 end_ns;
};

static const char *quote(struct writer *writer, const char *text)
{
    if (!g_hash_table_contains(writer->quoted, text)) {
        g_hash_table_insert(
            writer->quoted, (void *)text,
            show_json_text(json_node_init_string(json_node_alloc(), text)));
    }
    return g_hash_table_lookup(writer->quoted, text);
}

static const char *name_of(const struct writer *writer, uint32_t id,
                           const char *label)
{
    const char *name =
        g_hash_table_lookup(writer->contexts, GUINT_TO_POINTER(id));

    if (!name) {
        g_autofree char *number = g_strdup_printf("context %u", id);

        name = label ? label : g_intern_string(number);
        g_hash_table_insert(writer->contexts, GUINT_TO_POINTER(id),
                            (void *)name);
    }
    return name;
}

/* One more than the JSON's `id`. */
static uint32_t track_of(const struct writer *writer, uint32_t context)
{
    return id_downgrade(context,
                        writer->usage->old_format ?: IRTOS_FORMAT_VERSION) +
           1;
}

/* Just before each end, so that it binds to the slices that it joins. */
static void write_arrow(struct writer *writer, const struct span *ready)
{
    double us_per_count = 1e6 / writer->usage->timer_hz;

    for (uint64_t i = 1; i <= MIN(writer->slice_count, RECENT_SLICES); i++) {
        const struct span *slice =
            &writer->slices[(writer->slice_count - i) % RECENT_SLICES];

        if (slice->end < ready->start) {
            return;
        }
        if (slice->context == ready->other && slice->start < ready->start) {
            for (int end = 0; end < 2; end++) {
                fprintf(writer->file,
                        "{\"name\":\"wake\",\"cat\":\"wake\",\"ph\":\"%c\","
                        "\"id\":%" G_GUINT64_FORMAT
                        ",\"pid\":%d,\"tid\":%u,\"ts\":%.3f},\n",
                        end ? 'f' : 's', writer->arrows, RUNNING,
                        track_of(writer, end ? ready->context : ready->other),
                        (end ? ready->end : ready->start) * us_per_count -
                            0.002);
            }
            writer->arrows++;
            return;
        }
    }
}

static void write_level(struct writer *writer, const char *name, double counts,
                        double value)
{
    fprintf(
        writer->file,
        "{\"name\":%s,\"cat\":\"level\",\"ph\":\"C\",\"pid\":%d,\"ts\":%.3f,"
        "\"args\":{\"value\":%.10g}},\n",
        quote(writer, name), LEVELS, counts * 1e6 / writer->usage->timer_hz,
        value);
}

static void write_load(void *data, const struct snapshot *snapshot)
{
    const struct context *idle = snapshot_find(snapshot, IRTOS_ID_IDLE);
    const struct irtos_snapshot *head = &snapshot->head;
    struct writer *writer = data;

    if (idle && head->window && head->elapsed >= head->window) {
        write_level(writer, "CPU load, percent",
                    snapshot_end_counts(head) - head->window,
                    100 - idle->totals.load_ppm / 1e4);
    }
}

static uint32_t mutex_track(struct writer *writer, const char *text)
{
    if (!g_hash_table_contains(writer->mutexes, text)) {
        g_hash_table_insert(writer->mutexes, (void *)text,
                            KEY(g_hash_table_size(writer->mutexes) + 1));
    }
    return GPOINTER_TO_UINT(g_hash_table_lookup(writer->mutexes, text));
}

/* Times are rounded first, so that slices that touch still do. */
static void write_span(void *data, const struct span *span, const char *label)
{
    static const struct {
        enum group group;
        const char *category, *name;
    } kinds[] = {
        [SPAN_RUN] = { RUNNING, "run" },
        [SPAN_IRQ] = { NESTING, "interrupt" },
        [SPAN_WAIT] = { WAITING, "wait" },
        [SPAN_JOB] = { JOBS, "job", "job" },
        [SPAN_MISSED] = { JOBS, "job", "missed deadline" },
        [SPAN_MARK] = { RUNNING, "mark" },
        [SPAN_GAP] = { NESTING, "gap", "events lost" },
        [SPAN_READY] = { READY, "ready", "ready" },
        [SPAN_NAMED] = { NAMED, "span" },
        [SPAN_OWNER] = { MUTEXES, "owner" },
        [SPAN_CONSOLE] = { RUNNING, "console" },
        [SPAN_REFUSAL] = { RUNNING, "refusal" },
        [SPAN_DEADLOCK] = { RUNNING, "deadlock" },
    };
    struct writer *writer = data;

    if (span->kind >= SPAN_DEPTH) {
        write_level(writer, span->text, span->start, (int32_t)span->value);
        return;
    }
    if (!kinds[span->kind].group) {
        return;
    }
    if (span->kind == SPAN_RUN) {
        writer->slices[writer->slice_count++ % RECENT_SLICES] = *span;
    } else if (span->kind == SPAN_READY && !span->cut && !span->open) {
        write_arrow(writer, span);
    }

    double ns_per_count = 1e9 / writer->usage->timer_hz;
    gint64 start_ns = span->start * ns_per_count,
           end_ns = span->end * ns_per_count;
    enum group group = kinds[span->kind].group;
    const char *context =
        span->kind == SPAN_GAP ? NULL : name_of(writer, span->context, label);
    const char *name = group == MUTEXES ? NULL : span->text ?: kinds[span->kind].name;
    uint32_t track = group == NESTING   ? 1
                     : group == MUTEXES ? mutex_track(writer, span->text)
                                        : track_of(writer, span->context);

    /* A job may be released during the last, but slices may not overlap. */
    if (group == JOBS) {
        gint64 *last_ns =
            entry_of(writer->job_ends, span->context, sizeof *last_ns);

        start_ns = MAX(start_ns, *last_ns);
        *last_ns = end_ns;
    }
    fprintf(writer->file,
            "{\"name\":%s,\"cat\":\"%s\",\"pid\":%d,\"tid\":%u,\"ts\":%.3f,",
            quote(writer, name ? name : context), kinds[span->kind].category,
            group, track, start_ns / 1e3);
    if (span->kind >= SPAN_MARK) {
        fprintf(writer->file, "\"ph\":\"i\",\"args\":{\"value\":%u}},\n",
                span->value);
    } else {
        fprintf(writer->file, "\"ph\":\"X\",\"dur\":%.3f%s},\n",
                (end_ns - start_ns) / 1e3,
                !span->cut       ? ""
                : group == NAMED ? ",\"args\":{\"not seen to end\":true}"
                                 : ",\"args\":{\"cut short by a gap\":true}");
    }
    writer->spans++;
    writer->end_ns = MAX(writer->end_ns, end_ns);
}

static void write_name(struct writer *writer, const char *what,
                       enum group group, uint32_t track, const char *name,
                       const char *end)
{
    fprintf(writer->file,
            "{\"name\":\"%s_name\",\"ph\":\"M\",\"pid\":%d,\"tid\":%u,"
            "\"args\":{\"name\":%s}}%s\n",
            what, group, track, quote(writer, name), end);
}

static void write_names(struct writer *writer, GHashTable *names)
{
    static const enum group by_context[] = { RUNNING, WAITING, JOBS, READY,
                                             NAMED };
    GHashTableIter contexts;
    void *id, *fallback;

    for (g_hash_table_iter_init(&contexts, writer->contexts);
         g_hash_table_iter_next(&contexts, &id, &fallback);) {
        const char *name = g_hash_table_lookup(names, id);

        for (size_t i = 0; i < G_N_ELEMENTS(by_context); i++) {
            write_name(writer, "thread", by_context[i],
                       track_of(writer, GPOINTER_TO_UINT(id)),
                       name ? name : fallback, ",");
        }
    }
    g_autoptr(GList) mutexes = g_list_sort(
        g_hash_table_get_keys(writer->mutexes), (GCompareFunc)g_strcmp0);

    for (const GList *at = mutexes; at; at = at->next) {
        write_name(writer, "thread", MUTEXES, mutex_track(writer, at->data),
                   at->data, ",");
    }
    write_name(writer, "process", READY, 0, "Ready", ",");
    write_name(writer, "process", NAMED, 0, "Named spans", ",");
    write_name(writer, "process", MUTEXES, 0, "Owners of mutexes", ",");
    write_name(writer, "process", LEVELS, 0, "Load, queues, values and pins",
               ",");
    write_name(writer, "thread", NESTING, 1, "handlers", ",");
    write_name(writer, "process", RUNNING, 0, "Running", ",");
    write_name(writer, "process", NESTING, 0, "Interrupts, nested", ",");
    write_name(writer, "process", WAITING, 0, "Waiting", ",");
    write_name(writer, "process", JOBS, 0, "Jobs", "]");

    g_autofree char *platform = platform_describe(writer->usage);

    fprintf(writer->file, ",\"otherData\":{\"platform\":%s}}\n",
            quote(writer, g_intern_string(platform ?: "A capture")));
}

void perfetto_write(const char *recording, const char *path)
{
    struct usage usage = { 0 };
    struct writer writer = {
        .file = output_open(path),
        .usage = &usage,
        .quoted = g_hash_table_new(NULL, NULL),
        .contexts = g_hash_table_new(NULL, NULL),
        .job_ends = g_hash_table_new_full(NULL, NULL, NULL, g_free),
        .mutexes = g_hash_table_new(NULL, NULL),
    };

    fputs("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n", writer.file);

    GHashTable *names = timeline_read(
        recording, &usage,
        &(struct timeline_sink){ write_span, write_load, &writer });

    usage_warn_ending(&usage);
    if (!writer.spans) {
        fail(EXIT_BAD_INPUT,
             "%s has totals but no trace; record it with irtos run --record, "
             "or for a board link irtos-trace (irtos_trace_dep in meson.build)",
             recording);
    }
    if (usage.failure) {
        fprintf(writer.file,
                "{\"name\":%s,\"cat\":\"failure\",\"ph\":\"i\",\"s\":\"g\","
                "\"pid\":%d,\"tid\":1,\"ts\":%.3f},\n",
                quote(&writer, usage.failure), NESTING, writer.end_ns / 1e3);
    }
    write_names(&writer, names);
    output_close(writer.file);
    usage_clear(&usage);
}
