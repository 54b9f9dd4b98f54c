/*
 * What the tests of the Cortex-M boards share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef QTEST_CORTEX_M_H
#define QTEST_CORTEX_M_H

#include "qemu/bitops.h"
#include "qemu/host-utils.h"
#include "libqtest-single.h"

/* Literal addresses, so that a mistake in a header cannot pass. */
#define RAM         0x20000000
#define DWT_CTRL    0xe0001000
#define DWT_CYCCNT  0xe0001004
#define SYST_CSR    0xe000e010
#define SYST_RVR    0xe000e014
#define SYST_CVR    0xe000e018
#define SYST_CALIB  0xe000e01c
#define NVIC_ISPR   0xe000e200
#define NVIC_ICPR   0xe000e280
#define ICSR        0xe000ed04
#define DEMCR       0xe000edfc

#define F4_RCC_CR       0x40023800
#define F4_RCC_PLLCFGR  0x40023804
#define F4_RCC_CFGR     0x40023808

#define TRCENA      BIT(24)
#define PLLON       BIT(24)
#define HSEON       BIT(16)

#define MS      1000000LL
#define SECOND  (1000 * MS)
#define MHZ     1000000

#define assert_reg(address, value) g_assert_cmphex(readl(address), ==, (value))

static inline void start_machine(const char *arguments)
{
    global_qtest = qtest_initf("-M %s", arguments);
}

static inline void start_cyccnt(void)
{
    writel(DEMCR, TRCENA);
    writel(DWT_CYCCNT, 0);
    writel(DWT_CTRL, 1);
}

/* The netduinoplus2's core gets @mhz, from HSI / 16 * N / 2. */
static inline void set_f4_pll(unsigned mhz)
{
    writel(F4_RCC_CFGR, 0);
    writel(F4_RCC_CR, 1);
    writel(F4_RCC_PLLCFGR, 2 * mhz << 6 | 16);
    writel(F4_RCC_CR, 1 | PLLON);
    writel(F4_RCC_CFGR, 2);
}

/* The first whole nanosecond at or after an edge of a clock. */
static inline int64_t ns_of_edge(uint64_t edge, uint32_t hz)
{
    return muldiv64_round_up(edge, SECOND, hz);
}

/* Whether @irq is pending, which it then no longer is. */
static inline bool take_irq(int irq)
{
    bool pending = readl(NVIC_ISPR + irq / 32 * 4) & BIT(irq % 32);

    writel(NVIC_ICPR + irq / 32 * 4, BIT(irq % 32));
    return pending;
}

/* @taken becomes true at the time @ns, and not 1 ns sooner. */
#define assert_comes_at(taken, ns)  \
    do {                            \
        clock_set((ns) - 1);        \
        g_assert_false(taken);      \
        clock_step(1);              \
        g_assert_true(taken);       \
    } while (0)

#define clock_set(ns) qtest_clock_set(global_qtest, ns)

#endif
