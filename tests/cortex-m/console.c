/* SPDX-License-Identifier: MIT */
/*
 * Greets and echoes by the way that a stimulus file chooses. At a full stop it
 * floods the console if asked to, leaves a line unfinished, and ends.
 */
#include <string.h>

#include "semihosting.h"

#define RTT_BYTES 64

static volatile enum {
    NO_WAY,
    UART,
    SEMIHOSTING,
    ITM,
    RTT
} way;
static volatile enum {
    EXIT,
    SLEEP,
    RESET
} ending;
static volatile int status, flood_lines;

static volatile struct {
    char id[16];
    int up_channels, down_channels;
    struct {
        const char *name;
        volatile char *buffer;
        unsigned size, write_offset, read_offset, flags;
    } up, down;
} _SEGGER_RTT; /* NOLINT(bugprone-reserved-identifier) */

/* The STM32 boards use USART2, which is not their first. */
#if defined UART_microbit
#define UART_START()                                     \
    (REGISTER(0x40002500) = 4, REGISTER(0x40002000) = 1, \
     REGISTER(0x40002008) = 1)
#define UART_OUT REGISTER(0x4000251C)
#define UART_HAS_BYTE REGISTER(0x40002108)
#define UART_IN (REGISTER(0x40002108) = 0, REGISTER(0x40002518))
#elif defined UART_lm3s6965evb
#define UART_START() (REGISTER(0x4000C030) = 0x301)
#define UART_OUT REGISTER(0x4000C000)
#define UART_HAS_BYTE (~REGISTER(0x4000C018) & 0x10)
#elif defined UART_stm32vldiscovery || defined UART_netduinoplus2
#define UART_START() (REGISTER(0x4000440C) = 0x200C)
#define UART_OUT REGISTER(0x40004404)
#define UART_HAS_BYTE (REGISTER(0x40004400) & 0x20)
#else
#define UART_START() (REGISTER(0x40004010) = 217, REGISTER(0x40004008) = 3)
#define UART_OUT REGISTER(0x40004000)
#define UART_HAS_BYTE (REGISTER(0x40004004) & 2)
#endif
#ifndef UART_IN
#define UART_IN UART_OUT
#endif

void SysTick_Handler(void)
{
}

static void start_rtt(void)
{
    static char buffers[2][RTT_BYTES];

    _SEGGER_RTT.up_channels = _SEGGER_RTT.down_channels = 1;
    _SEGGER_RTT.up.buffer = buffers[0];
    _SEGGER_RTT.down.buffer = buffers[1];
    _SEGGER_RTT.up.size = _SEGGER_RTT.down.size = RTT_BYTES;
    memcpy((char *)_SEGGER_RTT.id, "SEGGER RTT", sizeof "SEGGER RTT");
}

static void put(char c)
{
    unsigned offset = _SEGGER_RTT.up.write_offset;

    if (way == UART) {
        UART_OUT = c;
    } else if (way == SEMIHOSTING) {
        semihost(SYS_WRITEC, &c);
    } else if (way == RTT) {
        while ((offset + 1) % RTT_BYTES == _SEGGER_RTT.up.read_offset) {
        }
        _SEGGER_RTT.up.buffer[offset] = c;
        _SEGGER_RTT.up.write_offset = (offset + 1) % RTT_BYTES;
    } else if (REGISTER(0xE0000E80) & REGISTER(0xE0000E00) & 1) {
        /* As CMSIS does, it prints only if a probe has turned the ITM on. */
        while (!REGISTER(0xE0000000)) {
        }
        *(volatile char *)0xE0000000 = c;
    }
}

static char get(void)
{
    unsigned offset = _SEGGER_RTT.down.read_offset;

    if (way == SEMIHOSTING) {
        return (char)semihost(SYS_READC, 0);
    }
    while (way == RTT ? offset == _SEGGER_RTT.down.write_offset
                      : !(UART_HAS_BYTE)) {
        __asm__ volatile("wfi");
    }
    if (way != RTT) {
        return (char)UART_IN;
    }

    char c = _SEGGER_RTT.down.buffer[offset];

    _SEGGER_RTT.down.read_offset = (offset + 1) % RTT_BYTES;
    return c;
}

static void print(const char *text)
{
    while (*text) {
        put(*text++);
    }
}

int main(void)
{
    start_systick(4000);
    start_rtt();
    UART_START();
    while (!way) {
        __asm__ volatile("wfi");
    }
    print("hello\r\n");
    for (char c; (c = get()) != '.';) {
        put(c == '\n' ? c : (char)(c & ~0x20));
    }
    for (int i = 0; i < flood_lines; i++) {
        print("0123456789012345678901234567890123456789012345678\n");
    }
    print("bye");
    if (ending == EXIT) {
        semihost_exit(status);
    } else if (ending == RESET) {
        REGISTER(0xE000ED0C) = 0x05FA0004;
    }
    for (;;) {
        __asm__ volatile("wfi");
    }
}
