/*
 * The S3C2800's timers and the clocks that feed them
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "smdk2800.h"

#define SOURCE(n) (14 + (n))

#define RUN     1
#define RUN_INT 3

/* With the divider at 4 and PCLK at 50 MHz. */
#define COUNT_NS 80

static void test_dividers_prescalers_and_reloads(void)
{
    static const unsigned prescalers[] = { 0, 1, 254, 255 };
    static const unsigned reloads[] = { 0, 1, 65534, 65535 };

    start_board("");
    for (int div = 0; div < 4; div++) {
        for (int p = 0; p < ARRAY_SIZE(prescalers); p++) {
            for (int r = 0; r < ARRAY_SIZE(reloads); r++) {
                int64_t period_ns = 20LL * (4 << div) * (prescalers[p] + 1) *
                                    (reloads[r] + 1);

                start_timer(0, RUN_INT | div << 2,
                            prescalers[p] << 16 | reloads[r]);
                assert_request_in(SOURCE(0), period_ns);
                assert_reg(TMCNT(0), reloads[r]);
                assert_request_in(SOURCE(0), period_ns);
            }
        }
    }
    qtest_end();
}

static void test_each_value_lasts_one_count(void)
{
    static const int reloads[] = { 0, 1, 5 };

    start_board("");
    for (int r = 0; r < ARRAY_SIZE(reloads); r++) {
        start_timer(0, RUN, reloads[r]);
        for (int i = 0; i < 20; i++) {
            int count = reloads[r] - i % (reloads[r] + 1);

            assert_reg(TMCNT(0), count);
            clock_step(COUNT_NS - 1);
            g_assert_cmpint(readw(TMCNT(0)), ==, count);
            clock_step(1);
        }
    }
    assert_reg(SRCPND, 0);
    qtest_end();
}

static void test_polling_loses_no_part_of_a_count(void)
{
    start_board("");
    start_timer(0, RUN, 9);
    for (int ns = 0; ns < 5000; ns += 33) {
        assert_reg(TMCNT(0), 9 - ns / COUNT_NS % 10);
        writel(TMCON(0), RUN);
        clock_step(33);
    }
    qtest_end();
}

static void test_new_data_waits_for_the_reload(void)
{
    start_board("");
    start_timer(0, RUN_INT, 99);
    clock_step(30 * COUNT_NS);
    writel(TMDATA(0), 1 << 16 | 9);
    assert_reg(TMCNT(0), 69);
    assert_request_in(SOURCE(0), 70 * COUNT_NS);
    assert_request_in(SOURCE(0), 10 * 2 * COUNT_NS);

    /* Started before its data is written, it first runs the old period. */
    writel(TMCON(1), RUN_INT);
    writel(TMDATA(1), 9);
    assert_request_in(SOURCE(1), COUNT_NS);
    assert_request_in(SOURCE(1), 10 * COUNT_NS);

    /* A reload that nobody has looked at still took the old data. */
    start_timer(2, RUN, 99);
    clock_step(110 * COUNT_NS);
    writel(TMDATA(2), 5);
    assert_reg(TMCNT(2), 89);
    qtest_end();
}

static void test_stop_freezes_and_start_reloads(void)
{
    start_board("");
    start_timer(0, RUN_INT, 99);
    clock_step(30 * COUNT_NS + 50);
    writel(TMCON(0), RUN_INT & ~RUN);
    clock_step(1000 * COUNT_NS);
    assert_reg(TMCNT(0), 69);
    assert_reg(SRCPND, 0);
    writel(TMCON(0), RUN_INT);
    assert_reg(TMCNT(0), 99);
    assert_request_in(SOURCE(0), 100 * COUNT_NS);
    qtest_end();
}

static void test_new_divider_or_pclk_keeps_the_count(void)
{
    start_board("");
    start_timer(0, RUN_INT, 99);
    clock_step(30 * COUNT_NS + 40);
    writel(TMCON(0), RUN_INT | 1 << 2);
    assert_reg(TMCNT(0), 69);
    assert_request_in(SOURCE(0), 69 * 160 + 80);

    clock_step(10 * 160 + 80);
    writel(CLKCON, 0x0ffc);     /* PCLK = HCLK = 100 MHz */
    assert_reg(TMCNT(0), 89);
    assert_request_in(SOURCE(0), 89 * 80 + 40);
    qtest_end();
}

static void test_gate_freezes_the_count(void)
{
    start_board("");
    start_timer(0, RUN_INT, 99);
    clock_step(30 * COUNT_NS);
    writel(CLKCON, 0x1ff8);
    clock_step(1000 * COUNT_NS);
    assert_reg(TMCNT(0), 69);
    writel(CLKCON, 0x1ffc);
    assert_request_in(SOURCE(0), 70 * COUNT_NS);
    qtest_end();
}

static void test_three_at_once(void)
{
    static const int counts[] = { 3, 5, 7 };

    start_board("");
    for (int n = 0; n < 3; n++) {
        start_timer(n, RUN_INT, counts[n] - 1);
    }
    for (int t = 1; t <= 3 * 5 * 7; t++) {
        clock_step(COUNT_NS);
        for (int n = 0; n < 3; n++) {
            g_assert_cmpint(take_request(SOURCE(n)), ==, t % counts[n] == 0);
        }
    }
    qtest_end();
}

/* PCLK is 6 MHz x 100 / 7 / 4, so a period of 65536 is 36700160 / 3 ns. */
static void test_no_drift_in_a_million_periods(void)
{
    int64_t now_ns = 0;

    start_board("");
    writel(PLLCON, 92 << 12 | 5 << 4);
    start_timer(0, RUN_INT, 65535);
    for (int64_t n = 1000000; n < 1000003; n++) {
        int64_t due_ns = DIV_ROUND_UP(n * 36700160, 3);

        clock_step(due_ns - 10 - now_ns);
        take_request(SOURCE(0));
        assert_reg(TMCNT(0), 0);
        assert_request_in(SOURCE(0), 10);
        assert_reg(TMCNT(0), 65535);
        now_ns = due_ns;
    }
    qtest_end();
}

/*
 * A callback for each of these periods would take hours.  As none runs, this
 * is also the case of a callback that is late.
 */
static void test_shortest_period_stays_responsive(void)
{
    start_board("");
    qtest_irq_intercept_in(global_qtest, "/machine/soc/cpu");
    writel(INTMSK, BIT(SOURCE(0)));
    start_timer(0, RUN_INT, 0);
    clock_step(3600 * 1000000000LL);
    g_assert_true(take_request(SOURCE(0)));
    clock_step(COUNT_NS - 1);
    g_assert_false(get_irq(0));
    clock_step(1);
    g_assert_true(get_irq(0));
    qtest_end();
}

static void test_clock_sources(void)
{
    static const struct {
        const char *arguments;
        uint32_t pllcon, clkcon, clkslow;
        int64_t period_ns;      /* of 1200 cycles of PCLK */
    } cases[] = {
        { "", 0, 0x17fc, 0, 400000 },                   /* at reset: 3 MHz */
        { "", 0x5c010, 0x17fc, 0, 12000 },              /* 100 MHz */
        { "", 0x5c013, 0x07fc, 0, 48000 },              /* 25 MHz */
        { "", 0x5c010, 0x07fc, 0x10, 200000 },          /* slow: 6 MHz */
        { "", 0x5c010, 0x1ffc, 0x13, 4800000 },         /* slow: 250 kHz */
        { ",crystal-hz=8000000", 0x5c010, 0x1ffc, 0, 18000 },
        { ",crystal-hz=10000000", 0x5c010, 0x1ffc, 0, 14400 },
    };

    for (int i = 0; i < ARRAY_SIZE(cases); i++) {
        global_qtest = qtest_initf("-M smdk2800%s", cases[i].arguments);
        if (cases[i].pllcon) {
            writel(PLLCON, cases[i].pllcon);
        }
        writel(CLKCON, cases[i].clkcon);
        writel(CLKSLOW, cases[i].clkslow);
        start_timer(0, RUN_INT, 299);
        assert_request_in(SOURCE(0), cases[i].period_ns);
        qtest_end();
    }
}

static void test_stray_read(void)
{
    start_board("-global s3c2800-timer.stray-read=on");
    start_timer(0, RUN, 99);
    assert_reg(TMCNT(0), 99);
    clock_step(100 * COUNT_NS);
    assert_reg(TMCNT(0), 0xffff);
    assert_reg(TMCNT(0), 99);
    clock_step(101 * COUNT_NS);
    assert_reg(TMCNT(0), 98);
    qtest_end();
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    qtest_add_func("/s3c2800/timer/dividers-prescalers-and-reloads",
                   test_dividers_prescalers_and_reloads);
    qtest_add_func("/s3c2800/timer/each-value-lasts-one-count",
                   test_each_value_lasts_one_count);
    qtest_add_func("/s3c2800/timer/polling-loses-no-part-of-a-count",
                   test_polling_loses_no_part_of_a_count);
    qtest_add_func("/s3c2800/timer/new-data-waits-for-the-reload",
                   test_new_data_waits_for_the_reload);
    qtest_add_func("/s3c2800/timer/stop-freezes-and-start-reloads",
                   test_stop_freezes_and_start_reloads);
    qtest_add_func("/s3c2800/timer/new-divider-or-pclk-keeps-the-count",
                   test_new_divider_or_pclk_keeps_the_count);
    qtest_add_func("/s3c2800/timer/gate-freezes-the-count",
                   test_gate_freezes_the_count);
    qtest_add_func("/s3c2800/timer/three-at-once", test_three_at_once);
    qtest_add_func("/s3c2800/timer/no-drift-in-a-million-periods",
                   test_no_drift_in_a_million_periods);
    qtest_add_func("/s3c2800/timer/shortest-period-stays-responsive",
                   test_shortest_period_stays_responsive);
    qtest_add_func("/s3c2800/timer/clock-sources", test_clock_sources);
    qtest_add_func("/s3c2800/timer/stray-read", test_stray_read);

    return g_test_run();
}
