/* SPDX-License-Identifier: MIT */
/* A snapshot as a table on the console. */
#include "report.h"

static const char *const kind_names[] = {
    [MK_KIND_TASK] = "task",
    [MK_KIND_ISR] = "isr",
    [MK_KIND_IDLE] = "idle",
    [MK_KIND_ENDED] = "ended",
};

/* Prints part / whole with two decimals, rounded as printf() rounds. */
static void print_ratio(int width, uint64_t part, uint64_t whole)
{
    uint64_t hundredths = whole ? part * 100 / whole : 0;
    uint64_t twice_the_rest = 2 * (part * 100 - hundredths * whole);

    /* A half goes to the even digit. */
    hundredths += whole && twice_the_rest + hundredths % 2 > whole;

    MK_Printf(" %*llu.%02u", width - 3, (unsigned long long)(hundredths / 100),
              (unsigned)(hundredths % 100));
}

static void print_figures(const char *name, const char *kind,
                          const MK_TOTALS *totals, uint64_t elapsed_counts)
{
    MK_Printf("%-12s %-5s %12llu", name, kind,
              (unsigned long long)totals->counts);
    print_ratio(7, totals->counts * 100, elapsed_counts);
    MK_Printf("%%");
    print_ratio(14, totals->counts, MK_CountsPerTick());
    MK_Printf(" %14llu\n", (unsigned long long)totals->sampled_ticks);
}

struct printed_table {
    MK_SNAPSHOT snapshot;
    MK_TOTALS sum;
};

static void print_row(void *data, MK_ACCOUNT *account, const MK_TOTALS *totals)
{
    struct printed_table *table = data;

    if (!table->snapshot.contexts++) {
        MK_Printf("%-12s %-5s %12s %8s %14s %14s\n", "context", "kind",
                  "counts", "share", "measured ticks", "sampled ticks");
    }
    print_figures(account->name, kind_names[mk_usage_kind(account)], totals,
                  table->snapshot.elapsed_counts);
    table->sum.counts += totals->counts;
    table->sum.sampled_ticks += totals->sampled_ticks;
}

MK_STATUS MK_UsagePrint(void)
{
    if (mk_in_handler() && !mk_account.stopped) {
        return MK_ERR_CONTEXT;
    }

    struct printed_table table = { 0 };

    mk_preempt_lock();
    mk_usage_visit(&table.snapshot, print_row, &table);
    print_figures("total", "", &table.sum, table.snapshot.elapsed_counts);
    mk_preempt_unlock();
    return MK_OK;
}
