/* SPDX-License-Identifier: MIT */
/* A little of the chip, for programs that use nothing of iRTOS. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define CLKCON REG(0x10000004)
#define SWRCON REG(0x10000010)
#define SRCPND REG(0x10020000)
#define INTMOD REG(0x10020004)
#define INTMSK REG(0x10020008)
#define IRQPND REG(0x1002000c)
#define PCONC REG(0x10100018)
#define PDATC REG(0x1010001c)
#define EXTINTR REG(0x10100048)
#define TMCON REG(0x10130000)
#define TMDATA REG(0x10130004)
#define TMCNT REG(0x10130008)
#define UCON REG(0x10170004)
#define UFCON REG(0x10170008)
#define UTRSTAT REG(0x10170010)
#define UFSTAT REG(0x10170018)
#define UTXH REG(0x10170020)
#define URXH REG(0x10170024)

#define INT_SWITCH0 (1U << 5)
#define INT_TIMER0 (1U << 14)
#define INT_RECEIVE0 (1U << 19)

/* The vectors in start.S lead to those that a program defines. */
void on_undefined(void) __attribute__((interrupt("UNDEF")));
void on_swi(void) __attribute__((interrupt("SWI")));
void on_prefetch_abort(void) __attribute__((interrupt("ABORT")));
void on_data_abort(void) __attribute__((interrupt("ABORT")));
void on_irq(void) __attribute__((interrupt("IRQ")));
void on_fiq(void) __attribute__((interrupt("FIQ")));

static inline void enable_interrupts(void)
{
    __asm__ volatile("msr cpsr_c, #0x13" ::: "memory");
}

static inline void wait_for_interrupt(void)
{
    __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" ::"r"(0) : "memory");
}

/* The entry for a MiB in a translation table, and how it is cached. */
#define SECTION 0xc12
#define WRITE_BACK 0xc

/*
 * The data cache needs the MMU. This leaves every address as it is, but for the
 * vectors at 0, which are now those of the copy in RAM. The table has 4096
 * words, and is aligned to its size. Entries that are set already stay.
 */
static inline void enable_data_cache(uint32_t *table)
{
    uint32_t control;

    for (uint32_t mib = 0; mib < 4096; mib++) {
        if (!table[mib]) {
            table[mib] = mib << 20 | SECTION | (mib >> 7 == 1 ? WRITE_BACK : 0);
        }
    }
    table[0] = table[0x80];
    __asm__ volatile("mcr p15, 0, %1, c2, c0, 0\n"
                     "mcr p15, 0, %2, c3, c0, 0\n"
                     "mrc p15, 0, %0, c1, c0, 0\n"
                     "orr %0, %0, #5\n"
                     "mcr p15, 0, %0, c1, c0, 0"
                     : "=&r"(control)
                     : "r"(table), "r"(1)
                     : "memory");
}

static inline void print(const char *text)
{
    for (; *text; text++) {
        while (UFSTAT & 0x200) {
        }
        UTXH = *text;
    }
}

/* Lets the console finish first. Under -no-reboot this ends QEMU. */
__attribute__((noreturn)) static inline void reset_chip(void)
{
    while (!(UTRSTAT & 4)) {
    }
    SWRCON = 1;
    for (;;) {
    }
}

static inline void print_value(const char *name, uint32_t value)
{
    char digits[] = " 00000000\n";

    for (int i = 8; value; i--, value >>= 4) {
        digits[i] = "0123456789abcdef"[value & 15];
    }
    print(name);
    print(digits);
}

#endif
