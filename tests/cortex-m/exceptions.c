/* SPDX-License-Identifier: MIT */
/*
 * Handlers of known length that nest and tail-chain, under a SysTick whose
 * period is prime, so that it arrives at every point of the others.
 */
#include "firmware.h"

#define SCB_SHPR2 REGISTER(0xE000ED1C)
#define SCB_SCR REGISTER(0xE000ED10)
#define SCR_SLEEPONEXIT 0x02
#define SCR_SEVONPEND 0x10

#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)

#define ROUNDS 1000
#define TICK_CYCLES 997

/* As in test_exceptions.py. */
enum {
    PRIVILEGED,
    UNPRIVILEGED,
    WFI,
    WFI_MASKED,
    WFI_ABOVE_BASEPRI,
    WFE,
    WFE_AFTER_SEV,
    WFE_ON_PENDING,
    SLEEP_ON_EXIT,
    LATE_CLOCK,
};

/* 2 * `rounds` + 2 instructions. */
#define LOOP_AND_RETURN(rounds) \
    "movs r0, #" #rounds "\n 1: subs r0, #1\n bne 1b\n bx lr\n .ltorg"

/* 4 instructions. */
#define STORE(address, value) \
    "ldr r0, =" #address "\n ldr r1, =" #value "\n str r1, [r0]\n isb\n"

#define ASSEMBLY(text) __asm__ volatile(".syntax unified\n" text)
#define HANDLER(name, text)                \
    __attribute__((naked)) void name(void) \
    {                                      \
        ASSEMBLY(text);                    \
    }

/* With an FPU, the first use in a handler stacks the registers of main(). */
#ifdef __ARM_FP
#define USE_FPU "vmov s0, r0\n"
#else
#define USE_FPU "nop\n"
#endif

HANDLER(SysTick_Handler, LOOP_AND_RETURN(5))

/* IRQ 0 and then PendSV follow it by tail-chains. */
HANDLER(SVC_Handler,
        STORE(0xE000E200, 1) STORE(0xE000ED04, 0x10000000) LOOP_AND_RETURN(10))

/* IRQ 1 preempts it, and IRQ 2 follows it. */
HANDLER(IRQ0_Handler, STORE(0xE000E200, 6) LOOP_AND_RETURN(40))
HANDLER(IRQ1_Handler, USE_FPU LOOP_AND_RETURN(20))
HANDLER(IRQ2_Handler, LOOP_AND_RETURN(30))

/* Every other run pends the next, which is a tail-chain to itself. */
uint32_t next_icsr;
HANDLER(PendSV_Handler,
        "ldr r2, =next_icsr\n ldr r1, [r2]\n"
        "ldr r0, =0x10000000\n eors r1, r0\n str r1, [r2]\n"
        "ldr r0, =0xE000ED04\n str r1, [r0]\n" LOOP_AND_RETURN(3))

static void make_calls(void)
{
    for (unsigned i = 0; i < ROUNDS; i++) {
        ASSEMBLY(USE_FPU "svc 0");
    }
    ASSEMBLY("1: wfi\n b 1b");
}

/* On an STM32F4: from its 16 MHz oscillator, over 16, times 336, over 2. */
static void run_at_168_mhz(void)
{
    RCC_PLLCFGR = 16 | 336 << 6 | 7 << 24;
    RCC_CR |= 1 << 24;
    while (!(RCC_CR & 1 << 25)) {
    }
    RCC_CFGR = 2;
}

int main(void)
{
    static uint64_t stack[16];

#ifdef PLL
    run_at_168_mhz();
#endif
    NVIC_IPR0 = 0xC0C04080;
    SCB_SHPR2 = 0x40000000;
    SCB_SHPR3 = 0x00C00000;
    NVIC_ISER = 0xF;
    start_systick(TICK_CYCLES);
    switch (SETTING) {
    case UNPRIVILEGED:
        __asm__ volatile("msr psp, %0\n msr control, %1\n isb"
                         :
                         : "r"(stack + 15), "r"(3));
        /* fall through */
    case PRIVILEGED:
        make_calls();
        break;
    case WFI_MASKED:
        ASSEMBLY("1: cpsid i\n wfi\n cpsie i\n b 1b");
        break;
#if __ARM_ARCH >= 7
    case WFI_ABOVE_BASEPRI:
        __asm__ volatile("msr basepri, %0" : : "r"(0x80));
        NVIC_ISPR = 8;
        ASSEMBLY("1: wfi\n adds r0, #1\n b 1b");
        break;
#endif
    case WFE:
        ASSEMBLY("1: wfe\n b 1b");
        break;
    case WFE_AFTER_SEV:
        ASSEMBLY("1: sev\n wfe\n wfe\n b 1b");
        break;
    case WFE_ON_PENDING:
        /* It clears the tick's request itself, so no handler runs. */
        SCB_SCR = SCR_SEVONPEND;
        ASSEMBLY("cpsid i\n ldr r0, =0xE000ED04\n ldr r1, =0x02000000\n"
                 "1: sev\n wfe\n wfe\n str r1, [r0]\n b 1b\n .ltorg");
        break;
    case SLEEP_ON_EXIT:
        SCB_SCR = SCR_SLEEPONEXIT;
        ASSEMBLY("1: b 1b");
        break;
    case LATE_CLOCK:
        SYST_RVR = 16000000 / 4;
        ASSEMBLY("wfi\n wfi");
        run_at_168_mhz();
        break;
    default:
        break;
    }
    ASSEMBLY("1: wfi\n b 1b");
    return 0;
}
