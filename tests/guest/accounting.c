/* SPDX-License-Identifier: MIT */
/*
 * The accounting, against loops of known length.
 *
 * A slice's two readings are each less than a count early, so a total is off by
 * less than a count for each slice. Where the kernel's own instructions are in
 * a figure, it is taken twice, with and without the loop, and they cancel; the
 * tolerance is then the slices of both.
 */
#include "harness.h"

#define PER_COUNT INSTRUCTIONS_PER_COUNT
#define TICK MK_CountsPerTick()

/* The loop of the hosted cases, which the host runs with 0 and with more. */
static void work(void *unused)
{
    (void)unused;
    spin(SETTING.parameter);
}

static void work_and_stay(void *unused)
{
    work(unused);
    MK_TaskSuspend(MK_TaskSelf());
}

HOSTED_CASE(first_slice)
{
    spawn("worker", work_and_stay, 1);
}

static void disturb(void *unused)
{
    (void)unused;
    spin(333);
}

HOSTED_CASE(interrupted_task)
{
    timer_irq(0, disturb);
    timer_start(101);
    spawn("worker", work_and_stay, 1);
}

/* Each starts just after a tick, so that no reload lengthens the path. */
static void raise_ten_times(MK_IRQ *irq)
{
    for (int i = 0; i < 10; i++) {
        MK_TaskSleep(1);
        MK_IrqEnable(irq);
    }
}

HOSTED_CASE(handler)
{
    raise_ten_times(soft_irq("worker", 0, work));
}

static MK_IRQ *inner;

static void raise_inner(void *unused)
{
    disturb(unused);
    MK_IrqEnable(inner);
    disturb(unused);
}

HOSTED_CASE(nested_handler)
{
    inner = soft_irq("worker", 0, work);
    raise_ten_times(soft_irq("bystander", 1, raise_inner));
}

static void work_and_yield(void *name)
{
    for (int i = 0; i < 10; i++) {
        (*(const char *)name == 'w' ? work : disturb)(NULL);
        MK_TaskYield();
    }
    MK_TaskSuspend(MK_TaskSelf());
}

HOSTED_CASE(switching)
{
    MK_SchedulerLock();
    spawn("worker", work_and_yield, 1);
    spawn("bystander", work_and_yield, 1);
    MK_SchedulerUnlock();
}

static void work_masked(void *unused)
{
    uint32_t state = MK_IntDisable();

    work(unused);
    MK_IntRestore(state);
    MK_TaskSuspend(MK_TaskSelf());
}

HOSTED_CASE(masked)
{
    spawn("worker", work_masked, 1);
}

static void work_once(void *unused)
{
    timer_stop();
    work(unused);
}

HOSTED_CASE(fiq_in_a_critical_section)
{
    timer_irq(-1, work_once);

    uint32_t state = MK_IntDisable();

    timer_start(10);
    spin(1000);
    MK_ASSERT(usage_of("timer").runs == 1);
    MK_IntRestore(state);
}

/* What the caller is charged for a loop, and over how many slices. */
static void expect_billed(uint32_t instructions, bool masked)
{
    MK_TASK *self = MK_TaskSelf();
    uint64_t slices = usage_of("case").slices;
    uint64_t totals[3];
    uint32_t state = masked ? MK_IntDisable() : 0;

    for (uint32_t i = 0; i < 3; i++) {
        totals[i] = MK_TaskCounts(self);
        spin_long(i % 2 * instructions);
    }
    if (masked) {
        MK_IntRestore(state);
    }
    slices = usage_of("case").slices - slices + 2;

    /*
     * A reading that has to count many reloads divides first, which takes up to
     * 100 instructions, and that falls outside the pair.
     */
    EXPECT_NEAR(totals[2] - totals[1] - (totals[1] - totals[0]),
                instructions / PER_COUNT,
                slices + (masked ? 100 / PER_COUNT : 0));
}

CASE(a_slice_shorter_than_a_tick_is_kept)
{
    expect_billed(1000, false);
}

CASE(own_time_includes_the_slice_under_way)
{
    MK_TaskSleep(1);
    expect_billed(TICK * PER_COUNT / 2, false);
}

CASE(equal_readings_are_a_period_apart_if_one_passed)
{
    /* One of these lengths makes the two counts equal. */
    for (uint32_t less = 0; less < 300; less += PER_COUNT) {
        expect_billed(TICK * PER_COUNT - less, true);
    }
}

CASE(a_reload_at_any_instruction_of_a_reading_loses_nothing)
{
    for (uint32_t early = 0; early < 400; early++) {
        MK_TaskSleep(1);

        uint64_t next_tick = (MK_TickCount() + 1) * TICK;

        spin((next_tick - MK_ClockCounts()) * PER_COUNT - early);

        uint64_t before = MK_ClockCounts();

        /* Never backwards, and never a period on. */
        EXPECT_NEAR(MK_ClockCounts() - before, TICK / 8, TICK / 8);
    }
}

CASE(a_total_past_256_ticks_is_exact)
{
    expect_billed(260 * TICK * PER_COUNT, false);
}

CASE(a_long_sleep_goes_to_idle)
{
    MK_TaskSleep(1);
    MK_UsageReset();
    MK_TaskSleep(500);

    MK_USAGE idle = usage_of("idle");

    EXPECT(idle.sampled_ticks, 500);

    /* A tick's handler runs less than 2000 instructions in any build. */
    EXPECT_NEAR(idle.counts, 500 * (TICK - 100), 500 * 100);
    EXPECT_NEAR(last_snapshot.elapsed_counts, 500 * TICK, 500);
}

static void slow_handler(void *unused)
{
    (void)unused;
    timer_stop();
    spin(50000);
}

CASE(a_handler_that_ends_a_sleep_is_not_idle)
{
    timer_irq(0, slow_handler);
    MK_TaskSleep(1);
    MK_UsageReset();
    timer_start(1000);
    MK_TaskSleep(1);
    MK_ASSERT(usage_of("timer").counts >= 5000);
    MK_ASSERT(usage_of("idle").counts <= TICK - 5000);
}

static void sleep_and_note(void *name)
{
    MK_TaskSleep(*(const char *)name - 'a' + 2);
    note_name(name);
}

static void expect_catching_up(uint32_t counts)
{
    MK_TaskSleep(1);
    spawn("c", sleep_and_note, 3);
    spawn("a", sleep_and_note, 1);

    uint64_t tick = MK_TickCount();
    uint64_t sampled = usage_of("case").sampled_ticks;

    expect_billed(counts * PER_COUNT, true);
    expect_notes("ac");
    EXPECT_NEAR(MK_TickCount() - tick, counts / TICK, 1);
    EXPECT_NEAR(usage_of("case").sampled_ticks - sampled, counts / TICK, 1);
}

CASE(time_and_sleeps_catch_up_after_many_masked_ticks)
{
    expect_catching_up(TICK * 15 / 2);
}

HOSTED_CASE(masked_for_10_s)
{
    expect_catching_up(10 * MK_ClockHz());
}

/* Past a turn of timer 1, 2^27 counts, that turn is lost and no more. */
HOSTED_CASE(masked_for_11_s)
{
    uint32_t state = MK_IntDisable();
    uint64_t start = MK_ClockCounts();

    spin_long(11 * MK_ClockHz() * PER_COUNT);
    EXPECT_NEAR(MK_ClockCounts() - start, 11 * MK_ClockHz() - (1 << 27), TICK);
    MK_IntRestore(state);
    expect_billed(3 * TICK * PER_COUNT, false);
}

CASE(a_reset_splits_the_slice)
{
    spin(70000);
    usage_of("case");

    uint64_t before = last_snapshot.elapsed_counts + last_snapshot.start_counts;

    MK_UsageReset();
    spin(30000);

    MK_USAGE self = usage_of("case");

    MK_ASSERT(last_snapshot.start_counts > before);
    EXPECT(self.counts, last_snapshot.elapsed_counts);
    EXPECT(self.slices, 1);

    /* The rest of the reset and the start of the snapshot are the task's. */
    EXPECT_NEAR(self.counts, 3000 + 150, 150);
}

static void spin_and_end(void *instructions)
{
    spin((uint32_t)instructions);
}

CASE(a_block_used_again_starts_at_0_and_its_old_time_stays)
{
    static MK_TASK task;
    static uint64_t stack[256];

    OK(MK_TaskCreate(&task, "old", spin_and_end, (void *)80000, stack,
                     sizeof stack, 1, MK_FIFO));

    uint64_t ended = usage_of("ended").counts;

    MK_ASSERT(MK_TaskCounts(&task) >= 8000 && ended >= MK_TaskCounts(&task));
    OK(MK_TaskCreate(&task, "new", spin_and_end, 0, stack, sizeof stack, 200,
                     MK_FIFO));
    EXPECT(usage_of("new").counts, 0);
    EXPECT(task.t_UsedTicks, 0);
    EXPECT(usage_of("ended").counts, ended);
}

static void between_ticks(void *unused)
{
    (void)unused;
    for (;;) {
        MK_TaskSleep(1);
        spin_tenths_of_a_tick(8);
    }
}

CASE(a_task_between_ticks_is_measured_and_never_sampled)
{
    spawn("hidden", between_ticks, 1);
    MK_TaskSleep(20);

    /* This task runs only when the other is done, so it gets the samples. */
    MK_USAGE hidden = usage_of("hidden");

    EXPECT(hidden.sampled_ticks, 0);

    /* Each round also sleeps, in less than 2000 instructions. */
    EXPECT_NEAR(hidden.counts, 20 * (TICK * 8 / 10 + 100), 21 * 100);
}

CASE(a_task_on_the_ticks_is_sampled_for_time_that_it_did_not_use)
{
    MK_TASK *self = MK_TaskSelf();

    spawn("hidden", between_ticks, 1);
    MK_TaskSleep(1);
    MK_UsageReset();
    while (usage_of("case").sampled_ticks < 20) {
        spin(500);
    }
    MK_ASSERT(MK_TaskCounts(self) < 21 * TICK * 2 / 10);
}

CASE(a_snapshot_is_of_one_instant_under_interrupts)
{
    timer_irq(0, disturb);
    timer_start(397);
    for (int i = 0; i < 300; i++) {
        usage_of("timer"); /* which checks the sum */
    }
    timer_stop();
}

extern const char mk_ring[] __attribute__((weak));

CASE(the_monitor_has_a_row_and_measures_load)
{
    spawn("hidden", between_ticks, 1);
    OK(MK_MonitorStart(50, 0));
    EXPECT(MK_MonitorStart(50, 0), MK_ERR_STATE);
    MK_TaskSleep(MK_MsToTicks(170));
    MK_ASSERT(usage_of("monitor").counts);

    /* A tracing kernel sends when it is idle. */
    MK_ASSERT(mk_ring || usage_of("report").counts);

    /* 80%, and its sleeps; n ticks may hold n +- 1 of its rounds. */
    MK_USAGE hidden = usage_of("hidden");

    EXPECT_NEAR(hidden.load_ppm, 808000, 8000 + 800000 / MK_MsToTicks(50));
    MK_ASSERT(hidden.peak_load_ppm >= hidden.load_ppm);
    MK_UsageReset();
    EXPECT(usage_of("hidden").peak_load_ppm, 0);
}

/* Periods of 4 ticks and a deadline of 2. The fourth job is late. */
static void jobs(void *unused)
{
    static MK_PERIOD period;
    static const uint32_t tenths[] = { 5, 10, 15, 30 };

    (void)unused;
    OK(MK_PeriodStart(&period, 4, 2));

    uint64_t first = MK_TickCount();

    for (unsigned i = 0; i < 4; i++) {
        EXPECT(MK_TickCount(), first + 4 * i);
        spin_tenths_of_a_tick(tenths[i]);
        EXPECT(MK_PeriodWait(), i == 3 ? MK_LATE : MK_OK);
    }
    MK_TaskSuspend(MK_TaskSelf());
}

CASE(jobs_are_timed_and_missed_deadlines_counted)
{
    spawn("periodic", jobs, 1);
    MK_TaskSleep(17);

    /* The kernel's part of a job is less than 1000 instructions. */
    MK_JOBS figures = usage_of("periodic").jobs;

    EXPECT(figures.jobs, 4);
    EXPECT(figures.missed, 1);
    EXPECT_NEAR(figures.cpu.min_counts, TICK / 2 + 50, 50);
    EXPECT_NEAR(figures.cpu.max_counts, TICK * 3 + 50, 50);
    EXPECT_NEAR(figures.cpu.total_counts, TICK * 6 + 200, 200);
    MK_ASSERT(figures.response.max_counts >
              figures.cpu.max_counts + figures.latency.min_counts);

    /* Its fifth job never ends, and the sixth never starts. */
    MK_TaskSleep(7);
    EXPECT(usage_of("periodic").jobs.missed, 3);
}

CASE(switches_are_voluntary_or_forced)
{
    MK_UsageReset();
    MK_TaskSleep(1);
    MK_TaskSleep(1);
    spawn("x", note_name, 1);
    spawn("a", sleep_and_note, 1);
    spin_tenths_of_a_tick(25);

    /* Forced: by two creations, and by the tick that woke the second. */
    MK_USAGE self = usage_of("case");

    EXPECT(self.voluntary_switches, 2);
    EXPECT(self.forced_switches, 3);
}

CASE(a_stopwatch_counts_only_its_caller)
{
    MK_STOPWATCH watch;

    MK_StopwatchStart(&watch);
    MK_TaskSleep(1);
    MK_StopwatchStart(&watch);

    /* Two readings, and a cost that is rounded. */
    EXPECT_NEAR(MK_StopwatchRead(&watch), 0, 2);

    timer_irq(0, slow_handler);
    timer_start(100);
    MK_StopwatchStart(&watch);
    spin(5000);
    EXPECT_NEAR(MK_StopwatchRead(&watch), 500, 3);
}

static void on_spent(MK_TASK *task)
{
    note(*task->t_Account.name);
}

CASE(a_budget_throttles_at_most_a_tick_late)
{
    static MK_BUDGET budget;
    MK_TASK *task = spawn("hog", hog, 200);

    MK_TaskSleep(1);

    uint64_t before = MK_TaskCounts(task);

    OK(MK_BudgetStart(&budget, task, TICK * 5 / 2, 10, true, on_spent));
    EXPECT(MK_BudgetStart(&budget, task, 1, 1, true, NULL), MK_ERR_STATE);
    MK_TaskSleep(29);
    expect_notes("hhh");
    EXPECT(MK_TaskState(task), MK_TASK_THROTTLED);
    EXPECT_NEAR(MK_TaskCounts(task) - before, 3 * 3 * TICK, 3 * TICK / 2);
    OK(MK_BudgetStop(task));
    EXPECT(MK_TaskState(task), MK_TASK_READY);
}

CASE(a_budget_sees_a_task_that_no_tick_does)
{
    static MK_BUDGET budget;

    OK(MK_BudgetStart(&budget, spawn("hidden", between_ticks, 1), TICK * 2, 100,
                      false, on_spent));
    MK_TaskSleep(3);
    expect_notes("");
    MK_TaskSleep(2);
    expect_notes("h");
}

static uint32_t run_instructions;

static void run_that_long(void *unused)
{
    (void)unused;
    spin(run_instructions);
}

/* For a kernel with MK_STATS, whose hooks take under 1000 instructions. */
HOSTED_CASE(statistics)
{
    MK_IRQ *irq = soft_irq("irq", 0, run_that_long);

    MK_TaskSleep(1);
    MK_UsageReset();
    spawn("waiter", hog, 200);
    for (unsigned i = 0; i < 3; i++) {
        run_instructions = i == 1 ? 20000 : 5000;
        MK_IrqEnable(irq);
    }
    EXPECT(usage_of("irq").runs, 3);
    EXPECT_NEAR(usage_of("irq").longest_run_counts, 2000 + 50, 50);

    uint64_t waited = usage_of("waiter").ready_counts;
    uint64_t elapsed = last_snapshot.elapsed_counts;
    uint32_t state = MK_IntDisable();

    spin(TICK * PER_COUNT * 3);
    MK_IntRestore(state);
    waited = usage_of("waiter").ready_counts - waited;
    EXPECT(waited, last_snapshot.elapsed_counts - elapsed);
    EXPECT_NEAR(last_snapshot.longest_masked.counts, 3 * TICK + 50, 50);

    MK_MASKED masked = last_snapshot.longest_masked;

    EXPECT(masked.context, usage_of("case").id);
    EXPECT_NEAR(masked.address - (uintptr_t)statistics, 512, 512);
}

/* The totals' low words run over at each kind of boundary. */
static void spin_and_yield(void *unused)
{
    (void)unused;
    for (;;) {
        spin(1000);
        MK_TaskYield();
    }
}

static void return_at_once(void *unused)
{
    (void)unused;
}

static void near_carry(MK_COUNTERS *counters, uint32_t counts, uint32_t slices)
{
    counters->counts += (uint32_t)(-counts - counters->counts);
    counters->interruptions += (uint32_t)(-slices - counters->interruptions);
    counters->voluntary_switches +=
        (uint32_t)(-slices - counters->voluntary_switches);
}

CASE(totals_carry_into_their_high_words)
{
    MK_COUNTERS *peer =
        &spawn("peer", spin_and_yield, CASE_PRIORITY)->t_Account.counters;
    MK_COUNTERS *handler = &timer_irq(0, return_at_once)->account.counters;

    /* One count short, both run over at once; otherwise each by itself. */
    for (uint32_t counts = 1; counts < 600; counts += 37) {
        uint32_t state = MK_IntDisable();

        *peer = *handler = (MK_COUNTERS){ 0 };
        near_carry(peer, counts, 1 + counts % 2 * (counts > 1));
        near_carry(handler, counts / 16 + 1, 1);
        MK_IntRestore(state);
        timer_start(130);
        for (int round = 0; round < 30; round++) {
            MK_TaskYield();
        }
        timer_stop();
        EXPECT_NEAR(peer->counts, (1ULL << 32) + 3000, 1000);
        EXPECT_NEAR(peer->voluntary_switches, (1ULL << 32) + 28, 2);
        EXPECT(peer->interruptions >> 32, 1);
        EXPECT(handler->counts >> 32, 1);
        EXPECT(handler->voluntary_switches >> 32, 1);
    }
    MK_UsageReset();
}
