/* SPDX-License-Identifier: MIT */
/*
 * Measures on a board what the cycle model only estimates, and prints the
 * options for QEMU that match it. It starts with bare-metal/start.S, so a
 * timer count is 16 cycles, a PCLK 4 and an HCLK 2.
 */
#include "bare-metal/chip.h"

#define ROUNDS 256

#define RAM 0x08000000
#define UNCACHED_RAM 0xc0000000

/* From start.S's memory timings, in HCLK. */
#define CAS_LATENCY 3
#define ROW_CHANGE 5

/* The vector's jump, and the handler's return. */
#define ABORT_HANDLER_CYCLES (5 + 3)

static uint32_t table[4096] __attribute__((aligned(16384)));

__asm__(".global on_data_abort\n"
        "on_data_abort: subs pc, lr, #4");

/* A loop around instructions that use the addresses %1 and %2. */
#define LOOP(name, instructions)                                          \
    static void name(uint32_t first, uint32_t second)                     \
    {                                                                     \
        uint32_t rounds = ROUNDS;                                         \
                                                                          \
        __asm__ volatile("1:" instructions "; subs %0, %0, #1; bne 1b"    \
                         : "+&r"(rounds)                                  \
                         : "r"(first), "r"(second)                        \
                         : "r4", "r5", "r6", "r7", "r8", "cc", "memory"); \
    }

LOOP(nothing, "nop")
LOOP(read_one, "ldr r4, [%1]")
LOOP(read_two, "ldr r4, [%1]; ldr r5, [%2]")
LOOP(read_five, "ldmia %1, {r4-r8}")
LOOP(write_one, "str r4, [%1]")
LOOP(read_cp15, "mrc p15, 0, r4, c0, c0, 0")

typedef void loop(uint32_t first, uint32_t second);

/* In 16ths of a cycle for each round, once the caches and TLBs are warm. */
static int sixteenths(loop *run, uint32_t first, uint32_t second)
{
    run(first, second);

    uint32_t start = TMCNT;

    run(first, second);
    return (uint16_t)(start - TMCNT) * 16 * 16 / ROUNDS;
}

/* What the instructions wait, beyond the `own` cycles that they always take. */
static int waits(loop *run, int own, uint32_t first, uint32_t second)
{
    return (sixteenths(run, first, second) - sixteenths(nothing, 0, 0) + 8) /
               16 +
           1 - own;
}

static int hclk(loop *run, int own, uint32_t first, uint32_t second)
{
    return (waits(run, own, first, second) + 1) / 2;
}

/* There is no division here, so the digits are counted down. */
static void print_option(const char *name, int value)
{
    static const int powers[] = { 10000, 1000, 100, 10, 1 };
    int rest = value < 0 ? 0 : value;

    print("-global s3c2800-timing.");
    print(name);
    print("=");
    for (unsigned i = 0; i < sizeof powers / sizeof *powers; i++) {
        char digit[] = "0";

        for (; rest >= powers[i]; rest -= powers[i]) {
            digit[0]++;
        }
        if (value >= powers[i] || powers[i] == 1) {
            print(digit);
        }
    }
    print("\r\n");
}

/* Two addresses are in different rows once reading them in turn costs more. */
static void measure_rows(int read)
{
    int change = 0;

    for (int bytes = 256; bytes <= 65536 && change <= 0; bytes *= 2) {
        change =
            (hclk(read_two, 2, UNCACHED_RAM, UNCACHED_RAM + bytes) + 1) / 2 -
            read;
        if (change > 0) {
            print_option("row-bytes", bytes);
        }
    }
    print_option("row-overlap", ROW_CHANGE - change);
}

/* An alignment fault is the one exception that involves no bus. */
static void measure_exception(void)
{
    uint32_t control;

    (void)REG(RAM);
    __asm__ volatile("mrc p15, 0, %0, c1, c0, 0\n"
                     "orr %0, %0, #2\n"
                     "mcr p15, 0, %0, c1, c0, 0"
                     : "=r"(control));
    print_option("exception-entry",
                 waits(read_one, 1, RAM + 1, 0) - ABORT_HANDLER_CYCLES);
}

int main(void)
{
    table[UNCACHED_RAM >> 20] = (RAM + (1 << 20)) | SECTION;
    enable_data_cache(table);
    TMDATA = 0xffff;
    TMCON = 1;

    int read = hclk(read_one, 1, UNCACHED_RAM, 0);
    int ahb = hclk(read_one, 1, (uint32_t)&INTMSK, 0);

    print_option("sdram-read", read - CAS_LATENCY);
    print_option("sdram-write", hclk(write_one, 1, UNCACHED_RAM, 0));
    print_option("sdram-burst",
                 (hclk(read_five, 5, UNCACHED_RAM, 0) - read + 2) / 4);
    measure_rows(read);
    print_option("ahb", ahb);
    print_option("apb", (hclk(read_one, 1, (uint32_t)&TMCNT, 0) - ahb + 1) / 2);
    print_option("cp15-wait", waits(read_cp15, 1, 0, 0));
    measure_exception();
    return 0;
}
