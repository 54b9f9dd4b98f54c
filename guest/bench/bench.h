/* SPDX-License-Identifier: MIT */
/* How the host talks to a benchmark: a number in, "name value" lines out. */
#ifndef BENCH_H
#define BENCH_H

#include <irtos/irtos.h>

/* Put there with -device loader. */
#define BENCH_PARAMETER (*(volatile const uint32_t *)0x08000100)
#define BENCH_TICKS (*(volatile const uint32_t *)0x08000104)

#define BENCH_TICK_US 10000

/* Links no text, so that an image's size is the kernel's. */
#define BENCH_CHECK(condition) ((condition) ? (void)0 : MK_Exit(__LINE__))

/* For the same reason, these stand in for MK_Printf(). */
void bench_print(const char *text);
void bench_print_figure(const char *name, uint32_t value);

/* Runs exactly 5 instructions more than asked. */
void spin(uint32_t instructions);

#endif
