/* SPDX-License-Identifier: MIT */
/* Does what the first character on the console says, for the tests of irtos. */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>
#include <stdio.h>

#define PORT_F S3C2800_REG(S3C2800_GPIO, S3C2800_PDAT(S3C2800_PORT_F))

static void echo(void)
{
    for (int c; (c = getchar()) != '.';) {
        putchar(c);
    }
}

static void time_falling_edge(void)
{
    while (PORT_F & 1 << 5) {
    }
    printf("fell at %lu\n", (unsigned long)MK_ClockCounts());
}

static __attribute__((noinline)) void mask_for_a_while(void)
{
    uint32_t state = MK_IntDisable(); /* the longest span */

    for (volatile int i = 0; i < 50000; i++) {
    }
    MK_IntRestore(state);
}

static void on_stuck_pin(void *unused)
{
    (void)unused;
    for (volatile int i = 0; i < 500; i++) {
    }
}

static void storm(void)
{
    static MK_IRQ irq;

    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) =
        S3C2800_EXTINTR_VALUE(0, S3C2800_TRIGGER_HIGH);
    MK_IrqAttach(&irq, "stuck", S3C2800_INT_EXT(0), 1, MK_IRQ_LEVEL,
                 on_stuck_pin, NULL);
    MK_IrqEnable(&irq);
}

static __attribute__((noinline)) void wait_for_ever(void)
{
    static volatile bool never;

    while (!never) { /* the hang */
    }
}

static void obey(void *unused)
{
    (void)unused;
    switch (getchar()) {
    case 'e':
        echo();
        break;
    case 'p':
        time_falling_edge();
        break;
    case 'm':
        mask_for_a_while();
        break;
    case 'x':
        MK_Exit(3);
    case 'f':
        __asm__ volatile(".inst 0xe7f000f0"); /* the fault */
        break;
    case 'h':
        MK_IntDisable();
        wait_for_ever(); /* its caller */
        break;
    case 's':
        storm();
        break;
    case 't':
        S3C2800_REG(S3C2800_TIMER(0), S3C2800_TMCON) = 0;
        wait_for_ever();
        break;
    case 'z':
        S3C2800_REG(S3C2800_TIMER(0), S3C2800_TMCON) = 0;
        MK_TaskSleep(1000);
        break;
    case 'a':
        /* With no translations at all, even the vectors abort. */
        __asm__ volatile("mcr p15, 0, %0, c3, c0, 0" : : "r"(0));
        break;
    case 'r':
        MK_TaskSleep(250);
        S3C2800_REG(S3C2800_CLKMAN, S3C2800_SWRCON) = 1; /* the reset */
        break;
    default:
        break;
    }
    MK_Exit(0);
}

int main(void)
{
    static MK_TASK task;
    static MK_STACK(stack, 4096);

    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    MK_TaskCreate(&task, "obey", obey, NULL, stack, sizeof stack, 10, MK_FIFO);
    MK_MonitorStart(100, 5);
    MK_Start();
}
