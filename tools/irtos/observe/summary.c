/* SPDX-License-Identifier: MIT */
/* What the observer's statistics come to, at one instant. */
#include "summary.h"

#define SOURCES (IRTOS_ID_SPURIOUS + 1)

static void add_row(const struct statistics *statistics, GArray *rows,
                    const struct account *account)
{
    if (!account) {
        return;
    }

    struct context row = account->row;

    row.name = g_strdup(row.name);
    if (row.totals.kind == MK_KIND_TASK) {
        row.task.ready_counts =
            account_ready_counts(account, statistics->charged);
        if (account == statistics->task && row.task.state == MK_TASK_READY) {
            row.task.state = MK_TASK_RUNNING;
        }
        row.jobs.missed += account_overdue_jobs(
            account, statistics->charged / statistics->tick_counts);
    }
    g_array_append_val(rows, row);
}

static void add_rows(const struct statistics *statistics, GArray *rows,
                     const GList *accounts)
{
    for (; accounts; accounts = accounts->next) {
        add_row(statistics, rows, accounts->data);
    }
}

static int by_priority(const void *left, const void *right)
{
    int32_t a = ((const struct account *)left)->row.interrupt.priority;
    int32_t b = ((const struct account *)right)->row.interrupt.priority;

    return (a > b) - (a < b);
}

struct snapshot *summary_snapshot(const struct statistics *statistics)
{
    struct snapshot *snapshot = snapshot_new(&statistics->masked);
    struct irtos_snapshot *head = &snapshot->head;
    g_autoptr(GList) sources = NULL;

    snapshot->masked_start = statistics->masked_start;
    head->start = statistics->start;
    head->elapsed = statistics->charged - statistics->start;
    head->window = statistics->has_window ? statistics_window(statistics) : 0;
    head->tick_counts = statistics->tick_counts;
    head->overhead_64ths = statistics->overhead_64ths;
    head->options = statistics->options;
    for (unsigned id = SOURCES; id--;) {
        struct account *source = statistics_find(statistics, id);

        if (source) {
            sources = g_list_insert_sorted(sources, source, by_priority);
        }
    }
    add_rows(statistics, snapshot->contexts, statistics->tasks.head);
    add_rows(statistics, snapshot->contexts, sources);
    add_row(statistics, snapshot->contexts,
            statistics_find(statistics, IRTOS_ID_IDLE));
    add_row(statistics, snapshot->contexts, statistics->ended);
    add_rows(statistics, snapshot->ended, statistics->groups.accounts.head);
    return snapshot;
}

const struct context *
summary_busiest_handler(const struct statistics *statistics, double *share)
{
    const struct context *busiest = NULL;
    uint64_t most = 0, all = 0;
    uint64_t span =
        statistics->charged +
        statistics_window(statistics) * (1 + statistics->has_window) -
        statistics->window_end;

    for (unsigned id = 0; id < SOURCES; id++) {
        const struct account *source = statistics_find(statistics, id);
        uint64_t used =
            source ? source->window_counts + source->last_window_counts : 0;

        busiest = used > most ? &source->row : busiest;
        most = MAX(most, used);
        all += used;
    }
    *share = (double)all / MAX(span, 1);
    return busiest;
}
