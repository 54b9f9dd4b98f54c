/* SPDX-License-Identifier: MIT */
/* Puts a recording's data into the page of page/. */
#include "output.h"

#include <math.h>
#include <string.h>

/* Past these a browser is slow. The totals and findings still cover it all. */
#define MAX_SPANS 1500000
#define MAX_FINDINGS 150000
#define MAX_WINDOW_ROWS 200000

/* The rest of a longer run is drawn as each context's time in so many steps. */
#define SUMMARY_STEPS 2000
#define SPAN_SUMMARY (SPAN_GAP + 1)

struct page {
    const struct usage *usage;

    /* Each is kind, context, start less the last one's, length, value, text. */
    GString *spans;
    int64_t last_start;
    GHashTable *text_numbers;
    JsonArray *texts, *windows;
    uint64_t span_count, finding_count, window_rows;

    struct {
        int64_t start, step_counts; /* 0 until the spans have run out */
        int64_t step_end;
        GHashTable *used; /* in this step: an int64_t for each context */
    } summary;
};

static void write_span(struct page *page, const struct span *span)
{
    int64_t start = llround(span->start);

    if (span->text && !g_hash_table_contains(page->text_numbers, span->text)) {
        g_hash_table_insert(
            page->text_numbers, (void *)span->text,
            GUINT_TO_POINTER(json_array_get_length(page->texts)));
        json_array_add_string_element(page->texts, span->text);
    }
    g_string_append_printf(
        page->spans, "%s%d,%u,%" G_GINT64_FORMAT ",%lld,%u,%u",
        page->spans->len ? "," : "", span->kind, span->context,
        start - page->last_start, llround(span->end) - start, span->value,
        GPOINTER_TO_UINT(g_hash_table_lookup(page->text_numbers, span->text)));
    page->last_start = start;
}

static void end_step(struct page *page)
{
    int64_t end = page->summary.step_end, counts = page->summary.step_counts;
    GHashTableIter each;
    void *context, *used;

    for (g_hash_table_iter_init(&each, page->summary.used);
         g_hash_table_iter_next(&each, &context, &used);) {
        write_span(page, &(struct span){
                             end - counts, end, SPAN_SUMMARY,
                             GPOINTER_TO_UINT(context),
                             lround(1e6 * *(int64_t *)used / counts), NULL });
    }
    g_hash_table_remove_all(page->summary.used);
    page->summary.step_end += counts;
}

/* Slices come in order, so one step is open at a time. */
static void summarise(struct page *page, const struct span *slice)
{
    const struct irtos_snapshot *head = &page->usage->snapshot->head;
    int64_t last = head->start + head->elapsed;
    int64_t start = llround(slice->start), end = MIN(llround(slice->end), last);
    void *context = GUINT_TO_POINTER(slice->context);

    if (!page->summary.step_counts && start < end) {
        page->summary.start = start;
        page->summary.step_counts = (last - start - 1) / SUMMARY_STEPS + 1;
        page->summary.step_end = start + page->summary.step_counts;
    }
    for (int64_t at = start; at < end; at = page->summary.step_end) {
        while (at >= page->summary.step_end) {
            end_step(page);
        }
        if (!g_hash_table_contains(page->summary.used, context)) {
            g_hash_table_insert(page->summary.used, context,
                                g_new0(int64_t, 1));
        }
        *(int64_t *)g_hash_table_lookup(page->summary.used, context) +=
            MIN(end, page->summary.step_end) - at;
    }
}

static void add_span(void *data, const struct span *span, const char *label)
{
    struct page *page = data;

    if (span->kind == SPAN_IRQ || !page->usage->snapshot) {
        return;
    }

    /* The findings link to late jobs and gaps, wherever those are. */
    if (span->kind == SPAN_MISSED || span->kind == SPAN_GAP
            ? ++page->finding_count <= MAX_FINDINGS
            : ++page->span_count <= MAX_SPANS) {
        write_span(page, span);
    } else if (span->kind == SPAN_RUN) {
        summarise(page, span);
    }
}

/* The time, and then each context's id and load. */
static void add_window(void *data, const struct snapshot *snapshot)
{
    struct page *page = data;

    if (snapshot->head.window && page->window_rows < MAX_WINDOW_ROWS) {
        JsonArray *window = json_array_new();

        json_array_add_int_element(window, snapshot->head.start +
                                               snapshot->head.elapsed);
        FOR_EACH_CONTEXT(context, snapshot) {
            json_array_add_int_element(window, context->totals.context);
            json_array_add_int_element(window, context->totals.load_ppm);
        }
        json_array_add_array_element(page->windows, window);
        page->window_rows += snapshot->contexts->len;
    }
}

static JsonObject *names_json(GHashTable *names)
{
    JsonObject *object = json_object_new();
    GHashTableIter each;
    void *id, *name;

    for (g_hash_table_iter_init(&each, names);
         g_hash_table_iter_next(&each, &id, &name);) {
        g_autofree char *key = g_strdup_printf("%u", GPOINTER_TO_UINT(id));

        json_object_set_string_member(object, key, name);
    }
    return object;
}

void page_write(const char *recording, struct usage *usage, const char *path)
{
    FILE *file = output_open(path);
    struct page page = {
        .usage = usage,
        .spans = g_string_new(NULL),
        .text_numbers = g_hash_table_new(NULL, NULL),
        .texts = json_array_new(),
        .windows = json_array_new(),
        .summary.used = g_hash_table_new_full(NULL, NULL, NULL, g_free),
    };
    g_autoptr(GHashTable) names =
        timeline_read(recording, usage,
                      &(struct timeline_sink){ add_span, add_window, &page });

    recording_need_snapshot(recording, usage);
    end_step(&page);

    g_autoptr(JsonObject) root = show_as_json(usage);
    g_autofree char *title = g_filename_display_basename(recording);

    json_object_set_string_member(root, "title", title);
    json_object_set_object_member(root, "names", names_json(names));
    json_object_set_array_member(root, "texts", page.texts);
    json_object_set_array_member(root, "windows", page.windows);
    json_object_set_boolean_member(root, "windows_cut",
                                   page.window_rows >= MAX_WINDOW_ROWS);
    json_object_set_int_member(root, "summary_start", page.summary.start);

    g_autofree char *json =
        show_json_text(json_node_init_object(json_node_alloc(), root));

    fprintf(file,
            "%s<style>\n%s</style>\n"
            "<script type=\"application/json\" id=\"usage\">%s</script>\n"
            "<script type=\"application/json\" id=\"spans\">[%s]</script>\n"
            "<script>\n%s%s%s</script>\n",
            installed_text("page/page.html"), installed_text("page/page.css"),
            json, page.spans->str, installed_text("page/data.js"),
            installed_text("page/timeline.js"),
            installed_text("page/summary.js"));
    output_close(file);
    g_string_free(page.spans, TRUE);
    g_hash_table_unref(page.text_numbers);
    g_hash_table_unref(page.summary.used);
}
