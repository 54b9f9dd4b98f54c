/* SPDX-License-Identifier: MIT */
/*
 * At 25 MHz it takes 50,000 exceptions a second, and changes its mask over
 * 500,000 times.
 */
#include "firmware.h"

static volatile uint32_t ticks, items;

/* For --current-task. The two share one loop, as only the pointer is seen. */
static struct task {
    char name[8];
} tasks[] = { { "even" }, { "odd" } };
struct task *volatile running;

void SysTick_Handler(void)
{
    ticks++;
    SCB_ICSR = ICSR_PENDSVSET;
}

void PendSV_Handler(void)
{
    running = &tasks[ticks % 2];
}

static __attribute__((noinline)) void set_basepri(uint32_t priority)
{
    __asm__ volatile("msr basepri, %0" ::"r"(priority) : "memory");
}

int main(void)
{
    SCB_SHPR3 = 0xFFFF0000;
    start_systick(1000);
    for (;;) {
        set_basepri(0x40);
        items++;
        spin(5);
        set_basepri(0);
        spin(12);
    }
}
