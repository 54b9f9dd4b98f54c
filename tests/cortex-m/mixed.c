/* SPDX-License-Identifier: MIT */
/*
 * Keeps an STM32F4 busy at 72 MHz, with two wait states and the accelerator on,
 * under interrupts that nest and tail-chain. Each round prints a hash of every
 * cycle at which it or a handler read CYCCNT.
 *
 * The benchmark defines WORK, to have one kind alone, and a slower tick.
 */
#include "semihosting.h"

#define DWT_CTRL REGISTER(0xE0001000)
#define DWT_CYCCNT REGISTER(0xE0001004)
#define DEMCR REGISTER(0xE000EDFC)
#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define FLASH_ACR REGISTER(0x40023C00)

#define ACR_PREFETCH_AND_CACHES (7 << 8)

#ifndef WORK
#define WORK everything
#define ROUNDS 40
#define TICK_CYCLES 331
#define PRINTS
#endif

#define ITEMS 32
#define ALONE __attribute__((noinline, used))

static uint32_t items[ITEMS];
static volatile uint32_t seed = 1;
volatile uint32_t hash;

static void note_cycle(void)
{
    hash = hash * 31 + DWT_CYCCNT;
}

void SysTick_Handler(void)
{
    note_cycle();
    if (hash & 0x100) {
        NVIC_ISPR = 1;
    }
}

void IRQ0_Handler(void)
{
    static volatile float level;

    level = level * 0.5F + 1;
    note_cycle();
}

static ALONE void sort(void)
{
    uint32_t state = seed;

    for (unsigned i = 0; i < ITEMS; i++) {
        unsigned at = i;

        state = state * 1664525 + 1013904223;
        for (; at && items[at - 1] > state; at--) {
            items[at] = items[at - 1];
        }
        items[at] = state;
    }
    seed = state;
}

static ALONE void arithmetic(void)
{
    uint32_t state = seed;
    float sum = 1;

    for (unsigned i = 1; i <= 2 * ITEMS; i++) {
        state += (uint32_t)((uint64_t)state * 0x9E3779B9 >> 32) / i;
        state ^= state & 4 ? state << 7 : i;
        sum = sum / 3 + (float)(state & 0xFF);
    }
    seed = state + (uint32_t)sum;
}

/* The table is in flash, and larger than the data cache. */
static ALONE void look_up(void)
{
    static const uint32_t table[256] = { 0x12345678, [100] = 7, [200] = 11 };
    uint32_t state = seed;

    for (unsigned i = 0; i < 4 * ITEMS; i++) {
        state = (table[state >> 24] ^ state) * 69069 + items[i % ITEMS];
    }
    seed = state;
}

/* The code is larger than the instruction cache. */
static ALONE void sprawl(void)
{
    volatile uint32_t *at = items;

    at[0] = seed = seed * 69069 + 1;
#pragma GCC unroll 64
    for (unsigned i = 0; i < 64; i++) {
        if (at[i % ITEMS] & 1U << i % 29) {
            at[(i + 5) % ITEMS] += seed + i;
            at[(i + 9) % ITEMS] ^= seed >> 3;
        }
    }
}

static ALONE void everything(void)
{
    sort();
    arithmetic();
    look_up();
    sprawl();
}

int main(void)
{
    FLASH_ACR = 2 | ACR_PREFETCH_AND_CACHES;
    RCC_PLLCFGR = 144 << 6 | 16; /* HSI / 16 * 144 / 2 */
    RCC_CR |= 1 << 24;
    RCC_CFGR = 2;
    DEMCR |= 1 << 24;
    DWT_CTRL = 1;
    NVIC_IPR0 = 0x80;
    NVIC_ISER = 1;
    start_systick(TICK_CYCLES);
    sort();

    for (uint32_t round = 0; round < ROUNDS; round++) {
        WORK();
#ifdef PRINTS
        note_cycle();
        for (uint32_t rest = hash, digits = 8; digits; digits--, rest /= 16) {
            semihost(SYS_WRITEC, &"0123456789abcdef"[rest % 16]);
        }
        semihost(SYS_WRITEC, "\n");
#endif
    }
    semihost_exit(0);
}
