/* SPDX-License-Identifier: MIT */
/* Verdicts as JUnit XML, which CI servers show. */
#include "output.h"

/* XML cannot hold these two characters, even escaped. */
static char *xml_text(const char *text)
{
    g_autofree char *safe = text_safe(text);
    g_auto(GStrv) parts =
        g_regex_split_simple("[\\x{fffe}\\x{ffff}]", safe, 0, 0);
    g_autofree char *joined = g_strjoinv("\uFFFD", parts);

    return g_markup_escape_text(joined, -1);
}

/* The host of the tests is the board, if that is known. */
static void begin_suite(FILE *file, const char *board_name, unsigned tests,
                        unsigned failures, unsigned errors)
{
    fprintf(file,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"irtos check\" tests=\"%u\" failures=\"%u\" "
            "errors=\"%u\"",
            tests, failures, errors);
    if (board_name) {
        g_autofree char *name = xml_text(board_name);

        fprintf(file, " hostname=\"%s\"", name);
    }
    fputs(">\n", file);
}

static void end_suite(FILE *file)
{
    fputs("  </testsuite>\n</testsuites>\n", file);
}

void junit_write_error(FILE *file, const char *reason)
{
    g_autofree char *message = xml_text(reason);

    begin_suite(file, NULL, 1, 0, 1);
    fprintf(file,
            "    <testcase classname=\"" WHOLE_RUN "\" name=\"the check\">"
            "<error message=\"%s\">%s</error></testcase>\n",
            message, message);
    end_suite(file);
}

void junit_write(FILE *file, const char *board_name, const GArray *verdicts,
                 unsigned failures)
{
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    begin_suite(file, board_name, verdicts->len, failures, 0);
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict =
            &g_array_index(verdicts, struct verdict, i);
        g_autofree char *context = xml_text(verdict->context);
        g_autofree char *reason = verdict_explain(verdict);
        g_autofree char *message = xml_text(reason);
        char *names = g_strdup_printf(
            "classname=\"%s\" name=\"%s%s", context, verdict->key,
            verdict->against_baseline ? " against the baseline" : "");

        /* Servers keep one case of a name, and two sections may set one key. */
        fprintf(file, "    <testcase %s", names);
        if (!g_hash_table_add(seen, names)) {
            fprintf(file, " on line %u", verdict->line);
        }
        fputs("\">", file);
        if (!verdict->passed) {
            fprintf(file, "<failure message=\"%s\">%s</failure>", message,
                    message);
        }
        fputs("</testcase>\n", file);
    }
    end_suite(file);
}
