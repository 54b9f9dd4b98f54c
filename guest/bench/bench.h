/* SPDX-License-Identifier: MIT */
/* How the host talks to a benchmark: a number in, "name value" lines out. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>

/* Put there with -device loader. */
#define BENCH_PARAMETER (*(volatile const uint32_t *)0x08000100)
#define BENCH_TICKS (*(volatile const uint32_t *)0x08000104)

#define BENCH_TICK_US 10000

/* Runs exactly 5 instructions more than asked. */
void spin(uint32_t instructions);

#endif
