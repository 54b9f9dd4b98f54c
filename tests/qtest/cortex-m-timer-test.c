/*
 * The Cortex-M's SysTick and cycle counter
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cortex-m.h"
#include "migrate.h"

#define ENABLE      1
#define TICKINT     2
#define CORE_CLOCK  4
#define COUNTFLAG   BIT(16)

#define PENDSTCLR   BIT(25)
#define PENDSTSET   BIT(26)

/* The mps2's core has 25 MHz, and its reference clock 1 MHz. */
#define COUNT_NS 40

static void start_systick(uint32_t control, uint32_t reload)
{
    writel(SYST_CSR, 0);
    writel(SYST_RVR, reload);
    writel(SYST_CVR, 0);
    writel(SYST_CSR, control);
}

static bool take_tick(void)
{
    bool pending = readl(ICSR) & PENDSTSET;

    writel(ICSR, PENDSTCLR);
    return pending;
}

/* From a count of 0, the first edge reloads. */
static uint32_t count_after(uint64_t edges, uint32_t reload)
{
    return reload - (edges + reload) % (reload + 1);
}

static void go_on_from_snapshot(const char *machine, int64_t ns)
{
    const char *state;

    clock_set(ns);
    state = save();

    /* The qtest accelerator's clock is not part of the state. */
    global_qtest = qtest_initf("-M %s -incoming defer", machine);
    clock_set(ns);
    load("file:", state);
}

static void test_each_board(void)
{
    static const struct {
        const char *machine;
        uint32_t core_hz, reference_hz;
        bool has_cyccnt;
    } boards[] = {
        { "mps2-an385", 25 * MHZ, MHZ, true },
        { "mps2-an386", 25 * MHZ, MHZ, true },
        { "mps2-an500", 25 * MHZ, MHZ, true },
        { "lm3s6965evb", 12500000, 0, true },
        { "microbit", 16 * MHZ, 0, false },
        { "stm32vldiscovery", 8 * MHZ, MHZ, true },
        { "netduinoplus2", 16 * MHZ, 2 * MHZ, true },
    };

    for (int i = 0; i < ARRAY_SIZE(boards); i++) {
        uint32_t hz = boards[i].core_hz, reference_hz = boards[i].reference_hz;

        start_machine(boards[i].machine);
        start_cyccnt();
        start_systick(ENABLE | TICKINT | CORE_CLOCK, hz / 1000 - 1);
        go_on_from_snapshot(boards[i].machine, MS / 3);
        assert_comes_at(take_tick(), MS);
        assert_reg(DWT_CYCCNT, boards[i].has_cyccnt ? hz / 1000 : 0);

        /* With no reference clock, CLKSOURCE stays 1. */
        start_systick(ENABLE | TICKINT, 999);
        assert_reg(SYST_CSR, reference_hz ? 3 : 7);
        assert_reg(SYST_CALIB, reference_hz ? reference_hz / 100 - 1 : BIT(31));
        assert_comes_at(take_tick(), MS + ns_of_edge(1000, reference_hz ?: hz));
        qtest_end();
    }
}

static void test_count_and_flag_agree(void)
{
    static const uint32_t reloads[] = { 1, 2, 5 };

    start_machine("mps2-an385");
    for (int r = 0; r < ARRAY_SIZE(reloads); r++) {
        start_systick(ENABLE | CORE_CLOCK, reloads[r]);
        for (int edges = 1; edges < 15; edges++) {
            uint32_t count = count_after(edges, reloads[r]);

            clock_step(COUNT_NS - 1);
            assert_reg(SYST_CVR, count_after(edges - 1, reloads[r]));
            g_assert_false(readl(SYST_CSR) & COUNTFLAG);
            clock_step(1);
            assert_reg(SYST_CVR, count);
            g_assert_cmpint(!!(readl(SYST_CSR) & COUNTFLAG), ==, !count);
        }
    }
    g_assert_false(take_tick());
    qtest_end();
}

/* None of these clocks has a whole number of nanoseconds in a tick. */
static void test_no_drift(void)
{
    static const unsigned clocks_mhz[] = { 168, 72, 97 };
    const uint32_t reload = 10006;
    const int64_t day_ns = 86400 * SECOND;

    for (int i = 0; i < 2 * ARRAY_SIZE(clocks_mhz); i++) {
        uint32_t source = i % 2 ? CORE_CLOCK : 0;
        uint32_t core_hz = clocks_mhz[i / 2] * MHZ;
        uint32_t hz = source ? core_hz : core_hz / 8;
        uint64_t ticks = 86400ULL * hz / (reload + 1) + 1;

        start_machine("netduinoplus2");
        set_f4_pll(clocks_mhz[i / 2]);
        start_cyccnt();
        start_systick(ENABLE | TICKINT | source, reload);
        clock_set(ns_of_edge(2000 * (reload + 1), hz));
        g_assert_true(take_tick());
        assert_comes_at(take_tick(), ns_of_edge(2001 * (reload + 1), hz));

        writel(SYST_CSR, ENABLE | source);
        clock_set(day_ns);
        assert_reg(SYST_CVR, count_after(86400ULL * hz, reload));
        assert_reg(DWT_CYCCNT, (uint32_t)(86400ULL * core_hz));
        writel(SYST_CSR, ENABLE | TICKINT | source);
        assert_comes_at(take_tick(), ns_of_edge(ticks * (reload + 1), hz));
        qtest_end();
    }
}

static void test_polling_loses_no_part_of_a_count(void)
{
    start_machine("netduinoplus2");
    set_f4_pll(168);
    start_systick(ENABLE | CORE_CLOCK, 9);
    for (int ns = 0; ns < 400; ns += 5) {
        assert_reg(SYST_CVR, count_after(ns * 168 / 1000, 9));
        writel(SYST_CSR, ENABLE | CORE_CLOCK);
        writel(SYST_RVR, 9);
        clock_step(5);
    }
    qtest_end();
}

static void test_writes_in_mid_count(void)
{
    start_machine("mps2-an385");
    start_systick(ENABLE | TICKINT | CORE_CLOCK, 99);

    /* A new reload waits for its turn, and has 24 bits. */
    clock_set(30 * COUNT_NS);
    writel(SYST_RVR, 0xff000009);
    assert_comes_at(take_tick(), 100 * COUNT_NS);
    assert_comes_at(take_tick(), 110 * COUNT_NS);

    /* Writing the count clears it and the flag, and makes no exception. */
    clock_set(115 * COUNT_NS);
    writel(SYST_CVR, 1234);
    assert_reg(SYST_CSR, ENABLE | TICKINT | CORE_CLOCK);
    assert_comes_at(take_tick(), 125 * COUNT_NS);

    /* A stopped counter keeps its count. */
    clock_set(128 * COUNT_NS);
    writel(SYST_CSR, TICKINT | CORE_CLOCK);
    clock_set(1000 * COUNT_NS);
    assert_reg(SYST_CVR, 7);
    writel(SYST_CSR, ENABLE | TICKINT | CORE_CLOCK);

    /* A reload of 0 stops it after that count, until there is another. */
    writel(SYST_RVR, 0);
    assert_comes_at(take_tick(), 1007 * COUNT_NS);
    clock_set(2000 * COUNT_NS);
    writel(SYST_RVR, 4);
    assert_comes_at(take_tick(), 2005 * COUNT_NS);
    qtest_end();
}

static void test_clock_changes_in_mid_count(void)
{
    start_machine("netduinoplus2");
    start_cyccnt();
    start_systick(ENABLE | TICKINT | CORE_CLOCK, 99999);

    /* 16,000 counts at 16 MHz, and the rest at 168 MHz. */
    clock_set(MS);
    set_f4_pll(168);
    assert_reg(SYST_CVR, 84000);
    assert_comes_at(take_tick(), MS + MS / 2);
    assert_reg(DWT_CYCCNT, 100000);

    /* 84,000 at 168 MHz, 10,500 at an eighth of it, and 5,500 at 2 MHz. */
    clock_set(2 * MS);
    writel(SYST_CSR, ENABLE | TICKINT);
    clock_set(2 * MS + MS / 2);
    writel(F4_RCC_CFGR, 0);
    assert_comes_at(take_tick(), 2 * MS + MS / 2 + 5500 * 500);
    qtest_end();
}

static void test_cyccnt_needs_both_enables(void)
{
    start_machine("mps2-an385");
    assert_reg(DEMCR, 0);
    g_assert_false(readl(DWT_CTRL) & BIT(25));
    writel(DWT_CTRL, 1);
    clock_step(100 * COUNT_NS);
    writel(DEMCR, TRCENA);
    clock_step(7 * COUNT_NS);
    writel(DWT_CTRL, 0);
    clock_step(100 * COUNT_NS);
    assert_reg(DWT_CYCCNT, 7);

    writel(DWT_CYCCNT, UINT32_MAX - 1);
    writel(DWT_CTRL, 1);
    clock_step(5 * COUNT_NS);
    assert_reg(DWT_CYCCNT, 3);

    qtest_system_reset(global_qtest);
    clock_step(5 * COUNT_NS);
    assert_reg(DWT_CYCCNT, 0);
    qtest_end();
}

static void test_snapshot(void)
{
    start_machine("netduinoplus2");
    set_f4_pll(168);
    start_cyccnt();
    start_systick(ENABLE | TICKINT, 10006);
    go_on_from_snapshot("netduinoplus2", 123457);
    assert_comes_at(take_tick(), ns_of_edge(10007, 21 * MHZ));
    clock_set(MS);
    assert_reg(DWT_CYCCNT, 168000);
    writel(F4_RCC_CFGR, 0);
    clock_set(2 * MS);
    assert_reg(DWT_CYCCNT, 168000 + 16000);
    assert_reg(SYST_CVR, count_after(21000 + 2000, 10006));
    qtest_end();
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    qtest_add_func("/cortex-m/timer/each-board", test_each_board);
    qtest_add_func("/cortex-m/timer/count-and-flag", test_count_and_flag_agree);
    qtest_add_func("/cortex-m/timer/no-drift", test_no_drift);
    qtest_add_func("/cortex-m/timer/polling",
                   test_polling_loses_no_part_of_a_count);
    qtest_add_func("/cortex-m/timer/writes", test_writes_in_mid_count);
    qtest_add_func("/cortex-m/timer/clock-changes",
                   test_clock_changes_in_mid_count);
    qtest_add_func("/cortex-m/timer/cyccnt", test_cyccnt_needs_both_enables);
    qtest_add_func("/cortex-m/timer/snapshot", test_snapshot);
    return g_test_run();
}
