/* SPDX-License-Identifier: MIT */
/* Each kind of call, to loops of known length. */
#include "firmware.h"

#define NOINLINE __attribute__((noipa))
#define ROUNDS 100

static volatile uint32_t sink;

/* 2 * `rounds` + 2 instructions. */
#define LOOP(name, rounds)                                  \
    __attribute__((naked)) NOINLINE void name(void);        \
    void name(void)                                         \
    {                                                       \
        __asm__(".syntax unified\n movs r0, #" #rounds "\n" \
                "1: subs r0, #1\n bne 1b\n bx lr");         \
    }

LOOP(direct, 10)
LOOP(by_pointer, 20)
LOOP(at_the_tail, 30)
LOOP(in_a_case, 40)
LOOP(in_the_handler, 50)

__attribute__((naked)) NOINLINE static void jumps(void)
{
    __asm__("b at_the_tail");
}

/* As GCC branches in a long function for ARMv6-M. */
__attribute__((naked)) NOINLINE static void is_long(void)
{
    __asm__("push {lr}\n bl 1f\n nop\n 1: bl direct\n pop {pc}");
}

/* With -Os, ARMv6-M calls a helper that returns to the case. */
static NOINLINE void chooses(uint32_t value)
{
    switch (value) {
    case 0:
        sink = 7;
        break;
    case 1:
        sink += 3;
        break;
    case 2:
        sink ^= 9;
        break;
    case 3:
        sink *= 5;
        break;
    case 4:
        sink <<= 2;
        break;
    default:
        break;
    }
    in_a_case();
    sink = 0;
}

void SysTick_Handler(void)
{
    in_the_handler();
    sink = 0;
}

int main(void)
{
    static void (*volatile pointer)(void) = by_pointer;

    start_systick(997);
    for (unsigned i = 0; i < ROUNDS; i++) {
        direct();
        pointer();
        jumps();
        is_long();
        chooses(i % 4);
    }
    for (;;) {
        __asm__ volatile("wfi");
    }
}
