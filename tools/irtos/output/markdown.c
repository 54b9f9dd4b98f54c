/* SPDX-License-Identifier: MIT */
/* A summary in Markdown, such as for a CI job. */
#include "output.h"

#include <string.h>

/* A reference for each sign that could start markup, a link or a mention. */
static void put_text(const char *unsafe)
{
    g_autofree char *text = text_safe(unsafe);

    for (const char *at = text; *at; at++) {
        if (strchr("\\`*[]<>|~&#!$@", *at) ||
            (*at == '_' && (at == text || !g_ascii_isalnum(at[-1]) ||
                            !g_ascii_isalnum(at[1])))) {
            printf("&#%d;", *at);
        } else {
            putchar(*at);
        }
    }
}

/* Frees the table. False if the table has no rows. */
static bool put_table(struct table *table)
{
    bool has_rows = table->cells->len > table->columns;

    for (unsigned i = 0; has_rows && i < table->cells->len; i++) {
        fputs(i ? i % table->columns ? " " : "| " : "\n| ", stdout);
        put_text(table->cells->pdata[i]);
        fputs((i + 1) % table->columns ? " |" : " |\n", stdout);
        for (unsigned n = 0; i + 1 == table->columns && n < table->columns;
             n++) {
            printf("|%s%s", *table->headings[n] == '<' ? "---" : "--:",
                   n + 1 == table->columns ? "|\n" : "");
        }
    }
    table_free(table);
    return has_rows;
}

static void put_item(const char *kind, const char *text)
{
    printf("- %s%s%s", kind ? "**" : "", kind ?: "", kind ? "**: " : "");
    put_text(text);
    putchar('\n');
}

void show_markdown(const struct usage *usage, const struct usage *baseline)
{
    puts("## Findings\n");
    FOR_EACH_FINDING(finding, usage) {
        put_item(finding_kind_name(finding->kind), finding->text);
    }
    if (baseline) {
        g_autoptr(GPtrArray) lines = changes_of_findings(usage, baseline);

        printf("\n## Changes from the baseline\n%s", lines->len ? "\n" : "");
        for (unsigned i = 0; i < lines->len; i++) {
            put_item(NULL, lines->pdata[i]);
        }
        if (!put_table(changes_table(usage, baseline))) {
            puts("\n" NO_CHANGES);
        }
    }
    if (usage->snapshot) {
        g_autoptr(GPtrArray) tables = usage_tables(usage->snapshot);
        g_autofree char *platform = platform_describe(usage);

        puts("\n## Usage");
        if (platform) {
            putchar('\n');
            put_text(platform);
            putchar('\n');
        }
        for (unsigned i = 0; i < tables->len; i++) {
            put_table(tables->pdata[i]);
        }
    }
}
