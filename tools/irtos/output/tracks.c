/* SPDX-License-Identifier: MIT */
/* A timeline's spans, packed for the page: a track for each lane and kind. */
#include "tracks.h"

#include <math.h>

/* Past these a browser is slow. The totals and findings still cover it all. */
#define MAX_SPANS 1500000
#define MAX_LATE_SPANS 150000
#define MAX_TRACKS 4000

/* The rest of a longer run is drawn as each context's time in so many steps. */
#define SUMMARY_STEPS 2000

/* A slice's value is the millionths of it that its context did not run. */
#define WHOLE 1000000

#define TRIFLE_SECONDS 10e-6

struct track {
    const char *kind, *name;
    uint64_t id;
    uint32_t level;

    GByteArray *bytes;
    uint64_t count;
    int64_t last_start;
};

struct tracks {
    const struct usage *usage;
    GHashTable *by_key;
    GPtrArray *all;
    GHashTable *text_numbers;
    JsonArray *texts;
    uint64_t span_count, late_count;

    struct {
        int64_t start, step_counts; /* 0 until the spans have run out */
        int64_t step_end;
        GHashTable *used; /* in this step: an int64_t for each context */
    } summary;
};

static guint hash_track(const void *key)
{
    const struct track *track = key;

    return g_direct_hash(track->kind) * 31 + track->id * 17 + track->level;
}

static gboolean same_track(const void *left, const void *right)
{
    const struct track *a = left, *b = right;

    return a->kind == b->kind && a->id == b->id && a->level == b->level;
}

struct tracks *tracks_new(const struct usage *usage)
{
    struct tracks *tracks = g_new0(struct tracks, 1);

    tracks->usage = usage;
    tracks->by_key = g_hash_table_new(hash_track, same_track);
    tracks->all = g_ptr_array_new_with_free_func(g_free);
    tracks->text_numbers = g_hash_table_new(NULL, NULL);
    tracks->texts = json_array_new();
    tracks->summary.used = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    json_array_add_string_element(tracks->texts, "");
    return tracks;
}

/* NULL for what the page does not draw. */
static struct track *track_of(struct tracks *tracks, const struct span *span)
{
    static const char job[] = "job";
    static const char *const kinds[] = {
        [SPAN_RUN] = "run",
        [SPAN_WAIT] = "wait",
        [SPAN_JOB] = job,
        [SPAN_MISSED] = job,
        [SPAN_MASKED] = "masked",
        [SPAN_OWNER] = "owner",
        [SPAN_NAMED] = "span",
        [SPAN_INSTANCE] = "life",
        [SPAN_GAP] = "gap",
        [SPAN_MARK] = "mark",
        [SPAN_CONSOLE] = "console",
        [SPAN_REFUSAL] = "refusal",
        [SPAN_DEADLOCK] = "deadlock",
        [SPAN_DEPTH] = "depth",
        [SPAN_VALUE] = "value",
        [SPAN_PIN] = "pin",
    };
    bool of_object = span->kind == SPAN_OWNER || span->kind >= SPAN_DEPTH;
    struct track key = {
        .kind = kinds[span->kind],
        .name = of_object ? span->text : NULL,
        .id = of_object ? (uintptr_t)span->text
              : span->kind == SPAN_CONSOLE || span->kind == SPAN_GAP
                  ? 0
                  : span->context,
        .level = span->kind == SPAN_NAMED ? span->value : 0,
    };
    struct track *track =
        key.kind ? g_hash_table_lookup(tracks->by_key, &key) : NULL;

    if (key.kind && !track && tracks->all->len < MAX_TRACKS) {
        key.bytes = g_byte_array_new();
        track = g_memdup2(&key, sizeof key);
        g_ptr_array_add(tracks->all, track);
        g_hash_table_add(tracks->by_key, track);
    }
    return track;
}

static unsigned number_of(struct tracks *tracks, const char *text)
{
    if (text && !g_hash_table_contains(tracks->text_numbers, text)) {
        g_hash_table_insert(
            tracks->text_numbers, (void *)text,
            GUINT_TO_POINTER(json_array_get_length(tracks->texts)));
        json_array_add_string_element(tracks->texts, text);
    }
    return GPOINTER_TO_UINT(g_hash_table_lookup(tracks->text_numbers, text));
}

/* Seven bits to a byte, lowest first. */
static uint8_t *put_number(uint8_t *to, uint64_t number)
{
    for (; number > 0x7F; number >>= 7) {
        *to++ = number | 0x80;
    }
    *to++ = number;
    return to;
}

/*
 * The start less the last one's, the length and the value. All but slices then
 * have a text, a location, another context plus 1, and flags.
 */
static void write_span(struct tracks *tracks, const struct span *span)
{
    struct track *track = track_of(tracks, span);
    uint8_t bytes[70], *to = bytes;

    if (!track) {
        return;
    }

    int64_t start = MAX(llround(span->start), track->last_start);
    bool names_context = span->kind == SPAN_OWNER ||
                         span->kind == SPAN_CONSOLE || span->kind >= SPAN_DEPTH;

    to = put_number(to, start - track->last_start);
    to = put_number(to, MAX(llround(span->end) - start, 0));
    to = put_number(to, span->value);
    if (span->kind != SPAN_RUN) {
        const struct usage *usage = tracks->usage;
        g_autofree char *location =
            span->address ? own_location(usage, span->address,
                                         usage_location(usage, span->address))
                          : NULL;

        to = put_number(to, number_of(tracks, span->text));
        to = put_number(to, number_of(tracks, g_intern_string(location)));
        to = put_number(
            to, (uint32_t)((names_context ? span->context : span->other) + 1));
        to = put_number(to, (span->cut || span->open) |
                                (span->kind == SPAN_MISSED) << 1);
    }
    g_byte_array_append(track->bytes, bytes, to - bytes);
    track->last_start = start;
    track->count++;
}

static void end_step(struct tracks *tracks)
{
    int64_t end = tracks->summary.step_end,
            counts = tracks->summary.step_counts;
    GHashTableIter each;
    void *context, *used;

    for (g_hash_table_iter_init(&each, tracks->summary.used);
         g_hash_table_iter_next(&each, &context, &used);) {
        write_span(tracks,
                   &(struct span){ .start = end - counts,
                                   .end = end,
                                   .kind = SPAN_RUN,
                                   .context = GPOINTER_TO_UINT(context),
                                   .value = WHOLE - lround((double)WHOLE *
                                                           *(int64_t *)used /
                                                           counts) });
    }
    g_hash_table_remove_all(tracks->summary.used);
    tracks->summary.step_end += counts;
}

/* Slices come in order, so one step is open at a time. */
static void summarise(struct tracks *tracks, const struct span *slice)
{
    const struct irtos_snapshot *head = &tracks->usage->snapshot->head;
    int64_t last = snapshot_end_counts(head);
    int64_t start = llround(slice->start), end = MIN(llround(slice->end), last);

    if (!tracks->summary.step_counts && start < end) {
        tracks->summary.start = start;
        tracks->summary.step_counts = (last - start - 1) / SUMMARY_STEPS + 1;
        tracks->summary.step_end = start + tracks->summary.step_counts;
    }
    for (int64_t at = start; at < end; at = tracks->summary.step_end) {
        while (at >= tracks->summary.step_end) {
            end_step(tracks);
        }

        int64_t *used =
            entry_of(tracks->summary.used, slice->context, sizeof *used);

        *used += MIN(end, tracks->summary.step_end) - at;
    }
}

/* A short span with IRQ off is in the trace only for having been a record. */
static bool is_trifle(const struct tracks *tracks, const struct span *span)
{
    return span->kind == SPAN_MASKED &&
           span->end - span->start <
               MIN(tracks->usage->snapshot->head.masked_counts - 1.0,
                   TRIFLE_SECONDS * tracks->usage->timer_hz);
}

void tracks_add(struct tracks *tracks, const struct span *span)
{
    if (span->kind == SPAN_IRQ || span->kind == SPAN_READY ||
        !tracks->usage->snapshot || is_trifle(tracks, span)) {
        return;
    }

    /* The findings link to late jobs and gaps, wherever those are. */
    if (span->kind == SPAN_MISSED || span->kind == SPAN_GAP ||
                span->kind == SPAN_INSTANCE
            ? ++tracks->late_count <= MAX_LATE_SPANS
            : ++tracks->span_count <= MAX_SPANS) {
        write_span(tracks, span);
    } else if (span->kind == SPAN_RUN) {
        summarise(tracks, span);
    }
}

char *tracks_finish(struct tracks *tracks, JsonObject *root)
{
    JsonArray *list = json_array_new();
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    end_step(tracks);
    for (unsigned i = 0; i < tracks->all->len; i++) {
        struct track *track = tracks->all->pdata[i];
        JsonObject *object = json_object_new();

        json_object_set_string_member(object, "kind", track->kind);
        json_object_set_int_member(object, "count", (gint64)track->count);
        if (track->name) {
            json_object_set_string_member(object, "name", track->name);
        } else {
            json_object_set_int_member(object, "context", (gint64)track->id);
            json_object_set_int_member(object, "level", track->level);
        }
        json_array_add_object_element(list, object);
        g_byte_array_append(bytes, track->bytes->data, track->bytes->len);
        g_byte_array_unref(track->bytes);
    }
    json_object_set_array_member(root, "tracks", list);
    json_object_set_array_member(root, "texts", tracks->texts);
    json_object_set_int_member(root, "summary_start", tracks->summary.start);
    g_hash_table_unref(tracks->by_key);
    g_ptr_array_unref(tracks->all);
    g_hash_table_unref(tracks->text_numbers);
    g_hash_table_unref(tracks->summary.used);
    g_free(tracks);
    return g_base64_encode(bytes->data, bytes->len);
}
