/* SPDX-License-Identifier: MIT */
/* Takes exceptions through its own table, and then through one in RAM. */
#include "firmware.h"

#define SCB_VTOR REGISTER(0xE000ED08)
#define FIRST_IRQ 16

typedef void handler(void);

static handler *in_ram[64] __attribute__((aligned(256)));
static volatile uint32_t runs[4];

void IRQ0_Handler(void)
{
    runs[0]++;
}

void IRQ1_Handler(void)
{
    runs[1]++;
}

void IRQ2_Handler(void) __attribute__((alias("IRQ1_Handler")));

static void installed(void)
{
    runs[2]++;
}

static void
a_dispatcher_whose_name_is_longer_than_any_that_a_recording_can_keep(void)
{
    runs[3]++;
}

/* Keil's start-up files have only weak names for their default handler. */
void nameless(void);
__asm__(".text\n.thumb\n.weak nameless, other\n"
        ".thumb_func\nnameless:\n.thumb_func\nother:\n bx lr\n");

static void raise(unsigned irq)
{
    NVIC_ISER = 1U << irq;
    NVIC_ISPR = 1U << irq;
    __asm__ volatile("dsb\n isb" ::: "memory");
}

int main(void)
{
    raise(0);
    raise(1);
#ifdef UNSERVED
    raise(3);
#endif

    in_ram[FIRST_IRQ + 3] = installed;
    in_ram[FIRST_IRQ + 4] = in_ram[FIRST_IRQ + 5] =
        a_dispatcher_whose_name_is_longer_than_any_that_a_recording_can_keep;
    in_ram[FIRST_IRQ + 6] = nameless;
    SCB_VTOR = (uint32_t)in_ram;
    for (unsigned irq = 3; irq <= 6; irq++) {
        raise(irq);
    }
    for (;;) {
        __asm__ volatile("wfi");
    }
}
