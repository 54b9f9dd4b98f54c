/* SPDX-License-Identifier: MIT */
/* What the observer's statistics keep for one context. */
#include "account.h"

struct account *account_new(uint32_t id, unsigned kind, const char *name)
{
    struct account *account = g_new0(struct account, 1);

    account->row.name = g_strdup(name);
    account->row.totals.context = id;
    account->row.totals.kind = kind;
    return account;
}

void account_free(void *account)
{
    g_free(((struct account *)account)->row.name);
    g_free(account);
}

void account_set_runnable(struct account *account, bool runnable, uint64_t now)
{
    if (account->runnable != runnable) {
        account->runnable = runnable;
        account->runnable_counts += runnable ? -now : now;
    }
}

uint64_t account_ready_counts(const struct account *account, uint64_t now)
{
    int64_t counts =
        (int64_t)(account->runnable_counts + (account->runnable ? now : 0) -
                  account->row.totals.counts);

    return MAX(counts, 0);
}

void account_end_job(struct account *account, const struct irtos_job_end *job)
{
    const struct irtos_jobs one = {
        .jobs = 1,
        .missed = job->missed,
        .min_cpu = job->cpu,
        .max_cpu = job->cpu,
        .total_cpu = job->cpu,
        .min_response = job->response,
        .max_response = job->response,
        .total_response = job->response,
        .min_latency = account->latency,
        .max_latency = account->latency,
        .total_latency = account->latency,
    };

    jobs_add(&account->row.jobs, &one);
    account->release_tick += account->row.jobs.period_ticks;
}

uint64_t account_overdue_jobs(const struct account *account, uint64_t tick)
{
    const struct irtos_jobs *jobs = &account->row.jobs;
    uint64_t deadline = account->release_tick + jobs->deadline_ticks;

    return jobs->period_ticks && tick >= deadline
               ? (tick - deadline) / jobs->period_ticks + 1
               : 0;
}

void account_close_window(struct account *account, uint64_t window_counts)
{
    struct irtos_context *totals = &account->row.totals;

    totals->load_ppm = account->window_counts * 1000000 / window_counts;
    totals->peak_load_ppm = MAX(totals->peak_load_ppm, totals->load_ppm);
    account->last_window_counts = account->window_counts;
    account->window_counts = 0;
}

void account_reset(struct account *account, uint64_t now)
{
    struct context *row = &account->row;

    row->totals = (struct irtos_context){
        .context = row->totals.context,
        .kind = row->totals.kind,
    };
    row->jobs = (struct irtos_jobs){
        .period_ticks = row->jobs.period_ticks,
        .deadline_ticks = row->jobs.deadline_ticks,
    };
    row->interrupt =
        (struct irtos_interrupt){ .priority = row->interrupt.priority };
    row->task.voluntary_switches = row->task.forced_switches = 0;
    row->task.budget_overruns = 0;
    account->window_counts = account->last_window_counts = 0;
    account->runnable_counts = account->runnable ? -now : 0;
}
