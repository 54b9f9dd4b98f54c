/* SPDX-License-Identifier: MIT */
/* Each way to fail. Only the handlers of handled faults do more than spin. */
#include "firmware.h"

#define SCB_AIRCR REGISTER(0xE000ED0C)
#define SCB_CCR REGISTER(0xE000ED14)
#define SCB_SHCSR REGISTER(0xE000ED24)
#define MPU_CTRL REGISTER(0xE000ED94)
#define MPU_RBAR REGISTER(0xE000ED9C)
#define MPU_RASR REGISTER(0xE000EDA0)

/* On the MPS2. Its watchdog raises NMI, and resets after as long again. */
#define WATCHDOG_LOAD REGISTER(0x40008000)
#define WATCHDOG_CONTROL REGISTER(0x40008008)

#define NOTHING_THERE 0x70000000
#define GUARDED 0x20001100
#define NOINLINE __attribute__((noipa))

/* As in test_failures.py. */
enum {
    BUS_ERROR,
    UNDEFINED,
    NULL_CALL,
    BREAKPOINT,
    MASKED_SVC,
    DIVISION,
    MPU,
    STACK_GONE,
    NESTED,
    LOCKUP,
    LOCKUP_MASKED,
    RETRIES,
    HANDLED,
    RESET,
    WATCHDOG,
    UNEXPECTED,
    MASKED_SPIN,
    BASEPRI_SPIN,
    ASSERTION,
    OOPS,
    EXIT,
    RECURSION,
    MASKED_POLL,
    HANDLER_POLL,
    MASKED_SLEEP,
};

static volatile uint32_t zero;
static volatile float real;

/* newlib's name. */
void __assert_func(void);         /* NOLINT */
NOINLINE void __assert_func(void) /* NOLINT */
{
    zero = 0;
    for (;;) {
    }
}

/* A kernel's function for panics may end one thread, and return. */
void __stack_chk_fail(void);         /* NOLINT */
NOINLINE void __stack_chk_fail(void) /* NOLINT */
{
    zero = 0;
}

void SVC_Handler(void)
{
    __stack_chk_fail();
}

void NMI_Handler(void)
{
}

NOINLINE void on_hard_fault(uint32_t *frame);
void on_hard_fault(uint32_t *frame)
{
    switch (SETTING) {
    case LOCKUP:
        __builtin_trap();
    case HANDLED:
        __stack_chk_fail();
        frame[6] += 2;
        spin(10000);
        return;
    case RETRIES:
        return;
    default:
        for (;;) {
        }
    }
}

__attribute__((naked)) void HardFault_Handler(void)
{
    __asm__("mov r0, sp\n ldr r1, =on_hard_fault\n bx r1\n .ltorg");
}

static NOINLINE void wait_for_ever(void)
{
    while (!zero) {
    }
}

void IRQ3_Handler(void)
{
    wait_for_ever();
}

static NOINLINE void poke(uint32_t address)
{
    REGISTER(address) = 0; /* the store */
}

void IRQ1_Handler(void)
{
    real += 1;
    poke(NOTHING_THERE); /* in IRQ 1 */
    zero = 0;
}

/* The compiler gives it no frame that a backtrace could use. */
__asm__(".text\n .syntax unified\n .thumb_func\n .global IRQ0_Handler\n"
        "IRQ0_Handler: push {r4, r5, lr}\n bl raise_irq1\n pop {r4, r5, pc}");

NOINLINE void raise_irq1(void);
void raise_irq1(void)
{
    NVIC_ISPR = 2;
    __asm__ volatile("isb\n nop"); /* in IRQ 0 */
}

/* The stack is off its alignment, and has the return address. */
static NOINLINE void raise_irq0(void)
{
    __asm__ volatile("sub sp, #4\n .cfi_adjust_cfa_offset 4\n" /* in thread */
                     "str %0, [%1]\n isb\n nop"
                     :
                     : "l"(1), "l"(&NVIC_ISPR)
                     : "r4", "lr", "memory");
}

/* The array needs a frame pointer. */
static NOINLINE void be_interrupted(unsigned words)
{
    volatile uint32_t array[words];

    array[0] = real += 1;
    raise_irq0();
    zero = array[0];
}

static NOINLINE void fail(void)
{
    switch (SETTING) {
    case BUS_ERROR:
    case LOCKUP:
    case RETRIES:
        poke(NOTHING_THERE); /* pokes */
        break;
    case UNDEFINED:
        __asm__ volatile("udf 1"); /* undefined */
        break;
    case NULL_CALL:
        ((void (*)(void))zero)(); /* calls null */
        break;
    case BREAKPOINT:
        __asm__ volatile("bkpt 1"); /* breaks */
        break;
    case MASKED_SVC:
        __asm__ volatile("cpsid i\n svc 0"); /* calls masked */
        break;
#if __ARM_ARCH >= 7
    case DIVISION:
        SCB_SHCSR = 1 << 18;
        SCB_CCR |= 1 << 4;
        zero = SETTING / zero; /* divides */
        break;
    case MPU:
        SCB_SHCSR = 1 << 16;
        MPU_RBAR = GUARDED | 1 << 4;
        MPU_RASR = 4 << 1 | 1;
        MPU_CTRL = 5;
        __asm__ volatile("isb" ::: "memory");
        poke(GUARDED + 8);
        break;
    case LOCKUP_MASKED:
        __asm__ volatile("cpsid f");
        poke(NOTHING_THERE);
        break;
    case BASEPRI_SPIN:
        __asm__ volatile("msr basepri, %0\n b ." : : "r"(0x40)); /* asserts */
        break;
#endif
    case STACK_GONE:
        __asm__ volatile("msr psp, %0\n msr control, %1\n isb\n" /* overflows */
                         "push {r0}"
                         :
                         : "r"(NOTHING_THERE + 0x100), "r"(2));
        break;
    case NESTED:
        be_interrupted(3); /* is interrupted */
        break;
    case HANDLED:
        for (;;) {
            __asm__ volatile("udf 1");
        }
    case RESET:
        SCB_AIRCR = 0x05FA0004; /* resets */
        __asm__ volatile("cpsid i\n b .");
        break;
    case WATCHDOG:
        WATCHDOG_LOAD = 10000;
        WATCHDOG_CONTROL = 3;
        spin(UINT32_MAX); /* is late */
        break;
    case UNEXPECTED:
        NVIC_ISPR = 4;
        __asm__ volatile("isb\n nop"); /* is stopped */
        break;
    case MASKED_SPIN:
        __asm__ volatile("cpsid i\n 1: nop\n b 1b"); /* spins */
        break;
    case ASSERTION:
        __assert_func(); /* calls assert */
        break;
    case EXIT:
        __asm__ volatile("cpsid i\n ldr r0, =0x18\n ldr r1, =0x20026\n"
                         "bkpt 0xAB\n b .\n .ltorg");
        break;
    case RECURSION:
        /* The MPS2 ignores writes to the addresses below its RAM. */
        __asm__ volatile("mov sp, %0\n 1: push {r0}\n b 1b"
                         :
                         : "l"(0x20000000));
        break;
    case MASKED_POLL:
        start_systick(25000);
        __asm__ volatile("cpsid i");
        wait_for_ever();
        break;
    case HANDLER_POLL:
        NVIC_ISPR = 8;
        break;
    case MASKED_SLEEP:
        __asm__ volatile("cpsid i\n 1: wfi\n b 1b"); /* sleeps masked */
        break;
    case OOPS:
        __asm__ volatile("svc 0");
        break;
    default:
        break;
    }
    zero = 0;
}

static NOINLINE void task(void)
{
    fail(); /* in task */
    for (;;) {
        __asm__ volatile("wfi");
    }
}

int main(void)
{
    static uint64_t stack[64];

    NVIC_IPR0 = 0x00C04080;
    NVIC_ISER = SETTING == MASKED_POLL ? 0 : 0xF;
    if (SETTING == NESTED) {
        __asm__ volatile("msr psp, %0\n msr control, %1\n isb"
                         :
                         : "r"(stack + 60), "r"(2));
    }
    task();
    return 0;
}
