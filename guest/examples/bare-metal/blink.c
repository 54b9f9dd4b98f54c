/* SPDX-License-Identifier: MIT */
/* Counts on the LEDs from a 10 Hz timer interrupt. */
#include "chip.h"

static uint32_t table[4096] __attribute__((aligned(16384)));
static volatile uint32_t ticks;

void on_irq(void)
{
    SRCPND = INT_TIMER0;
    ticks++;
    PDATC = ~ticks;
}

int main(void)
{
    enable_data_cache(table);
    PDATC = 7;
    PCONC = 0x15;
    INTMSK = INT_TIMER0;
    /* 50 MHz / 4 / 250 / 5000 */
    TMDATA = 249 << 16 | 4999;
    TMCON = 3;
    enable_interrupts();

    while (ticks < 3) {
        wait_for_interrupt();
        print_value("tick", ticks);
    }
    return 0;
}
