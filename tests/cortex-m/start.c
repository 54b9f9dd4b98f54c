/* SPDX-License-Identifier: MIT */
/* From reset to main(), with the names that vendors' start-up files use. */
#include "firmware.h"

#define CPACR REGISTER(0xE000ED88)
#define BY_DEFAULT __attribute__((weak, alias("Default_Handler")))

extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_top[];

int main(void);
void Reset_Handler(void);
void Default_Handler(void);

void Default_Handler(void)
{
    for (;;) {
    }
}

void NMI_Handler(void) BY_DEFAULT;
void HardFault_Handler(void) BY_DEFAULT;
void MemManage_Handler(void) BY_DEFAULT;
void BusFault_Handler(void) BY_DEFAULT;
void UsageFault_Handler(void) BY_DEFAULT;
void SVC_Handler(void) BY_DEFAULT;
void PendSV_Handler(void) BY_DEFAULT;
void SysTick_Handler(void) BY_DEFAULT;
void IRQ0_Handler(void) BY_DEFAULT;
void IRQ1_Handler(void) BY_DEFAULT;
void IRQ2_Handler(void) BY_DEFAULT;
void IRQ3_Handler(void) BY_DEFAULT;

void Reset_Handler(void)
{
    const uint32_t *from = data_load;

    for (volatile uint32_t *to = data_start; to < bss_end; to++) {
        *to = to < data_end ? *from++ : 0;
    }
#ifdef __ARM_FP
    CPACR |= 0xFU << 20;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    main();
    Default_Handler();
}

__attribute__((section(".vectors"),
               used)) static void (*const vectors[])(void) = {
    (void (*)(void))stack_top,
    Reset_Handler,
    NMI_Handler,
    HardFault_Handler,
    MemManage_Handler,
    BusFault_Handler,
    UsageFault_Handler,
    [11] = SVC_Handler,
    [14] = PendSV_Handler,
    SysTick_Handler,
    IRQ0_Handler,
    IRQ1_Handler,
    IRQ2_Handler,
    IRQ3_Handler,
};
