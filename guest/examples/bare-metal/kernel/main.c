/* SPDX-License-Identifier: MIT */
/*
 * Two tasks take turns for half a second. A timer preempts them, switch 0
 * toggles an LED, and the console echoes.
 */
#include "../chip.h"
#include "kernel.h"

#define TICKS_PER_LINE 10
#define LINES 5
#define STACK_WORDS 256

static volatile uint32_t ticks;

static void on_tick(void)
{
    ticks++;
    task_yield();
}

static void on_switch(void)
{
    PDATC ^= 1;
    print("switch\n");
}

static void on_receive(void)
{
    while (UTRSTAT & 1) {
        const char text[] = { (char)URXH, '\0' };

        print(text);
    }
}

/* It never gives way, so the other task runs only because the tick preempts. */
static void busy(void)
{
    while (ticks <= LINES * TICKS_PER_LINE) {
    }
    SYSTEM_CALL(SYS_PRINT, "busy is done\n");
}

__attribute__((target("thumb"))) static void polite(void)
{
    for (uint32_t line = 1; line <= LINES; line++) {
        while (ticks < line * TICKS_PER_LINE) {
            SYSTEM_CALL(SYS_YIELD, 0);
        }
        SYSTEM_CALL(SYS_PRINT, "polite has a turn\n");
    }
}

int main(void)
{
    static struct task tasks[2];
    static uint32_t stacks[2][STACK_WORDS] __attribute__((aligned(8)));

    map_memory();
    task_create(&tasks[0], "busy", busy, stacks[0] + STACK_WORDS);
    task_create(&tasks[1], "polite", polite, stacks[1] + STACK_WORDS);

    PDATC = 7; /* the LEDs' pins are outputs, and dark */
    PCONC = 0x15;
    EXTINTR = 2 << 4 * 5; /* F5 interrupts as it falls */
    irq_attach(INT_SWITCH0, on_switch);

    UCON |= 0x180; /* a level, also for fewer bytes than the FIFO's trigger */
    irq_attach(INT_RECEIVE0, on_receive);

    TMDATA = 24 << 16 | 4999; /* 50 MHz / 4 / 25 / 5000 is 100 Hz */
    TMCON = 3;
    irq_attach(INT_TIMER0, on_tick);
    start_tasks();
}
