/* SPDX-License-Identifier: MIT */
/*
 * Timer 2. The hardware always reloads, so a one-shot is a period whose first
 * interrupt stops the timer.
 */
#include <irtos/clock.h>
#include <irtos/driver.h>
#include <irtos/interrupt.h>
#include <irtos/timer2.h>
#include <s3c2800/regs.h>

#include "timer2-setting.h"

#define TIMER2_REG(offset) S3C2800_REG(S3C2800_TIMER(2), offset)
#define TIMER2_SOURCE S3C2800_INT_TIMER(2)

static struct {
    MK_IRQ irq;
    void (*handler)(void *argument);
    uint32_t cycles; /* of PCLK in the interval; 0 when stopped */
    bool once;

    /*
     * A higher handler may restart the timer after the kernel has taken its
     * request, and before on_timer2() runs. The timer has no status bit to tell
     * that request from the new one, so a start from a handler notes when the
     * new one is due. Otherwise this is 0.
     */
    uint64_t due_counts;
} timer2;

static void drop_timer2_request(void)
{
    S3C2800_REG(S3C2800_INTC, S3C2800_SRCPND) = 1U << TIMER2_SOURCE;
}

/* With interrupts off. */
static void halt_timer2(void)
{
    TIMER2_REG(S3C2800_TMCON) = 0;
    drop_timer2_request();
    timer2.cycles = 0;
}

static void on_timer2(void *argument)
{
    uint32_t state = MK_IntDisable();
    bool due = timer2.cycles &&
               (!timer2.due_counts || MK_ClockCounts() >= timer2.due_counts);

    if (due && timer2.once) {
        halt_timer2();
    }
    if (due) {
        timer2.due_counts = 0;
    }
    MK_IntRestore(state);
    if (due) {
        timer2.handler(argument);
    }
}

MK_STATUS MK_Timer2Attach(const char *name, unsigned priority,
                          void (*handler)(void *argument), void *argument)
{
    MK_STATUS status = handler ? MK_IrqAttach(&timer2.irq, name, TIMER2_SOURCE,
                                              priority, 0, on_timer2, argument)
                               : MK_ERR_ARGUMENT;

    if (status == MK_OK) {
        uint32_t state = MK_IntDisable();

        halt_timer2();
        timer2.handler = handler;
        MK_IrqEnable(&timer2.irq);
        MK_IntRestore(state);
    }
    return status;
}

static uint32_t divider_bits(uint32_t divider)
{
    return divider == 4    ? S3C2800_TMCON_DIV4
           : divider == 8  ? S3C2800_TMCON_DIV8
           : divider == 16 ? S3C2800_TMCON_DIV16
                           : S3C2800_TMCON_DIV32;
}

static MK_STATUS start_timer2(uint32_t us, bool once)
{
    uint32_t cycles = mk_timer2_us_to_cycles(us, MK_PclkHz());

    if (!timer2.handler) {
        return MK_ERR_STATE;
    }
    if (!cycles) {
        return MK_ERR_ARGUMENT;
    }

    mk_timer2_setting setting =
        once ? mk_timer2_at_least(cycles) : mk_timer2_nearest(cycles);
    uint64_t due_counts = 0;

    cycles = mk_timer2_cycles(setting);
    if (MK_CountNesting) {
        due_counts = MK_ClockCounts() + cycles / (MK_PclkHz() / MK_ClockHz());
    }

    uint32_t state = MK_IntDisable();

    halt_timer2();
    timer2.cycles = cycles;
    timer2.once = once;
    timer2.due_counts = due_counts;
    TIMER2_REG(S3C2800_TMDATA) =
        S3C2800_TMDATA_VALUE(setting.prescale - 1, setting.counts - 1);
    TIMER2_REG(S3C2800_TMCON) =
        divider_bits(setting.divider) | S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
    MK_IntRestore(state);
    return MK_OK;
}

MK_STATUS MK_Timer2StartPeriodic(uint32_t period_us)
{
    return start_timer2(period_us, false);
}

MK_STATUS MK_Timer2StartOnce(uint32_t delay_us)
{
    return start_timer2(delay_us, true);
}

/* Without a handler of ours, the timer may be another driver's. */
void MK_Timer2Stop(void)
{
    uint32_t state = MK_IntDisable();

    if (timer2.handler) {
        halt_timer2();
    }
    MK_IntRestore(state);
}

uint64_t MK_Timer2IntervalNs(void)
{
    return (uint64_t)timer2.cycles * 1000000000 / MK_PclkHz();
}
