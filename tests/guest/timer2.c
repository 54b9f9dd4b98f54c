/* SPDX-License-Identifier: MIT */
/* Timer 2's driver, against the kernel's clock. */
#include "harness.h"

/* From the call that starts the timer to its handler, less the interval. */
#define LATENCY_NS 10000

static volatile unsigned expiries;
static volatile uint64_t first_ns, last_ns;

static uint64_t now_ns(void)
{
    return MK_CountsToNs(MK_ClockCounts());
}

static void on_expiry(void *unused)
{
    (void)unused;
    last_ns = now_ns();
    if (!expiries++) {
        first_ns = last_ns;
    }
}

static void sleep_us(uint32_t us)
{
    MK_TaskSleep(MK_MsToTicks(us / 1000 + 1) + 1);
}

CASE(timer2_refuses)
{
    EXPECT(MK_Timer2StartOnce(1), MK_ERR_STATE);
    EXPECT(MK_Timer2Attach("timer", 0, NULL, NULL), MK_ERR_ARGUMENT);
    OK(MK_Timer2Attach("timer", 0, on_expiry, NULL));
    OK(MK_Timer2StartPeriodic(1000));
    EXPECT(MK_Timer2Attach("timer", 0, on_expiry, NULL), MK_ERR_STATE);
    EXPECT(MK_Timer2StartPeriodic(0), MK_ERR_ARGUMENT);
    EXPECT(MK_Timer2StartOnce(10737419), MK_ERR_ARGUMENT);
    EXPECT(MK_Timer2IntervalNs(), 1000000);
    sleep_us(1000);
    MK_ASSERT(expiries);
}

/* Between them these need each divider. */
CASE(periods_do_not_drift)
{
    static const uint32_t periods_us[] = { 60,      6000,    1200000,
                                           1920000, 3840000, 7680000 };

    OK(MK_Timer2Attach("timer", 0, on_expiry, NULL));
    for (size_t i = 0; i < sizeof periods_us / sizeof *periods_us; i++) {
        expiries = 0;
        OK(MK_Timer2StartPeriodic(periods_us[i]));
        EXPECT(MK_Timer2IntervalNs(), periods_us[i] * 1000LL);
        sleep_us(2 * periods_us[i]);
        MK_Timer2Stop();
        MK_ASSERT(expiries >= 2);
        EXPECT_NEAR(last_ns - first_ns, (expiries - 1) * 1000LL * periods_us[i],
                    3000);
    }
}

CASE(a_one_shot_comes_once_and_never_early)
{
    static const uint32_t delays_us[] = { 1, 2, 33, 5242, 5243, 99999 };

    OK(MK_Timer2Attach("timer", 0, on_expiry, NULL));
    for (size_t i = 0; i < sizeof delays_us / sizeof *delays_us; i++) {
        uint64_t due_ns = now_ns() + delays_us[i] * 1000LL;

        expiries = 0;
        OK(MK_Timer2StartOnce(delays_us[i]));
        sleep_us(3 * delays_us[i]);
        EXPECT(expiries, 1);
        EXPECT_NEAR(last_ns - due_ns, LATENCY_NS, LATENCY_NS);
        EXPECT(MK_Timer2IntervalNs(), 0);
    }
}

CASE(a_waiting_interrupt_is_dropped)
{
    OK(MK_Timer2Attach("timer", 0, on_expiry, NULL));
    for (int restart = 0; restart < 2; restart++) {
        uint32_t state = MK_IntDisable();

        OK(MK_Timer2StartPeriodic(10));
        spin(5000);
        if (restart) {
            OK(MK_Timer2StartOnce(1000000));
        } else {
            MK_Timer2Stop();
        }
        MK_IntRestore(state);
        sleep_us(1000);
        EXPECT(expiries, 0);
    }
}

/*
 * The host makes pairs of edges. F0 starts a one-shot of 20 us. F1 comes at
 * each instruction around its end, and starts one of 100 us, which must come.
 */

static volatile uint64_t restart_due_ns;
static volatile unsigned restarts;

static void on_first_edge(void *unused)
{
    (void)unused;
    MK_ASSERT(last_ns >= restart_due_ns);
    MK_Timer2StartOnce(20);
}

static void on_second_edge(void *unused)
{
    (void)unused;
    restarts++;
    restart_due_ns = now_ns() + 100000;
    MK_Timer2StartOnce(100);
}

HOSTED_CASE(restart_from_a_higher_handler)
{
    static MK_IRQ first, second;

    OK(MK_Timer2Attach("timer", 1, on_expiry, NULL));
    OK(MK_GpioAttach(&first, "first", MK_PIN('F', 0), MK_GPIO_BOTH_EDGES, 0,
                     on_first_edge, NULL));
    OK(MK_GpioAttach(&second, "second", MK_PIN('F', 1), MK_GPIO_BOTH_EDGES, 0,
                     on_second_edge, NULL));
    while (restarts < SETTING.parameter) {
        MK_TaskSleep(1);
    }

    /* Some of the first one-shots came before their restart, and some not. */
    MK_ASSERT(expiries > restarts + 10 && expiries < 2 * restarts - 10);
}
