/* SPDX-License-Identifier: MIT */
/*
 * On an STM32F4 at 168 MHz, SysTick, CYCCNT and TIM2 must count the same
 * cycles, before and after each sleep. The status is negative if they do not,
 * and otherwise the cycles in a round of spin().
 */
#include "semihosting.h"

#define DWT_CTRL REGISTER(0xE0001000)
#define DWT_CYCCNT REGISTER(0xE0001004)
#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define FLASH_ACR REGISTER(0x40023C00)
#define TIM2_CR1 REGISTER(0x40000000)
#define TIM2_CNT REGISTER(0x40000024)

#ifndef WAIT_STATES
#define WAIT_STATES 5
#endif

#define TICK_CYCLES 10007
#define TICKS 300
#define ROUNDS 100

static volatile uint32_t ticks, tick_cycle;

void SysTick_Handler(void)
{
    tick_cycle = DWT_CYCCNT;
    ticks++;
}

static __attribute__((noinline)) uint32_t time_loop(void)
{
    uint32_t start = DWT_CYCCNT;

    spin(ROUNDS);
    return DWT_CYCCNT - start;
}

/* The same instructions each time, so the counters are the same time apart. */
static __attribute__((noinline)) void compare(uint32_t apart[2])
{
    uint32_t down = SYST_CVR, cycles = DWT_CYCCNT, up = TIM2_CNT;

    apart[0] = (cycles + down) % TICK_CYCLES;
    apart[1] = up - cycles;
}

int main(void)
{
    uint32_t first[2], now[2], first_tick = 0;

    FLASH_ACR = WAIT_STATES;
    RCC_PLLCFGR = 1 << 22 | 336 << 6 | 25; /* HSE / 25 * 336 / 2 */
    RCC_CR |= 1 << 24 | 1 << 16;
    RCC_CFGR = 2;
    DWT_CTRL = 1;
    TIM2_CR1 = 1;

    uint32_t loop_cycles = time_loop();

    start_systick(TICK_CYCLES);
    compare(first);
    while (ticks < TICKS) {
        __asm__ volatile("wfi");
        first_tick = ticks == 1 ? tick_cycle : first_tick;
        spin(ticks);
        compare(now);
        if (now[0] != first[0] || now[1] != first[1]) {
            semihost_exit(-1);
        }
        if (tick_cycle - first_tick != (ticks - 1) * TICK_CYCLES) {
            semihost_exit(-2);
        }
    }
    semihost_exit((int)(loop_cycles / ROUNDS));
}
