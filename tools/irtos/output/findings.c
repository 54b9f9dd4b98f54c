/* SPDX-License-Identifier: MIT */
/* Findings, a backtrace and changes, for a terminal. */
#include "output.h"

#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void show_backtrace(const struct usage *usage)
{
    g_autofree char *context = text_safe(usage->last_context ?: "the guest");

    printf("\nBacktrace of %s:\n", context);
    for (unsigned i = 0; i < usage->backtrace->len; i++) {
        uint32_t address = g_array_index(usage->backtrace, uint32_t, i);
        g_autofree char *location =
            text_safe(usage_location(usage, address) ?: "?");

        printf("  #%u  0x%08x  %s\n", i, address, location);
    }
}

/* Only a terminal gets lines broken, so that a file can be searched. */
static void show_item(const char *before, const char *unsafe)
{
    g_autofree char *text = text_safe(unsafe);
    struct winsize size = { 0 };

    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    for (const char *at = text; *at; before = " ") {
        size_t bytes =
            size.ws_col > 20 ? text_fit(at, size.ws_col - 3) : strlen(at);
        const char *space =
            at[bytes] ? g_strrstr_len(at, (gssize)bytes + 1, " ") : NULL;

        bytes = space > at ? (size_t)(space - at) : bytes;
        printf("%s %.*s\n", before, (int)bytes, at);
        at += bytes + (at[bytes] == ' ');
    }
}

/* Under QEMU the observer's trace would have had places. */
static bool lacks_lines(const struct usage *usage)
{
    bool has_cause = false;

    FOR_EACH_FINDING(finding, usage) {
        has_cause |=
            finding->kind >= FINDING_DEADLOCK && finding->kind <= FINDING_FULL;
    }
    return has_cause && usage->time && usage->locations && usage->snapshot &&
           usage->snapshot->head.options & IRTOS_OPTION_TRACE &&
           !usage->parts.trace_has_places && !usage->old_format;
}

void show_findings(const struct usage *usage)
{
    if (usage->backtrace) {
        show_backtrace(usage);
    }
    if (usage->findings && usage->findings->len) {
        puts("\nFindings, worst first:");
    }
    FOR_EACH_FINDING(finding, usage) {
        show_item(finding->kind == FINDING_BUSIEST ? "-" : "!", finding->text);
    }
    if (lacks_lines(usage)) {
        show_item(" ", "The kernel's own trace has no lines of waits and runs. "
                       "For those, run with --trace-from observer.");
    }
}

static void add_value(struct table *table, double value, enum unit unit)
{
    g_autofree char *text =
        isnan(value) ? NULL : figure_describe(value, unit, 4);

    table_add(table, "%s", text ?: "-");
}

struct table *changes_table(const struct usage *usage,
                            const struct usage *baseline)
{
    g_autoptr(GArray) changes = changes_find(usage, baseline);
    struct table *table = table_new("<context|<figure|before|after|change");

    for (unsigned i = 0; i < changes->len; i++) {
        const struct change *change = &g_array_index(changes, struct change, i);

        table_add(table, "%s", change->context);
        table_add(table, "%s", change->figure);
        add_value(table, change->before, change->unit);
        add_value(table, change->after, change->unit);
        if (change->before > 0 && !isnan(change->after)) {
            table_add(table, "%+.1f%%",
                      100 * (change->after / change->before - 1));
        } else {
            table_add(table, "%s", isnan(change->after) ? "gone" : "new");
        }
    }
    return table;
}

GPtrArray *changes_of_findings(const struct usage *usage,
                               const struct usage *baseline)
{
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);

    for (unsigned gone = 0; gone < 2; gone++) {
        FOR_EACH_FINDING(finding, gone ? baseline : usage) {
            if (finding->kind != FINDING_BUSIEST &&
                !changes_has_like(gone ? usage : baseline, finding)) {
                g_ptr_array_add(
                    lines, g_strdup_printf("%s finding: %s%s%s.",
                                           gone ? "Gone" : "New",
                                           finding_kind_name(finding->kind),
                                           finding->context ? " of " : "",
                                           finding->context ?: ""));
            }
        }
    }
    return lines;
}

void show_changes(const struct usage *usage, const struct usage *baseline)
{
    g_autofree char *text = table_finish(changes_table(usage, baseline));
    g_autoptr(GPtrArray) lines = changes_of_findings(usage, baseline);

    printf("\n%s%s", *text ? "Changes from the baseline:\n" : NO_CHANGES "\n",
           text);
    for (unsigned i = 0; i < lines->len; i++) {
        show_item("-", lines->pdata[i]);
    }
}
