/* SPDX-License-Identifier: MIT */
/* Prints what ARMv4 firmware relies on, and later processors do otherwise. */
#include "chip.h"

#define READ_CP15(name, value) \
    __asm__ volatile("mrc p15, 0, %0, " name : "=r"(value)::"memory")
#define WRITE_CP15(name, value) \
    __asm__ volatile("mcr p15, 0, %0, " name ::"r"(value) : "memory")

#define PROCESS 0x40000000
#define NO_ACCESS_DOMAIN (1 << 5)

static uint32_t table[4096] __attribute__((aligned(16384)));
static uint32_t no_pages[256] __attribute__((aligned(1024)));
static volatile uint32_t words[2];

__asm__(".global on_data_abort\n"
        "on_data_abort: subs pc, lr, #4");

/* Runs instructions with %1 an address inside `words`. They may set %0. */
#define TRY(name, offset, instructions)                    \
    do {                                                   \
        uint32_t value = 0xa1b2c3d4;                       \
                                                           \
        words[0] = 0x44332211;                             \
        words[1] = 0x88776655;                             \
        __asm__ volatile(instructions                      \
                         : "+&r"(value)                    \
                         : "r"((uint32_t)words + (offset)) \
                         : "r4", "r12", "cc", "memory");   \
        print_value(name, value);                          \
    } while (0)

#define BOTH_WORDS \
    "; bic r4, %1, #3; ldmia r4, {%0}; ldr r4, [r4, #4]; eor %0, r4"

static void unaligned(void)
{
    TRY("ldr", 1, "ldr %0, [%1]");
    TRY("swp", 3, "swp %0, %0, [%1]");
    TRY("ldm", 2, "ldmia %1, {r4, r12}; mov %0, r4");
    TRY("str", 1, "str %0, [%1]" BOTH_WORDS);
    TRY("stm", 3, "stmia %1, {%0}" BOTH_WORDS);
}

static void fault(const char *name, uint32_t address)
{
    uint32_t status;

    (void)REG(address);
    READ_CP15("c5, c0, 0", status);
    READ_CP15("c6, c0, 0", address);
    print_value(name, address | (status & 0xff));
}

static void use_a_process(void)
{
    REG(0x08200000) = 1;
    REG(0x08300000) = 2;
    table[PROCESS >> 20] = table[0];
    table[(PROCESS >> 20) + 1] = 0x08200000 | SECTION;
    table[(PROCESS >> 20) + 2] = 0;
    WRITE_CP15("c13, c0, 0", PROCESS);
    print_value("process", REG(0x100000));
    table[(PROCESS >> 20) + 1] = 0x08300000 | SECTION;
    WRITE_CP15("c8, c6, 1", PROCESS + 0x100000);
    print_value("remapped", REG(0x100000));
    fault("modified", 0x200000);
}

int main(void)
{
    TRY("cpsr", 0, "msr cpsr_f, #0; mrs %0, cpsr");
    TRY("str pc", 0, "1: str pc, [%1]; ldr %0, [%1]; adr r4, 1b; sub %0, r4");
    TRY("stm pc", 0,
        "1: stmib %1, {pc}; ldr %0, [%1, #4]; adr r4, 1b; sub %0, r4");
    TRY("accepted", 0, "mcr p14, 0, %0, c1, c0, 0; mcr p15, 0, %0, c9, c1, 0");
    unaligned();

    table[0x200] = (uint32_t)no_pages | 0x11 | NO_ACCESS_DOMAIN;
    enable_data_cache(table);
    unaligned();
    fault("no page", 0x20000000);
    use_a_process();
    TRY("spsr", 0,
        "msr cpsr_c, #0xd7; mrs %0, spsr; and %0, #0x100; msr cpsr_c, #0xd3");

    /* The load aborts, and so leaves the value alone. */
    TRY("checked", 1,
        "mrc p15, 0, r4, c1, c0, 0; orr r4, #2; mcr p15, 0, r4, c1, c0, 0; "
        "nop; nop; ldr %0, [%1]");
    return 0;
}
