/*
 * The STM32F1's and STM32F4's clocks, flash interface and timers
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cortex-m.h"
#include "migrate.h"

#define F1_RCC_CR       0x40021000
#define F1_RCC_CFGR     0x40021004
#define F1_RCC_CFGR2    0x4002102c
#define F1_FLASH_ACR    0x40022000
#define F4_RCC_BDCR     0x40023870
#define F4_RCC_CSR      0x40023874
#define F4_FLASH_ACR    0x40023c00
#define PWR_CR          0x40007000
#define PWR_CSR         0x40007004

#define HSERDY      BIT(17)
#define PLLRDY      BIT(25)
#define SWS(cfgr)   (readl(cfgr) >> 2 & 3)

#define TIM2        0x40000000
#define TIM3        0x40000400
#define TIM6        0x40001000
#define F1_TIM1     0x40012c00
#define F4_TIM1     0x40010000
#define F4_TIM10    0x40014400

enum {
    CR1 = 0x00, DIER = 0x0c, SR = 0x10, EGR = 0x14, CNT = 0x24, PSC = 0x28,
    ARR = 0x2c, RCR = 0x30, CCR1 = 0x34,
};
enum { CEN = 1, URS = 4, OPM = 8, DOWN = 0x10, CENTRED = 0x60, ARPE = 0x80 };
enum { UPDATE = 1, COMPARE1 = 2 };

static uint32_t core_hz(void)
{
    start_cyccnt();
    clock_step(SECOND);
    return readl(DWT_CYCCNT);
}

static void test_f1_clocks(void)
{
    start_machine("stm32vldiscovery");
    assert_reg(F1_RCC_CR, 0x83);
    g_assert_cmpuint(core_hz(), ==, 8 * MHZ);

    /* HSI / 2 * 6 */
    writel(F1_RCC_CFGR, 4 << 18 | 2);
    g_assert_cmpuint(SWS(F1_RCC_CFGR), ==, 0);
    writel(F1_RCC_CR, 1 | PLLON);
    g_assert_cmpuint(SWS(F1_RCC_CFGR), ==, 2);
    g_assert_cmpuint(core_hz(), ==, 24 * MHZ);

    /* HSE / 4 * 9, of which AHB takes half.  PLLXTPRE is PREDIV1's bit 0. */
    writel(F1_RCC_CFGR, 0);
    writel(F1_RCC_CR, 1 | HSEON);
    writel(F1_RCC_CFGR2, 2);
    writel(F1_RCC_CFGR, 7 << 18 | 3 << 16 | 8 << 4 | 2);
    assert_reg(F1_RCC_CFGR2, 3);
    writel(F1_RCC_CR, HSEON | PLLON);
    g_assert_cmpuint(core_hz(), ==, 9 * MHZ);

    qtest_system_reset(global_qtest);
    g_assert_cmpuint(core_hz(), ==, 8 * MHZ);
    qtest_end();
}

static void test_f4_clocks(void)
{
    static const uint32_t pllcfgr = BIT(22) | 1 << 16 | 336 << 6 | 8;

    start_machine("netduinoplus2,crystal-hz=8000000");
    assert_reg(F4_RCC_PLLCFGR, 0x24003010);

    /* ST's libraries write single bytes, and single bits by their aliases. */
    writeb(F4_RCC_CR + 2, 1);
    assert_reg(F4_RCC_CR, 0x83 | HSEON | HSERDY);
    writel(F4_RCC_CFGR, 1);
    g_assert_cmpuint(core_hz(), ==, 8 * MHZ);
    writel(F4_RCC_PLLCFGR, pllcfgr);
    writel(0x42470060, 1);
    g_assert_true(readl(F4_RCC_CR) & PLLRDY);
    writel(F4_RCC_CFGR, 2);
    g_assert_cmpuint(core_hz(), ==, 84 * MHZ);

    /* What drives the core can be neither changed nor stopped. */
    writel(F4_RCC_PLLCFGR, 0);
    assert_reg(F4_RCC_PLLCFGR, pllcfgr);
    writel(F4_RCC_CR, 0);
    assert_reg(F4_RCC_CR, HSEON | HSERDY | PLLON | PLLRDY);

    /* There is no division by 32. */
    writel(F4_RCC_CFGR, 12 << 4 | 2);
    g_assert_cmpuint(core_hz(), ==, 84 * MHZ / 64);

    writel(F4_RCC_BDCR, 1);
    assert_reg(F4_RCC_BDCR, 3);
    writel(F4_RCC_CSR, BIT(24) | 1);
    assert_reg(F4_RCC_CSR, 3);
    qtest_end();
}

static void test_what_never_gets_ready(void)
{
    start_machine("netduinoplus2,crystal-hz=0");
    writel(F4_RCC_PLLCFGR, BIT(22) | 336 << 6 | 8);
    writel(F4_RCC_CR, 1 | HSEON | PLLON);
    assert_reg(F4_RCC_CR, 3 | HSEON | PLLON);
    writel(F4_RCC_CR, 1);
    writel(F4_RCC_PLLCFGR, 336 << 6);
    writel(F4_RCC_CR, 1 | PLLON);
    for (int source = 1; source < 4; source++) {
        writel(F4_RCC_CFGR, source);
        g_assert_cmpuint(SWS(F4_RCC_CFGR), ==, 0);
    }
    g_assert_cmpuint(core_hz(), ==, 16 * MHZ);
    qtest_end();
}

static void test_flash_and_power(void)
{
    start_machine("netduinoplus2");
    writeb(F4_FLASH_ACR, 5);
    writel(F4_FLASH_ACR, readl(F4_FLASH_ACR) | 0x700);
    assert_reg(F4_FLASH_ACR, 0x705);
    assert_reg(PWR_CSR, BIT(14));
    writel(PWR_CR, 0x34100);
    assert_reg(PWR_CR, 0x34100);
    writel(PWR_CSR, BIT(9));
    assert_reg(PWR_CSR, 0x34208);
    qtest_end();

    /* PRFTBS shows PRFTBE. */
    start_machine("stm32vldiscovery");
    writel(F1_FLASH_ACR, 0x12);
    assert_reg(F1_FLASH_ACR, 0x32);
    writel(F1_FLASH_ACR, 0x21);
    assert_reg(F1_FLASH_ACR, 0x01);
    qtest_end();
}

static void start_tim(uint32_t tim, uint32_t cr1, uint32_t psc, uint32_t arr)
{
    writel(tim + CR1, (cr1 & ~CEN) | URS);
    writel(tim + PSC, psc);
    writel(tim + ARR, arr);
    writel(tim + EGR, UPDATE);
    writel(tim + CR1, cr1 | CEN);
}

/* The NVIC is asked first, as reading the timer would bring it up to date. */
static bool take_tim(uint32_t tim, int irq)
{
    bool pending = take_irq(irq);

    writel(tim + SR, 0);
    take_irq(irq);
    return pending;
}

static void test_timers_follow_their_bus(void)
{
    /* APB1 has a quarter of 168 MHz, and APB2 half. */
    start_machine("netduinoplus2");
    set_f4_pll(168);
    writel(F4_RCC_CFGR, 4 << 13 | 5 << 10 | 2);
    start_tim(TIM6, 0, 83, 999);
    start_tim(F4_TIM10, 0, 0, 10006);
    start_tim(TIM2, 0, 0, UINT32_MAX);
    writel(TIM6 + DIER, UPDATE);
    writel(F4_TIM10 + DIER, UPDATE);
    assert_comes_at(take_tim(F4_TIM10, 25), ns_of_edge(10007, 168 * MHZ));
    assert_comes_at(take_tim(TIM6, 54), MS);

    clock_set(3600 * SECOND + MS / 4);
    assert_reg(TIM6 + CNT, 250);
    assert_reg(TIM2 + CNT, (uint32_t)(3600ULL * 84 * MHZ + 21000));
    g_assert_true(take_tim(TIM6, 54));
    assert_comes_at(take_tim(TIM6, 54), 3600 * SECOND + MS);
    qtest_end();
}

/* At the F1's first 8 MHz, a prescaler of 7 gives a count of 1 us. */
static void test_ways_to_count(void)
{
    static const struct {
        uint32_t cr1;
        const char *counts;
    } ways[] = {
        { 0, "0123012301" },
        { DOWN, "3210321032" },
        { CENTRED, "0123210123" },
        { OPM, "0123000000" },
    };

    start_machine("stm32vldiscovery");
    for (int i = 0; i < ARRAY_SIZE(ways); i++) {
        start_tim(TIM3, ways[i].cr1, 7, 3);
        for (int us = 0; ways[i].counts[us]; us++) {
            assert_reg(TIM3 + CNT, ways[i].counts[us] - '0');
            clock_step(1000);
        }

        /* Each repeats in 12 counts. */
        clock_step(12 * SECOND - 1000);
        assert_reg(TIM3 + CNT, ways[i].counts[9] - '0');
    }
    qtest_end();
}

static void test_shadows_repeats_and_compares(void)
{
    start_machine("stm32vldiscovery");
    writel(F1_TIM1 + RCR, 2);
    writel(F1_TIM1 + CCR1, 40);
    start_tim(F1_TIM1, ARPE, 7, 99);
    writel(F1_TIM1 + DIER, UPDATE | COMPARE1);
    writel(F1_TIM1 + ARR, 49);
    writel(F1_TIM1 + PSC, 15);
    assert_comes_at(take_tim(F1_TIM1, 27), 40000);
    assert_comes_at(take_tim(F1_TIM1, 27), 140000);
    assert_comes_at(take_tim(F1_TIM1, 27), 240000);
    assert_comes_at(take_tim(F1_TIM1, 25), 300000);
    assert_comes_at(take_tim(F1_TIM1, 27), 380000);
    assert_comes_at(take_tim(F1_TIM1, 25), 600000);

    /* With no shadow, a reload below the count lets it run round. */
    start_tim(TIM3, 0, 7, 99);
    writel(TIM3 + DIER, UPDATE);
    clock_step(50000);
    writel(TIM3 + ARR, 9);
    assert_comes_at(take_tim(TIM3, 29), 600000 + (65536 + 10) * 1000);
    qtest_end();
}

static void test_snapshot(void)
{
    const char *state;

    start_machine("netduinoplus2");
    set_f4_pll(168);
    writel(F4_FLASH_ACR, 0x705);
    start_tim(F4_TIM1, 0, 6, 10006);
    writel(F4_TIM1 + DIER, UPDATE);
    clock_set(123457);
    state = save();

    start_machine("netduinoplus2 -incoming defer");
    clock_set(123457);
    load("file:", state);
    assert_reg(F4_FLASH_ACR, 0x705);
    assert_comes_at(take_tim(F4_TIM1, 25), ns_of_edge(7 * 10007, 168 * MHZ));
    qtest_end();
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    qtest_add_func("/stm32/f1-clocks", test_f1_clocks);
    qtest_add_func("/stm32/f4-clocks", test_f4_clocks);
    qtest_add_func("/stm32/never-ready", test_what_never_gets_ready);
    qtest_add_func("/stm32/flash-and-power", test_flash_and_power);
    qtest_add_func("/stm32/timer-clocks", test_timers_follow_their_bus);
    qtest_add_func("/stm32/ways-to-count", test_ways_to_count);
    qtest_add_func("/stm32/timer-events", test_shadows_repeats_and_compares);
    qtest_add_func("/stm32/snapshot", test_snapshot);
    return g_test_run();
}
