/* SPDX-License-Identifier: MIT */
/* Sections that the linker script does not name. It resets the chip once. */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>
#include <stdlib.h>
#include <string.h>

#define IN(name) __attribute__((section(name)))
#define WORDS 1000

static volatile uint32_t kept[WORDS] IN(".noinit");
static volatile uint32_t table[WORDS] IN(".settings") = { [WORDS - 1] = 1 };
static volatile uint32_t zeros[WORDS] IN(".buffers,\"aw\",%nobits @");
static const volatile uint32_t constant IN(".version") = 2;
static volatile uint32_t early;

static __attribute__((noinline)) IN(".ramfunc") uint32_t fast(void)
{
    return constant + 1;
}

static void run_early(void)
{
    early = 4;
}

static __attribute__((used)) void (*const first)(void)
    IN(".preinit_array") = run_early;

int main(void)
{
    bool again =
        S3C2800_REG(S3C2800_CLKMAN, S3C2800_RSTSR) & S3C2800_RSTSR_SOFTWARE;
    void *heap = malloc(sizeof kept * 4);

    memset(heap, 0xEE, sizeof kept * 4);
    __asm__ volatile("" : : "r"(heap) : "memory");
    MK_Printf("%lu %lu %lu %lu %lu", table[WORDS - 1], constant, fast(), early,
              zeros[0] + zeros[WORDS - 1]);
    if (again) {
        MK_Printf(" kept %lx %lx\n", kept[0], kept[WORDS - 1]);
        for (;;) {
        }
    }
    MK_Printf("\n");
    for (int i = 0; i < WORDS; i++) {
        kept[i] = 0x600D;
        table[i] = zeros[i] = 9;
    }
    free(heap);
    return 0;
}
