/* SPDX-License-Identifier: MIT */
/* The state that the kernel shares with the port and the board. */
#include "cpu.h"

#include "ring.h"

static void *no_libc;

/* What an interrupt's way out needs fits into one line of a cache. */
struct mk_cpu mk_cpu __attribute__((aligned(32))) = { .libc_slot = &no_libc };

struct mk_span mk_span;

#if MK_TRACE
struct mk_ring mk_ring __attribute__((aligned(32)));
struct mk_ring_texts mk_ring_texts;
#endif
