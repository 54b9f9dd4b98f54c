/* SPDX-License-Identifier: MIT */
/* The toy scheduler on a Cortex-M3 or later, and on the S3C2800. */
#include "toy.h"

#if __ARM_ARCH_PROFILE == 'M'

#include "firmware.h"

uint32_t port_mask(void)
{
    uint32_t mask;

    __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(mask)::"memory");
    return mask;
}

void port_unmask(uint32_t mask)
{
    __asm__ volatile("msr primask, %0\n isb" ::"r"(mask) : "memory");
}

void port_sleep(void)
{
    __asm__ volatile("wfi");
}

void port_request_switch(void)
{
    SCB_ICSR = ICSR_PENDSVSET;
}

void port_start(void)
{
    static uint32_t scratch[FRAME_WORDS];

    __asm__ volatile("msr psp, %0" ::"r"(scratch + FRAME_WORDS));
    SCB_SHPR3 = 0x80FF0000;
#ifndef NO_TICK
    start_systick(TOY_TICK_COUNTS);
#endif
    port_request_switch();
    port_unmask(0);
    for (;;) {
    }
}

void SysTick_Handler(void)
{
    toy_tick();
}

__attribute__((naked)) void PendSV_Handler(void)
{
    __asm__("mrs r0, psp\n"
            "stmdb r0!, {r4-r11, lr}\n"
            "bl toy_switch\n"
            "ldmia r0!, {r4-r11, lr}\n"
            "msr psp, r0\n"
            "bx lr");
}

#else

#include "chip.h"

#define NO_IRQ 0x80
#define MODE 0x1F
#define MODE_SYSTEM 0x1F

/* The timer counts at 50 MHz over 4, and a count lasts 8 ns. */
#define TICK_RELOAD (TOY_TICK_COUNTS / 10 - 1)

static volatile bool switch_is_due;

uint32_t port_mask(void)
{
    uint32_t psr;

    __asm__ volatile("mrs %0, cpsr" : "=r"(psr));
    __asm__ volatile("msr cpsr_c, %0" ::"r"(psr | NO_IRQ) : "memory");
    return psr & NO_IRQ;
}

void port_unmask(uint32_t mask)
{
    uint32_t psr;

    __asm__ volatile("mrs %0, cpsr" : "=r"(psr));
    __asm__ volatile("msr cpsr_c, %0" ::"r"((psr & ~NO_IRQ) | mask) : "memory");
    if (switch_is_due && !mask && (psr & MODE) == MODE_SYSTEM) {
        __asm__ volatile("swi 0" ::: "memory");
    }
}

void port_sleep(void)
{
    wait_for_interrupt();
}

void port_request_switch(void)
{
    switch_is_due = true;
}

/* The code that is left runs in System mode, as each task does. */
void port_start(void)
{
    static uint32_t table[4096] __attribute__((aligned(16384)));

    enable_data_cache(table); /* for the vectors */
    INTMSK = INT_TIMER0;
    TMDATA = TICK_RELOAD;
    TMCON = 3;
    port_request_switch();
    __asm__ volatile("msr cpsr_c, #0x9F\n swi 0");
    for (;;) {
    }
}

__attribute__((used)) uint32_t *port_switch(uint32_t *sp)
{
    if (switch_is_due) {
        switch_is_due = false;
        sp = toy_switch(sp);
    }
    return sp;
}

__attribute__((used)) uint32_t *port_tick(uint32_t *sp)
{
    SRCPND = INT_TIMER0;
    toy_tick();
    return port_switch(sp);
}

/* The ^ forms reach the task's sp and lr. Each needs a nop after it. */
#define EXCEPTION(back, handler)              \
    __asm__("sub lr, lr, #" #back "\n"        \
            "push {lr}\n"                     \
            "stmdb sp, {sp}^\n nop\n"         \
            "ldr lr, [sp, #-4]\n"             \
            "stmdb lr, {r0-r12, lr}^\n nop\n" \
            "sub r0, lr, #56\n"               \
            "mrs r1, spsr\n"                  \
            "pop {r2}\n"                      \
            "stmdb r0!, {r1, r2}\n"           \
            "bl " #handler "\n"               \
            "ldmia r0!, {r1, lr}\n"           \
            "msr spsr_fsxc, r1\n"             \
            "add r1, r0, #56\n"               \
            "push {r1}\n"                     \
            "ldmia sp, {sp}^\n nop\n"         \
            "add sp, sp, #4\n"                \
            "ldmia r0, {r0-r12, lr}^\n nop\n" \
            "movs pc, lr")

__attribute__((naked)) void on_irq(void)
{
    EXCEPTION(4, port_tick);
}

__attribute__((naked)) void on_swi(void)
{
    EXCEPTION(0, port_switch);
}

#endif
