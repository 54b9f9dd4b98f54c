/* SPDX-License-Identifier: MIT */
/* The S3C2800's clocks, timers and UARTs, as the kernel uses them. */
#include "board.h"

static MK_THUMB void drain(uintptr_t uart)
{
    const uint32_t empty =
        S3C2800_UTRSTAT_TX_EMPTY | S3C2800_UTRSTAT_SHIFTER_EMPTY;

    while ((S3C2800_REG(uart, S3C2800_UTRSTAT) & empty) != empty) {
    }
}

static MK_THUMB void open_uart(uintptr_t uart)
{
    S3C2800_REG(uart, S3C2800_ULCON) = S3C2800_ULCON_8N1;
    S3C2800_REG(uart, S3C2800_UFCON) = S3C2800_UFCON_ENABLE |
                                       S3C2800_UFCON_TX_TRIGGER(0) |
                                       S3C2800_UFCON_RX_TRIGGER(8);
    S3C2800_REG(uart, S3C2800_UCON) =
        S3C2800_UCON_TX_ON | S3C2800_UCON_TX_LEVEL;
}

MK_THUMB void mk_board_init(void)
{
    S3C2800_REG(S3C2800_WATCHDOG, S3C2800_WTCON) = S3C2800_WTCON_STOP;
    S3C2800_REG(S3C2800_TIMER(0), S3C2800_TMCON) = 0;
    S3C2800_REG(S3C2800_TIMER(1), S3C2800_TMCON) = 0;
    S3C2800_REG(S3C2800_INTC, S3C2800_INTMSK) = 0;
    S3C2800_REG(S3C2800_INTC, S3C2800_INTMOD) = 0;
    open_uart(MK_BOARD_CONSOLE);
    open_uart(MK_BOARD_REPORT);
}

MK_COLD uint32_t mk_board_pclk_hz(uint32_t crystal_hz)
{
    uint32_t pll = S3C2800_REG(S3C2800_CLKMAN, S3C2800_PLLCON);
    uint32_t control = S3C2800_REG(S3C2800_CLKMAN, S3C2800_CLKCON);
    uint32_t halvings = S3C2800_PLLCON_S(pll) +
                        !!(control & S3C2800_CLKCON_HCLK_HALF) +
                        !!(control & S3C2800_CLKCON_PCLK_HALF);

    return (uint64_t)(crystal_hz ? crystal_hz : SMDK2800_CRYSTAL_HZ) *
           (S3C2800_PLLCON_M(pll) + 8) /
           ((S3C2800_PLLCON_P(pll) + 2) << halvings);
}

MK_THUMB int mk_board_baud_divisor(uint32_t pclk_hz, uint32_t baud)
{
    uint32_t fastest = pclk_hz / 16;
    uint32_t steps = (fastest + baud / 2) / baud;
    uint32_t actual = steps ? fastest / steps : 0;
    uint32_t error = actual > baud ? actual - baud : baud - actual;

    return error > baud / 20 || steps > 0x10000 ? -1 : (int)steps - 1;
}

MK_THUMB void mk_board_set_baud(uintptr_t uart, uint32_t divisor)
{
    drain(uart);
    S3C2800_REG(uart, S3C2800_UBRDIV) = divisor;
}

static MK_THUMB void start_timer(uintptr_t timer, uint32_t control,
                                 uint32_t prescale_shift, uint32_t reload)
{
    S3C2800_REG(timer, S3C2800_TMCON) = 0;
    S3C2800_REG(timer, S3C2800_TMDATA) =
        S3C2800_TMDATA_VALUE((1U << prescale_shift) - 1, reload);
    S3C2800_REG(timer, S3C2800_TMCON) = control | S3C2800_TMCON_RUN;
}

MK_THUMB void mk_board_start_counters(mk_counter_ratio ratio,
                                      uint32_t prescale_shift, bool ticking)
{
    start_timer(S3C2800_TIMER(1), S3C2800_TMCON_DIV32,
                prescale_shift + ratio.coarse_shift - MK_BOARD_MIN_COARSE_SHIFT,
                UINT16_MAX);
    start_timer(S3C2800_TIMER(0),
                S3C2800_TMCON_DIV4 | (ticking ? S3C2800_TMCON_INT : 0),
                prescale_shift, ratio.period_counts - 1);
}

MK_THUMB void mk_board_reset(void)
{
    drain(MK_BOARD_CONSOLE);
    drain(MK_BOARD_REPORT);
    S3C2800_REG(S3C2800_CLKMAN, S3C2800_SWRCON) = S3C2800_SWRCON_RESET;
    for (;;) {
    }
}
