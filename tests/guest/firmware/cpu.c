/* SPDX-License-Identifier: MIT */
/* Prints what an operating system would see of the ARM920T. */
#include "chip.h"

#define READ_CP15(name, value) \
    __asm__ volatile("mrc p15, 0, %0, " name : "=r"(value)::"memory")
#define WRITE_CP15(name, value) \
    __asm__ volatile("mcr p15, 0, %0, " name ::"r"(value) : "memory")

#define RAM 0x08000000U
#define ALIAS 0xc0000000U

/* In cpu-probes.S. */
uint32_t count_undefined_v5(void);
uint32_t load_odd_pc(void);
void leave_mmu(uint32_t alias_offset);

static uint32_t table[4096] __attribute__((aligned(16384)));
static volatile uint32_t fiq_count;

void on_fiq(void)
{
    fiq_count = TMCNT;
    SRCPND = INT_TIMER0;
}

static void map_memory(void)
{
    uint32_t value;

    table[RAM >> 20] = RAM | SECTION;
    table[ALIAS >> 20] = RAM | SECTION;
    table[0x101] = 0x10100000 | SECTION;
    /* Only the high vectors exist. */
    table[0xfff] = RAM | SECTION;
    for (uint32_t offset = 0; offset < 1024; offset += 4) {
        REG(RAM + 0xf0000 + offset) = REG(RAM + offset);
    }
    WRITE_CP15("c2, c0, 0", table);
    WRITE_CP15("c3, c0, 0", 1);
    WRITE_CP15("c1, c0, 0", 0xc000307d);
    READ_CP15("c1, c0, 0", value);
    print_value("control", value);
}

static void use_mmu(void)
{
    uint32_t value;

    WRITE_CP15("c7, c7, 0", 0);
    WRITE_CP15("c7, c10, 2", 0);
    WRITE_CP15("c7, c14, 2", 0);
    WRITE_CP15("c7, c10, 4", 0);
    WRITE_CP15("c9, c0, 0", 0);
    REG(RAM + 0x80000) = 0x2800;
    print_value("alias", REG(ALIAS + 0x80000));

    table[ALIAS >> 20] = 0;
    WRITE_CP15("c8, c6, 1", ALIAS + 0x80000);
    (void)REG(ALIAS + 0x80000);
    READ_CP15("c5, c0, 0", value);
    print_value("fault status", value & 15);
    READ_CP15("c6, c0, 0", value);
    print_value("fault address", value);

    table[ALIAS >> 20] = RAM | SECTION;
    WRITE_CP15("c8, c7, 0", 0);
    leave_mmu(ALIAS - RAM);
    READ_CP15("c1, c0, 0", value);
    print_value("control", value);
}

/* A count lasts 1280 ns, far longer than the way to the handler. */
static void sleep_twice(void)
{
    INTMOD = INT_TIMER0;
    INTMSK = INT_TIMER0;
    TMDATA = 15 << 16 | 0x1000;
    TMCON = 3;
    enable_interrupts();
    wait_for_interrupt();
    print_value("woken at", fiq_count);
    fiq_count = 0;
    CLKCON |= 2;
    print_value("idle until", fiq_count);
}

int main(void)
{
    uint32_t value;

    READ_CP15("c0, c0, 0", value);
    print_value("id", value);
    READ_CP15("c0, c0, 1", value);
    print_value("cache", value);
    print_value("undefined", count_undefined_v5());
    print_value("stays arm", load_odd_pc());
    map_memory();
    use_mmu();
    sleep_twice();
    return 0;
}
