/* SPDX-License-Identifier: MIT */
/* A benchmark's results, on the console. */
#include <s3c2800/regs.h>

#include "bench.h"

#define UART(offset) S3C2800_REG(S3C2800_UART(0), offset)

static __attribute__((noinline)) void put(char c)
{
    while (UART(S3C2800_UFSTAT) & S3C2800_UFSTAT_TX_FULL) {
    }
    UART(S3C2800_UTXH) = c;
}

__attribute__((cold)) void bench_print(const char *text)
{
    while (*text) {
        put(*text++);
    }
}

static __attribute__((cold)) void put_number(uint32_t value)
{
    if (value > 9) {
        put_number(value / 10);
    }
    put('0' + value % 10);
}

__attribute__((cold)) void bench_print_figure(const char *name, uint32_t value)
{
    bench_print(name);
    put(' ');
    put_number(value);
    put('\n');
}
