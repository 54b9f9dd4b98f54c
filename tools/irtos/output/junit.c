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

void junit_write(FILE *file, const GArray *verdicts, unsigned failures)
{
    fprintf(file,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"irtos check\" tests=\"%u\" failures=\"%u\" "
            "errors=\"0\">\n",
            verdicts->len, failures);
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict =
            &g_array_index(verdicts, struct verdict, i);
        g_autofree char *context = xml_text(verdict->context);
        g_autofree char *reason = verdict_explain(verdict);
        g_autofree char *message = xml_text(reason);

        fprintf(file, "    <testcase classname=\"%s\" name=\"%s%s\">", context,
                verdict->key,
                verdict->against_baseline ? " against the baseline" : "");
        if (!verdict->passed) {
            fprintf(file, "<failure message=\"%s\">%s</failure>", message,
                    message);
        }
        fputs("</testcase>\n", file);
    }
    fputs("  </testsuite>\n</testsuites>\n", file);
}
