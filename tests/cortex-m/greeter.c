/* SPDX-License-Identifier: MIT */
/*
 * Prints a line, and then sleeps between ticks of 1 ms. The test defines
 * CORE_HZ, UART_SETUP and UART_DATA for any board but an MPS2.
 */
#include "firmware.h"

#ifndef CORE_HZ
#define CORE_HZ 25000000
#define UART_SETUP REGISTER(0x40004008) = 1
#define UART_DATA 0x40004000
#endif

/* In .data, so it is only right if that was loaded where the linker put it. */
static volatile char greeting[] = "hello\n";
static volatile uint32_t ticks;

/* Longer than the code, so clearing it at its load address would show. */
static volatile uint32_t cleared[256];

#ifdef EXTRA_SECTION
__attribute__((section(".extra"), used)) static const uint32_t extra = '*';
#endif

void SysTick_Handler(void)
{
    cleared[0] = ++ticks;
}

int main(void)
{
    UART_SETUP;
#ifdef SHOW_WORD
    REGISTER(UART_DATA) = REGISTER(SHOW_WORD) & 0x7E;
#endif
    for (const volatile char *at = greeting; *at; at++) {
        REGISTER(UART_DATA) = *at;
    }
    start_systick(CORE_HZ / 1000);
    for (;;) {
        __asm__ volatile("wfi");
    }
}
