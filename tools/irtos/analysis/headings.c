/* SPDX-License-Identifier: MIT */
/* Which of a run's rows a budget file's heading stands for. */
#include "headings.h"

#include <string.h>

#include "budgets.h"
#include "instances.h"

struct folded {
    char *name, *label;
};

struct headings {
    GArray *rows;
    struct folded *folded;      /* for each row */
    GHashTable *exact, *alike;  /* arrays of rows, by name and by label */
    GHashTable *shared;         /* ended rows of numbered names, by those */
    const struct context *rest; /* the ended row of all other names, or NULL */
    GHashTable *selections;
};

static char *fold(const char *name)
{
    g_autofree char *folded = g_utf8_casefold(name, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

static void index_row(GHashTable *table, const char *key,
                      const struct context *row)
{
    GPtrArray *rows = g_hash_table_lookup(table, key);

    if (!rows) {
        g_hash_table_insert(table, (void *)key, rows = g_ptr_array_new());
    }
    if (!rows->len || rows->pdata[rows->len - 1] != row) {
        g_ptr_array_add(rows, (void *)row);
    }
}

static GHashTable *new_index(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, NULL,
                                 (GDestroyNotify)g_ptr_array_unref);
}

static void free_selection(void *selection)
{
    g_ptr_array_unref(((struct selection *)selection)->rows);
    g_free(selection);
}

struct headings *headings_new(const struct snapshot *snapshot)
{
    struct headings *headings = g_new(struct headings, 1);
    GArray *rows = instances_combine(snapshot);
    struct folded *folded = g_new(struct folded, rows->len);

    *headings = (struct headings){
        .rows = rows,
        .folded = folded,
        .exact = new_index(),
        .alike = new_index(),
        .shared = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .selections = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                            free_selection),
    };
    FOR_EACH_ROW(row, rows) {
        *folded = (struct folded){ fold(row->name), fold(row->label) };
        index_row(headings->exact, row->name, row);
        index_row(headings->exact, row->label, row);
        index_row(headings->alike, folded->name, row);
        index_row(headings->alike, folded++->label, row);
        if (row->totals.kind == MK_KIND_IDLE) {
            index_row(headings->alike, "idle", row);
        }
    }
    FOR_EACH_ROW(row, snapshot->ended) {
        if (row->lives.grouping == IRTOS_GROUP_NUMBERED) {
            g_hash_table_insert(headings->shared, fold(row->name), (void *)row);
        } else if (row->lives.grouping == IRTOS_GROUP_OTHERS) {
            headings->rest = row;
        }
    }
    return headings;
}

void headings_free(struct headings *headings)
{
    g_hash_table_unref(headings->selections);
    g_hash_table_unref(headings->shared);
    g_hash_table_unref(headings->alike);
    g_hash_table_unref(headings->exact);
    for (unsigned i = 0; i < headings->rows->len; i++) {
        g_free(headings->folded[i].name);
        g_free(headings->folded[i].label);
    }
    g_free(headings->folded);
    g_array_unref(headings->rows);
    g_free(headings);
}

const GArray *headings_rows(const struct headings *headings)
{
    return headings->rows;
}

/* By name or by label. Letter case counts only where it tells two apart. */
static GPtrArray *rows_named(const struct headings *headings, const char *name)
{
    g_autofree char *folded = fold(name);

    return g_hash_table_lookup(headings->exact, name)
               ?: g_hash_table_lookup(headings->alike, folded);
}

/* Tasks and interrupts. A limit that suits those would seldom suit idle. */
static GPtrArray *rows_like(const struct headings *headings,
                            const char *pattern)
{
    GPtrArray *like = g_ptr_array_new();
    g_autofree char *wanted = fold(pattern);
    g_autoptr(GPatternSpec) spec = g_pattern_spec_new(wanted);
    const struct folded *folded = headings->folded;

    FOR_EACH_ROW(row, headings->rows) {
        if ((context_is_task(row) || row->totals.kind == MK_KIND_ISR) &&
            (g_pattern_spec_match_string(spec, folded->name) ||
             g_pattern_spec_match_string(spec, folded->label))) {
            g_ptr_array_add(like, (void *)row);
        }
        folded++;
    }
    return like;
}

static const struct context *shared_row(const struct headings *headings,
                                        const char *name, const GPtrArray *rows)
{
    g_autofree char *numbered = fold(name);
    const struct context *row =
        irtos_fold_numbers(numbered)
            ? g_hash_table_lookup(headings->shared, numbered)
            : NULL;

    return g_str_equal(name, "*") || (rows->len && !context_is_task(*rows->pdata))
               ? NULL
               : row ?: headings->rest;
}

/* A name that has quotes, a '*' or a '?' in it is still that context's name. */
static struct selection select_rows(const struct headings *headings,
                                    const char *heading)
{
    GPtrArray *named =
        g_str_equal(heading, "*") ? NULL : rows_named(headings, heading);
    g_autofree char *unquoted = named ? NULL : budgets_unquote(heading);
    struct selection selection = {
        .by_pattern = !named && !unquoted && strpbrk(heading, "*?"),
    };

    named = unquoted ? rows_named(headings, unquoted) : named;
    selection.rows = named                  ? g_ptr_array_ref(named)
                     : selection.by_pattern ? rows_like(headings, heading)
                                            : g_ptr_array_new();
    selection.shared =
        shared_row(headings, unquoted ?: heading, selection.rows);
    return selection;
}

const struct selection *headings_select(struct headings *headings,
                                        const char *heading)
{
    if (!g_hash_table_contains(headings->selections, heading)) {
        struct selection selection = select_rows(headings, heading);

        g_hash_table_insert(headings->selections, g_strdup(heading),
                            g_memdup2(&selection, sizeof selection));
    }
    return g_hash_table_lookup(headings->selections, heading);
}
