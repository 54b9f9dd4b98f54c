/* SPDX-License-Identifier: MIT */
/*
 * Snapshots and resets.
 *
 * With preemption off, only the running task and the handlers use time. Their
 * counters are copied at the instant, and the rest are read afterwards, so the
 * time with interrupts off does not depend on the number of tasks.
 */
#include "usage.h"

static struct {
    uint64_t counts;
    const MK_ACCOUNT *owner;
    uint32_t nesting;
    MK_COUNTERS task; /* of mk_cpu.current */
    MK_MASKED longest_masked;
} instant;

/* All interrupts are masked. */
static MK_COLD MK_NOINLINE void capture(uint32_t (*read_count)(void))
{
    if (MK_STATS) {
        instant.longest_masked = mk_longest_irq_off;
    }
    instant.counts = mk_account_charge_to(read_count());
    instant.owner = mk_cpu.owner;
    instant.nesting = mk_cpu.preempt_count & MK_PREEMPT_NESTING_MASK;
    instant.task = mk_cpu.current->t_Account.counters;
    for (MK_IRQ *irq = mk_cpu.irqs; irq; irq = irq->next) {
        irq->latched = irq->account.counters;
    }
}

MK_COMPACT void mk_usage_stop(void)
{
    /* A span that the stop cuts short may still be the longest. */
    if (MK_STATS && mk_cpu.preempt_count & MK_PREEMPT_MASKED) {
        mk_stats_long_span();
    }
    capture(MK_UsageInstant);
    MK_PROBE(mk_cpu.owner, &mk_unmeasured, usage_stop, instant.counts);
    if (MK_TRACE) {
        mk_trace_stop(instant.counts);
    }
}

struct walk {
    mk_visitor *visit;
    void *data;
    int32_t carry_64ths;
};

static MK_COMPACT void visit_account(struct walk *walk, MK_ACCOUNT *account,
                                     const MK_COUNTERS *counters,
                                     int64_t correction)
{
    /* NOLINTBEGIN(clang-analyzer-core.NullDereference): no account is NULL */
    MK_TOTALS totals = {
        .counts = mk_corrected_counts(counters->counts, correction,
                                      &walk->carry_64ths),
        .slices =
            mk_usage_slices(account, counters) + (account == instant.owner),
        .sampled_ticks = account->sampled_ticks,
    };
    /* NOLINTEND(clang-analyzer-core.NullDereference) */

    walk->visit(walk->data, account, &totals);
}

static MK_COMPACT void visit_task(struct walk *walk, MK_TASK *task)
{
    MK_ACCOUNT *account = &task->t_Account;
    bool current = task == mk_cpu.current;
    const MK_COUNTERS *counters = current ? &instant.task : &account->counters;

    visit_account(walk, account, counters,
                  mk_task_correction(task, counters,
                                     current && account != instant.owner));
}

/*
 * A handler that a stop found interrupted has been charged for a return that
 * will not come. Nothing says which those are, so the innermost takes the time.
 */
static MK_COMPACT void visit_irq(struct walk *walk, MK_IRQ *irq)
{
    int64_t correction = mk_irq_correction(&irq->latched);

    if (&irq->account == instant.owner) {
        correction += (instant.nesting - 1) * mk_account.overhead_64ths +
                      mk_account.skew_64ths;
    }
    visit_account(walk, &irq->account, &irq->latched, correction);
}

MK_COMPACT void mk_usage_visit(MK_SNAPSHOT *snapshot, mk_visitor *visit,
                               void *data)
{
    if (mk_cpu.current && !mk_account.stopped) {
        uint32_t mask_state = mk_lock_all();

        capture(MK_UsageInstant);
        mk_unlock_all(mask_state);
    }
    snapshot->start_counts = mk_account.start_counts;
    snapshot->elapsed_counts = instant.counts - mk_account.start_counts;
    snapshot->longest_masked = instant.longest_masked;

    struct walk walk = { visit, data, 0 };

    MK_FOR_EACH_TASK(task) {
        visit_task(&walk, task);
    }
    for (MK_IRQ *irq = mk_cpu.irqs; irq; irq = irq->next) {
        if (irq != &mk_spurious_irq || irq->latched.voluntary_switches ||
            irq->latched.counts) {
            visit_irq(&walk, irq);
        }
    }
    visit_task(&walk, &mk_idle);
    if (mk_account.any_ended) {
        visit_task(&walk, &mk_ended);
    }
}

static inline bool is_runnable(const MK_TASK *task)
{
    return !task->t_Blocked || task == mk_cpu.current;
}

static MK_COMPACT void describe_task(const MK_TASK *task, uint64_t counts,
                                     MK_USAGE *usage)
{
    usage->voluntary_switches = task->t_Account.counters.voluntary_switches;
    usage->forced_switches = task->t_Preemptions + task->t_IrqStops;
    if (MK_STATS) {
        uint32_t mask_state = mk_lock_all();
        int64_t waited =
            (int64_t)(task->t_RunnableCounts +
                      (is_runnable(task) ? counts : 0) - usage->counts);

        mk_unlock_all(mask_state);
        usage->ready_counts = waited > 0 ? waited : 0;
    }
    if (mk_period_describe && task->t_Period) {
        mk_period_describe(task->t_Period, counts, &usage->jobs);
    }
}

MK_COMPACT void mk_usage_describe(const MK_ACCOUNT *account,
                                  const MK_TOTALS *totals, uint64_t counts,
                                  MK_USAGE *usage)
{
    *usage = (MK_USAGE){
        .name = account->name,
        .id = account->id,
        .kind = mk_usage_kind(account),
        .counts = totals->counts,
        .slices = totals->slices,
        .sampled_ticks = totals->sampled_ticks,
        .load_ppm = account->load_ppm,
        .peak_load_ppm = account->peak_load_ppm,
    };
    if (usage->kind == MK_KIND_TASK) {
        describe_task((const MK_TASK *)account, counts, usage);
    } else if (usage->kind == MK_KIND_ISR) {
        MK_IRQ *irq = (MK_IRQ *)account;

        usage->runs =
            irq->latched.voluntary_switches + (account == instant.owner);
        if (MK_STATS) {
            uint32_t mask_state = mk_lock_all();

            usage->longest_run_counts = mk_stats_end_run(irq);
            mk_unlock_all(mask_state);
        }
    }
}

struct table {
    MK_SNAPSHOT *snapshot;
    MK_USAGE *contexts;
    size_t capacity;
};

static void fill_row(void *data, MK_ACCOUNT *account, const MK_TOTALS *totals)
{
    const struct table *table = data;
    size_t row = table->snapshot->contexts++;

    if (row < table->capacity) {
        mk_usage_describe(account, totals, instant.counts,
                          &table->contexts[row]);
    }
}

MK_STATUS MK_UsageSnapshot(MK_SNAPSHOT *snapshot, MK_USAGE *contexts,
                           size_t capacity)
{
    MK_CHECK(snapshot && (contexts || !capacity));
    if (mk_in_handler() && !mk_account.stopped) {
        return MK_ERR_CONTEXT;
    }

    struct table table = { snapshot, contexts, capacity };

    mk_preempt_lock();
    snapshot->contexts = 0;
    mk_usage_visit(snapshot, fill_row, &table);
    mk_preempt_unlock();
    return snapshot->contexts > capacity ? MK_ERR_FULL : MK_OK;
}

static void clear_figures(MK_ACCOUNT *account)
{
    account->sampled_ticks = 0;
    account->window = (MK_TOTALS){ 0 };
    account->load_ppm = 0;
    account->peak_load_ppm = 0;
}

static void reset_task(MK_TASK *task)
{
    MK_COUNTERS counters = instant.task;

    if (task != mk_cpu.current) {
        counters = task->t_Account.counters;
        task->t_Account.counters = (MK_COUNTERS){ 0 };
    }

    /*
     * A job, a budget's period and a time slice that are under way keep what
     * they used.
     */
    uint64_t counts = mk_account_counts(
        &counters, mk_task_correction(task, &counters, false));

    if (task->t_Period) {
        MK_JOBS *jobs = &task->t_Period->jobs;

        task->t_Period->cpu_counts -= counts;
        *jobs = (MK_JOBS){
            .period_ticks = jobs->period_ticks,
            .deadline_ticks = jobs->deadline_ticks,
        };
    }
    if (task->t_Budget) {
        task->t_Budget->start_counts -= counts;
        task->t_Budget->overruns = 0;
    }
    clear_figures(&task->t_Account);
    task->t_SliceStart -= counters.counts;
    task->t_Overruns = 0;
    task->t_Preemptions = 0;
    task->t_IrqStops = 0;
    task->t_IrqStarts = 0;

    if (MK_STATS) {
        uint32_t mask_state = mk_port_mask_all();

        task->t_RunnableCounts = is_runnable(task) ? -instant.counts : 0;
        mk_port_irq_restore(mask_state);
    }
}

MK_STATUS MK_UsageReset(void)
{
    if (!mk_in_task() || mk_account.stopped) {
        return MK_ERR_CONTEXT;
    }

    mk_preempt_lock();

    uint32_t mask_state = mk_port_mask_all();

    capture(MK_UsageBegins);
    mk_account.start_counts = instant.counts;
    MK_PROBE(mk_account.resets, mk_account.resets + 1, usage_reset,
             instant.counts);
    mk_cpu.current->t_Account.counters = (MK_COUNTERS){ 0 };
    for (MK_IRQ *irq = mk_cpu.irqs; irq; irq = irq->next) {
        irq->account.counters = (MK_COUNTERS){ 0 };
        irq->run_counts = 0;
        irq->run_interruptions = 0;
        irq->longest_run_counts = 0;
    }
    if (MK_STATS) {
        mk_longest_irq_off = (MK_MASKED){ 0 };
        mk_span.longer_counts = 0;
    }
    if (MK_TRACE) {
        mk_ring_put(instant.counts, MK_RECORD(usage_reset));
    }
    mk_port_irq_restore(mask_state);

    for (MK_IRQ *irq = mk_cpu.irqs; irq; irq = irq->next) {
        clear_figures(&irq->account);
    }
    MK_FOR_EACH_TASK(task) {
        reset_task(task);
    }
    reset_task(&mk_idle);
    reset_task(&mk_ended);
    mk_ended_reset();
    mk_preempt_unlock();
    return MK_OK;
}
