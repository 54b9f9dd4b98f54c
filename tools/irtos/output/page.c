/* SPDX-License-Identifier: MIT */
/* Puts a recording's data into the page of page/. */
#include "output.h"

#include <sys/stat.h>

#include "tracks.h"

#define MAX_WINDOW_ROWS 200000
#define MAX_PROFILE_BYTES (64 << 20)

struct page {
    struct tracks *tracks;
    JsonArray *windows;
    uint64_t window_rows;
};

static void add_span(void *page, const struct span *span, const char *label)
{
    tracks_add(((struct page *)page)->tracks, span);
}

/* The end, the length, and then each context's id and load. */
static void add_window(void *data, const struct snapshot *snapshot)
{
    struct page *page = data;

    if (snapshot->head.window && page->window_rows < MAX_WINDOW_ROWS) {
        JsonArray *window = json_array_new();

        json_array_add_int_element(window,
                                   snapshot_end_counts(&snapshot->head));
        json_array_add_int_element(window, snapshot->head.window);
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

/* A row's `id` is as its kernel had it, which the tracks' may not be. */
static void add_lanes(JsonObject *root, const char *name, const GArray *rows)
{
    for (unsigned i = 0; i < rows->len; i++) {
        json_object_set_int_member(
            json_array_get_object_element(
                json_object_get_array_member(root, name), i),
            "lane", g_array_index(rows, struct context, i).totals.context);
    }
}

/*
 * The table's rows, from the headings on, which keep their '<'. Frees the
 * table.
 */
static JsonArray *table_json(struct table *table)
{
    JsonArray *rows = json_array_new();

    for (unsigned first = 0; first < table->cells->len;
         first += table->columns) {
        JsonArray *row = json_array_new();

        for (unsigned i = 0; i < table->columns; i++) {
            json_array_add_string_element(row,
                                          first ? table->cells->pdata[first + i]
                                                : table->headings[i]);
        }
        json_array_add_array_element(rows, row);
    }
    table_free(table);
    return rows;
}

static void add_tables(JsonObject *root, const struct usage *usage,
                       const struct usage *baseline)
{
    g_autoptr(GPtrArray) tables = usage_tables(usage->snapshot);
    JsonArray *list = json_array_new();

    for (unsigned i = 0; i < tables->len; i++) {
        json_array_add_array_element(list, table_json(tables->pdata[i]));
    }
    json_object_set_array_member(root, "tables", list);
    if (baseline) {
        g_autoptr(GPtrArray) lines = changes_of_findings(usage, baseline);
        struct table *table = changes_table(usage, baseline);
        JsonArray *notes = json_array_new();

        for (unsigned i = 0; i < lines->len; i++) {
            json_array_add_string_element(notes, lines->pdata[i]);
        }
        if (table->cells->len == table->columns) {
            json_array_add_string_element(notes, NO_CHANGES);
        }
        json_object_set_array_member(root, "change_notes", notes);
        json_object_set_array_member(root, "change_table", table_json(table));
    }
}

/* NULL unless `node` is an object that has such a member. */
static JsonNode *member_of(JsonNode *node, const char *name, JsonNodeType type)
{
    JsonNode *member =
        node && JSON_NODE_HOLDS_OBJECT(node)
            ? json_object_get_member(json_node_get_object(node), name)
            : NULL;

    return member && JSON_NODE_TYPE(member) == type ? member : NULL;
}

/* The profile of --profile, or else the recording's own, if there is one. */
static void add_profile(JsonObject *root, const char *recording,
                        const char *asked)
{
    g_autofree char *own = g_build_filename(recording, RECORDING_PROFILE, NULL);
    const char *path = asked ?: own;
    g_autoptr(JsonParser) parser = json_parser_new();
    g_autoptr(GError) error = NULL;
    struct stat status;

    if (!asked && !g_file_test(own, G_FILE_TEST_EXISTS)) {
        return;
    }
    if (!stat(path, &status) &&
        (!S_ISREG(status.st_mode) || status.st_size > MAX_PROFILE_BYTES)) {
        fail(EXIT_BAD_INPUT, "%s: a profile is a file of up to 64 MiB", path);
    }
    if (!json_parser_load_from_file(parser, path, &error)) {
        fail(EXIT_BAD_INPUT, "cannot read the profile %s: %s", path,
             error->message);
    }

    JsonNode *node = json_parser_get_root(parser);

    if (!member_of(node, "profiles", JSON_NODE_ARRAY) ||
        !member_of(member_of(node, "shared", JSON_NODE_OBJECT), "frames",
                   JSON_NODE_ARRAY)) {
        fail(EXIT_BAD_INPUT,
             "%s is not a profile; make one with irtos profile -o", path);
    }
    json_object_set_member(root, "profile", json_node_copy(node));
}

void page_write(const char *recording, struct usage *usage,
                const struct usage *baseline, const char *profile,
                const char *path)
{
    static const char *const scripts[] = {
        "base",     "data",    "state",    "words",  "rows",
        "timeline", "details", "controls", "events", "jobs",
        "tables",   "flames",  "main",
    };
    FILE *file = output_open(path);
    struct page page = { tracks_new(usage), json_array_new(), 0 };
    g_autoptr(GHashTable) names =
        timeline_read(recording, usage,
                      &(struct timeline_sink){ add_span, add_window, &page });

    recording_need_snapshot(recording, usage);
    if (baseline) {
        changes_need_same_time(baseline, usage->time);
    }

    g_autoptr(JsonObject) root = show_as_json(usage);
    g_autofree char *platform = platform_describe(usage);
    g_autofree char *title = g_filename_display_basename(recording);
    g_autofree char *spans = tracks_finish(page.tracks, root);

    json_object_set_string_member(
        root, "title", g_str_equal(title, "-") ? "A capture" : title);
    json_object_set_object_member(root, "names", names_json(names));
    json_object_set_array_member(root, "windows", page.windows);
    json_object_set_boolean_member(root, "windows_cut",
                                   page.window_rows >= MAX_WINDOW_ROWS);
    json_object_set_int_member(root, "first_task_lane", IRTOS_ID_FIRST_TASK);
    json_object_set_string_member(root, "platform", platform ?: "");
    add_lanes(root, "contexts", usage->snapshot->contexts);
    add_lanes(root, "ended_tasks", usage->snapshot->ended);
    add_tables(root, usage, baseline);
    add_profile(root, recording, profile);

    g_autofree char *json =
        show_json_text(json_node_init_object(json_node_alloc(), root));

    fprintf(file,
            "%s<style>\n%s</style>\n"
            "<script type=\"application/json\" id=\"usage\">%s</script>\n"
            "<script type=\"text/plain\" id=\"spans\">%s</script>\n<script>\n",
            installed_text("page/page.html"), installed_text("page/page.css"),
            json, spans);
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++) {
        g_autofree char *name = g_strdup_printf("page/%s.js", scripts[i]);

        fputs(installed_text(name), file);
    }
    fputs("</script>\n", file);
    output_close(file);
}
