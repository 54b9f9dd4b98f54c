/* SPDX-License-Identifier: MIT */
/* What the tests' Cortex-M firmware has in common. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* See setting() in firmware.py. */
#define SETTING REGISTER(0x20001000)

#define SYST_CSR REGISTER(0xE000E010)
#define SYST_RVR REGISTER(0xE000E014)
#define SYST_CVR REGISTER(0xE000E018)
#define NVIC_ISER REGISTER(0xE000E100)
#define NVIC_ISPR REGISTER(0xE000E200)
#define NVIC_IPR0 REGISTER(0xE000E400)
#define SCB_ICSR REGISTER(0xE000ED04)
#define SCB_SHPR3 REGISTER(0xE000ED20)

#define ICSR_PENDSVSET (1U << 28)

/* Each is Default_Handler, which spins, unless the firmware defines it. */
void NMI_Handler(void);
void HardFault_Handler(void);
void MemManage_Handler(void);
void BusFault_Handler(void);
void UsageFault_Handler(void);
void SVC_Handler(void);
void PendSV_Handler(void);
void SysTick_Handler(void);
void IRQ0_Handler(void);
void IRQ1_Handler(void);
void IRQ2_Handler(void);
void IRQ3_Handler(void);

/* SysTick interrupts once in so many cycles of the core's clock. */
static inline void start_systick(uint32_t cycles)
{
    SYST_RVR = cycles - 1;
    SYST_CVR = 0;
    SYST_CSR = 7;
}

/* Runs twice `rounds` instructions, on any core. */
static inline __attribute__((always_inline)) void spin(uint32_t rounds)
{
    __asm__ volatile(".syntax unified\n1: subs %0, #1\n bne 1b"
                     : "+l"(rounds)
                     :
                     : "cc");
}

#endif
