/* SPDX-License-Identifier: MIT */
/*
 * The accounting at any tick and any speed of processor, and on a chip with the
 * stray reading. The parameter is the nanoseconds that an instruction takes.
 */
#include "harness.h"

#define TICK MK_CountsPerTick()
#define NS_PER_SECOND 1000000000ULL

/* Timer 2 counts at this pace, whatever the tick. */
#define TIMER_COUNT_NS 80

static uint32_t instructions_in(uint64_t counts)
{
    return MK_CountsToNs(counts) / SETTING.parameter;
}

static uint32_t counts_in(uint32_t instructions)
{
    return instructions * SETTING.parameter * MK_ClockHz() / NS_PER_SECOND;
}

static void work(void *unused)
{
    (void)unused;
    spin(200);
}

static void work_and_yield(void *unused)
{
    for (;;) {
        work(unused);
        MK_TaskYield();
    }
}

/*
 * Moves a reload over an interrupt's two readings, a switch's and the clock's.
 * A reading that is believed wrongly moves time by a tick or more, and the
 * kernel's own paths in a round are under 1500 instructions.
 */
HOSTED_CASE(reload_at_each_boundary)
{
    static MK_TASK task;
    static uint64_t stack[128];
    MK_IRQ *irq = soft_irq("irq", 0, work);
    uint32_t least = counts_in(200), path = counts_in(1500);

    for (uint32_t early = 0; early < 3000; early += 1 + TICK / 3000 * 2) {
        MK_TaskSleep(1);
        OK(MK_TaskCreate(&task, "peer", work_and_yield, NULL, stack,
                         sizeof stack, CASE_PRIORITY, MK_FIFO));

        uint64_t handled = MK_IrqCounts(irq);
        uint64_t reload = (MK_TickCount() + 1) * TICK;

        spin_long(instructions_in(reload - MK_ClockCounts()) - 3000 + early);
        MK_IrqEnable(irq);
        MK_TaskYield();
        EXPECT_NEAR(MK_ClockCounts(), reload, counts_in(3000) + 2 * path);
        EXPECT_NEAR(MK_IrqCounts(irq) - handled, least + path / 2, path / 2);
        EXPECT_NEAR(MK_TaskCounts(&task), least + path / 2, path / 2);
        OK(MK_TaskDelete(&task));
    }
}

/* Timer 2 starts anew after a random delay, so its phase is random. */
static void interrupt_again(void *unused)
{
    (void)unused;
    timer_stop();
    spin(random_below(160));
    timer_start((1000 + random_below(500)) * SETTING.parameter /
                TIMER_COUNT_NS);
}

/*
 * A slice's error has a mean of 0 and a deviation of 0.41 counts, which is 33
 * instructions at the most. Over 20000 slices that leaves 0.23 of an
 * instruction each, so a whole one is a bias.
 */
HOSTED_CASE(mean_error)
{
    const uint32_t instructions = 25000000;
    MK_STOPWATCH watch;

    timer_irq(0, interrupt_again);
    interrupt_again(NULL);
    MK_StopwatchStart(&watch);
    spin_long(instructions);

    uint64_t counts = MK_StopwatchRead(&watch);

    timer_stop();

    uint64_t slices = usage_of("case").slices;

    MK_ASSERT(slices >= 20000);
    EXPECT_NEAR(instructions_in(counts), instructions, slices);
}

static void time_out(void *name)
{
    static MK_SEMAPHORE never;

    OK(MK_SemaphoreCreate(&never, "never", 0, 1));
    EXPECT(MK_SemaphoreGet(&never, 5), MK_ERR_TIMEOUT);
    note_name(name);

    /* Ending takes more than a short tick at a slow speed. */
    MK_TaskSuspend(MK_TaskSelf());
}

static uint64_t late_tick;

static void sleep_past_the_end(void *name)
{
    MK_TaskSleepUntil(late_tick);
    note_name(name);
}

/* For as long as <irtos/clock.h> promises at this tick. */
HOSTED_CASE(masked_to_the_limit)
{
    uint32_t ms = MK_CountsToNs(TICK) >= 500000 ? 10000 : 1300;
    uint64_t counts = MK_UsToCounts(ms * 1000);

    MK_TaskSleep(1);
    late_tick = MK_TickCount() + counts / TICK + 10;
    spawn("timeout", time_out, 1);
    spawn("sleeper", sleep_past_the_end, 1);

    uint32_t instructions = instructions_in(counts);
    uint64_t own = MK_TaskCounts(MK_TaskSelf());
    uint64_t tick = MK_TickCount();
    uint32_t state = MK_IntDisable();

    spin_long(instructions);
    MK_IntRestore(state);
    expect_notes("t");

    /* The calls around the loop take under 1000 instructions. */
    EXPECT_NEAR(MK_TaskCounts(MK_TaskSelf()) - own, counts + counts_in(500),
                counts_in(500) + 4);
    EXPECT_NEAR(MK_TickCount() - tick, counts / TICK, 1);
    MK_TaskSleepUntil(late_tick - 1);
    expect_notes("");
    MK_TaskSleep(1);
    expect_notes("s");
}

static void do_nothing(void *unused)
{
    (void)unused;
}

/* Rounding the calibration may take a count off a total that stands still. */
HOSTED_CASE(jobs_shorter_than_a_count)
{
    static MK_PERIOD period;
    MK_IRQ *irq = soft_irq("irq", 0, do_nothing);

    OK(MK_PeriodStart(&period, 1, 0));
    for (int i = 0; i < 300; i++) {
        if (random_below(2)) {
            MK_IrqEnable(irq);
        }
        OK(MK_PeriodWait());
    }
    MK_ASSERT(usage_of("case").jobs.cpu.max_counts <= counts_in(1000) + 2);
}
