/* SPDX-License-Identifier: MIT */
/* For a stimulus file. At interrupt 3 it prints what it has, and ends. */
#include <stdbool.h>

#include "semihosting.h"

#define DWT_CTRL REGISTER(0xE0001000)
#define DWT_CYCCNT REGISTER(0xE0001004)

enum {
    SVCall_IRQn = -5,
    LAST_IRQn = 3
};

enum mode {
    SLOW = -2,
    FAST = 5
};

volatile struct {
    uint8_t byte;
    bool flag;
    int16_t halves[3];
    float gain;
    enum mode mode;
    int64_t wide;
    double precise;
} settings;

static volatile struct {
    uint32_t count, first_cycle, last_cycle;
} seen[3];

static void note(int irq)
{
    uint32_t cycle = DWT_CYCCNT;

    seen[irq].last_cycle = cycle;
    seen[irq].first_cycle = seen[irq].count++ ? seen[irq].first_cycle : cycle;
}

void IRQ0_Handler(void)
{
    note(0);
}

void IRQ1_Handler(void)
{
    note(1);
}

void NMI_Handler(void)
{
    note(2);
}

static void print_hex(const volatile void *data, unsigned bytes)
{
    for (unsigned i = 0; i < 2 * bytes; i++) {
        unsigned byte = ((const volatile uint8_t *)data)[i / 2];

        semihost(SYS_WRITEC,
                 &"0123456789abcdef"[i % 2 ? byte % 16 : byte / 16]);
    }
    semihost(SYS_WRITEC, "\n");
}

void IRQ3_Handler(void)
{
    print_hex(&settings, sizeof settings);
    print_hex(seen, sizeof seen);
    semihost_exit(0);
}

int main(void)
{
    DWT_CTRL = 1;
    NVIC_ISER = 3 | 1 << LAST_IRQn;
    for (;;) {
        __asm__ volatile("wfi");
    }
}
