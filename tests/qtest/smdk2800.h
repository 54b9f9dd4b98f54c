/*
 * What the tests of the SMDK2800 board share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef QTEST_SMDK2800_H
#define QTEST_SMDK2800_H

#include "qemu/bitops.h"
#include "libqtest-single.h"

/* Literal addresses, so that a mistake in a header cannot pass. */
#define PLLCON      0x10000000
#define CLKCON      0x10000004
#define CLKSLOW     0x10000008
#define LOCKTIME    0x1000000c
#define SWRCON      0x10000010
#define RSTSR       0x10000014
#define SRCPND      0x10020000
#define INTMOD      0x10020004
#define INTMSK      0x10020008
#define IRQPND      0x1002000c
#define FIQPND      0x10020010
#define EXTINTR     0x10100048
#define TMCON(n)    (0x10130000 + (n) * 0x10000)
#define TMDATA(n)   (0x10130004 + (n) * 0x10000)
#define TMCNT(n)    (0x10130008 + (n) * 0x10000)
#define UART(n)     (0x10170000 + (n) * 0x10000)

enum {
    ULCON = 0x00, UCON = 0x04, UFCON = 0x08, UMCON = 0x0c, UTRSTAT = 0x10,
    UERSTAT = 0x14, UFSTAT = 0x18, UMSTAT = 0x1c, UTXH = 0x20, URXH = 0x24,
    UBRDIV = 0x28,
};

#define GPIO_PATH "/machine/soc/gpio"

#define assert_reg(address, value) g_assert_cmphex(readl(address), ==, (value))

/* What boot code does: PCLK becomes 50 MHz, 20 ns a cycle. */
static inline void set_boot_clocks(void)
{
    writel(CLKCON, 0x1ffc);
    writel(PLLCON, 0x5c010);
}

static inline void start_board(const char *arguments)
{
    global_qtest = qtest_initf("-M smdk2800 %s", arguments);
    set_boot_clocks();
}

static inline void start_timer(int n, uint32_t tmcon, uint32_t tmdata)
{
    writel(TMCON(n), 0);
    writel(TMDATA(n), tmdata);
    writel(TMCON(n), tmcon);
}

/* Whether @source has made a request, which this then acknowledges. */
static inline bool take_request(int source)
{
    bool pending = readl(SRCPND) & BIT(source);

    writel(SRCPND, BIT(source));
    return pending;
}

/* The next request of @source comes in exactly @ns, and not 1 ns sooner. */
#define assert_request_in(source, ns)           \
    do {                                        \
        clock_step((ns) - 1);                   \
        g_assert_false(take_request(source));   \
        clock_step(1);                          \
        g_assert_true(take_request(source));    \
    } while (0)

#endif
