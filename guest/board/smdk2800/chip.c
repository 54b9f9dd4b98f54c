/* SPDX-License-Identifier: MIT */
/* The S3C2800's clocks, timers and UARTs, as the kernel uses them. */
#include <irtos/driver.h>

#include "../../port/port.h"

#define DEFAULT_CONSOLE_BAUD 115200

/* A shift of n means 2^n times slower than the fastest count, PCLK / 4. */
#define MIN_DIVIDER 4
#define MAX_PRESCALE_SHIFT 8
#define MIN_COARSE_SHIFT 3
#define MAX_COARSE_SHIFT 11

static struct timers {
    uint32_t pclk_hz;
    uint32_t period_counts;
    uint32_t fine_shift;
    uint32_t coarse_shift;
} timers;

static MK_COMPACT void drain(uintptr_t uart)
{
    const uint32_t empty =
        S3C2800_UTRSTAT_TX_EMPTY | S3C2800_UTRSTAT_SHIFTER_EMPTY;

    while ((S3C2800_REG(uart, S3C2800_UTRSTAT) & empty) != empty) {
    }
}

static MK_COMPACT void open_uart(uintptr_t uart)
{
    S3C2800_REG(uart, S3C2800_ULCON) = S3C2800_ULCON_8N1;
    S3C2800_REG(uart, S3C2800_UFCON) = S3C2800_UFCON_ENABLE |
                                       S3C2800_UFCON_TX_TRIGGER(0) |
                                       S3C2800_UFCON_RX_TRIGGER(8);
    S3C2800_REG(uart, S3C2800_UCON) =
        S3C2800_UCON_TX_ON | S3C2800_UCON_TX_LEVEL;
}

MK_COMPACT void mk_board_init(void)
{
    S3C2800_REG(S3C2800_WATCHDOG, S3C2800_WTCON) = S3C2800_WTCON_STOP;
    S3C2800_REG(S3C2800_TIMER(0), S3C2800_TMCON) = 0;
    S3C2800_REG(S3C2800_TIMER(1), S3C2800_TMCON) = 0;
    S3C2800_REG(S3C2800_INTC, S3C2800_INTMSK) = 0;
    S3C2800_REG(S3C2800_INTC, S3C2800_INTMOD) = 0;
    open_uart(MK_BOARD_CONSOLE);
    open_uart(MK_BOARD_REPORT);
    mk_cpu.counter = MK_BOARD_COUNTER;
    mk_cpu.controller = (volatile uint32_t *)S3C2800_INTC;
    if (MK_STATS) {
        mk_span.counter = MK_BOARD_COUNTER;
        mk_span.reload_flag = &MK_BOARD_CONTROLLER(MK_BOARD_REQUESTS);
    }
}

/* From the clock manager's registers. 0 means the board's usual crystal. */
static MK_COLD MK_NOINLINE uint32_t read_pclk_hz(uint32_t crystal_hz)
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

/* Negative if the rate would be more than 5% off. */
static MK_COMPACT int baud_divisor(uint32_t pclk_hz, uint32_t baud)
{
    uint32_t fastest = pclk_hz / 16;
    uint32_t steps = (fastest + baud / 2) / baud;
    uint32_t actual = steps ? fastest / steps : 0;
    uint32_t error = actual > baud ? actual - baud : baud - actual;

    return error > baud / 20 || steps > 0x10000 ? -1 : (int)steps - 1;
}

static MK_COMPACT void set_baud(uintptr_t uart, uint32_t divisor)
{
    drain(uart);
    S3C2800_REG(uart, S3C2800_UBRDIV) = divisor;
}

/* False if the timers cannot make such a tick. 0 asks for the paper's. */
static MK_COMPACT bool plan_timers(struct timers *plan, uint32_t tick_us)
{
    uint32_t counts = TIMEDATA;
    uint32_t shift = 0, coarse_shift = MAX_COARSE_SHIFT;

    if (tick_us) {
        counts = ((uint64_t)tick_us * (plan->pclk_hz / MIN_DIVIDER) + 500000) /
                 1000000;
    }
    while (counts > (uint32_t)TIMEDATA << shift) {
        shift++;
    }
    counts = (counts + (1U << shift >> 1)) >> shift;

    /* Timer 1 goes as slowly as it can and still tell periods apart. */
    while (coarse_shift > MIN_COARSE_SHIFT &&
           counts << shift < 3U << coarse_shift) {
        coarse_shift--;
    }
    plan->period_counts = counts;
    plan->fine_shift = shift;
    plan->coarse_shift = coarse_shift;
    return shift <= MAX_PRESCALE_SHIFT && counts << shift >= 3U << coarse_shift;
}

MK_COMPACT bool mk_board_configure(const MK_CONFIG *config, uint32_t *hz,
                                   mk_counter_ratio *ratio)
{
    struct timers plan;

    plan.pclk_hz = read_pclk_hz(config->crystal_hz);

    int console = baud_divisor(plan.pclk_hz,
                               config->console_baud ?: DEFAULT_CONSOLE_BAUD);
    int report = config->report_baud
                     ? baud_divisor(plan.pclk_hz, config->report_baud)
                     : 0;

    if (console < 0 || report < 0 || !plan_timers(&plan, config->tick_us)) {
        return false;
    }
    timers = plan;
    *hz = plan.pclk_hz / MIN_DIVIDER >> plan.fine_shift;
    *ratio =
        (mk_counter_ratio){ plan.period_counts,
                            plan.coarse_shift - plan.fine_shift, UINT16_MAX };
    set_baud(MK_BOARD_CONSOLE, console);
    set_baud(MK_BOARD_REPORT, report);
    return true;
}

uint32_t MK_PclkHz(void)
{
    return timers.pclk_hz & -(MIN_DIVIDER << timers.fine_shift);
}

static MK_COMPACT void start_timer(uintptr_t timer, uint32_t control,
                                   uint32_t prescale_shift, uint32_t reload)
{
    S3C2800_REG(timer, S3C2800_TMCON) = 0;
    S3C2800_REG(timer, S3C2800_TMDATA) =
        S3C2800_TMDATA_VALUE((1U << prescale_shift) - 1, reload);
    S3C2800_REG(timer, S3C2800_TMCON) = control | S3C2800_TMCON_RUN;
}

MK_COMPACT void mk_board_start_counters(bool ticking)
{
    start_timer(S3C2800_TIMER(1), S3C2800_TMCON_DIV32,
                timers.coarse_shift - MIN_COARSE_SHIFT, UINT16_MAX);
    start_timer(S3C2800_TIMER(0),
                S3C2800_TMCON_DIV4 | (ticking ? S3C2800_TMCON_INT : 0),
                timers.fine_shift, timers.period_counts - 1);
}

MK_COMPACT void mk_board_reset(void)
{
    drain(MK_BOARD_CONSOLE);
    drain(MK_BOARD_REPORT);
    S3C2800_REG(S3C2800_CLKMAN, S3C2800_SWRCON) = S3C2800_SWRCON_RESET;
    for (;;) {
    }
}
