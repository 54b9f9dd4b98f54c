/* SPDX-License-Identifier: MIT */
/* Puts a recording's data into the page of page/. */
#include "page.h"

#include <math.h>
#include <string.h>

#include "command.h"
#include "installed.h"
#include "output.h"
#include "recording.h"
#include "show.h"
#include "timeline.h"

/* Past these a browser is slow. The totals and findings still cover it all. */
#define MAX_SPANS 1500000
#define MAX_WINDOW_ROWS 200000

struct page {
    GString
        *spans; /* kind, context, start less the last, length, value, text */
    GHashTable *text_numbers;
    JsonArray *texts, *windows;
    uint64_t span_count, finding_count, window_rows;
    int64_t last_start;
    double cut_counts;
};

static void add_span(void *data, const struct span *span)
{
    struct page *page = data;
    int64_t start = llround(span->start);

    if (span->kind == SPAN_IRQ) {
        return;
    }

    /* The findings link to late jobs and gaps, so those get room of their own.
     */
    bool found = span->kind == SPAN_MISSED || span->kind == SPAN_GAP;

    if (found ? ++page->finding_count > MAX_SPANS / 10
              : ++page->span_count > MAX_SPANS) {
        page->cut_counts = page->cut_counts ? page->cut_counts : span->end;
        return;
    }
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
        .spans = g_string_new(NULL),
        .text_numbers = g_hash_table_new(NULL, NULL),
        .texts = json_array_new(),
        .windows = json_array_new(),
    };
    g_autoptr(GHashTable) names =
        timeline_read(recording, usage,
                      &(struct timeline_sink){ add_span, add_window, &page });

    recording_need_snapshot(recording, usage);

    g_autoptr(JsonObject) root = show_as_json(usage);
    g_autofree char *title = g_filename_display_basename(recording);

    json_object_set_string_member(root, "title", title);
    json_object_set_object_member(root, "names", names_json(names));
    json_object_set_array_member(root, "texts", page.texts);
    json_object_set_array_member(root, "windows", page.windows);
    json_object_set_boolean_member(root, "windows_cut",
                                   page.window_rows >= MAX_WINDOW_ROWS);
    json_object_set_double_member(root, "cut", page.cut_counts);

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
}
