/* SPDX-License-Identifier: MIT */
/* What the toy scheduler needs of a Cortex-M or of the S3C2800. */
#ifndef PORT_H
#define PORT_H

#if __ARM_ARCH_PROFILE == 'M'
/* r4 to r11, EXC_RETURN, and the processor's eight. */
#define FRAME_WORDS 17
#define FRAME_LR 14
#define FRAME_PC 15
#else
/* The PSR, the PC, r0 to r12, and the link register. */
#define FRAME_WORDS 16
#define FRAME_LR 15
#define FRAME_PC 1
#endif

static inline __attribute__((always_inline)) uint32_t *
toy_first_frame(uint32_t *top, void (*function)(void))
{
    volatile uint32_t *frame = top - FRAME_WORDS;

    for (unsigned i = 0; i < FRAME_WORDS; i++) {
        frame[i] = 0;
    }
    frame[FRAME_LR] = (uintptr_t)toy_task_returns;
    frame[FRAME_PC] = (uintptr_t)function & ~1U;
#if __ARM_ARCH_PROFILE == 'M'
    frame[8] = 0xFFFFFFFD;
    frame[16] = 1U << 24;
#else
    frame[0] = 0x1F;
#endif
    return top - FRAME_WORDS;
}

uint32_t port_mask(void);
void port_unmask(uint32_t mask);
void port_sleep(void);

/* A switch comes once interrupts are on, and no other handler runs. */
void port_request_switch(void);

/* Starts the tick, and switches. */
_Noreturn void port_start(void);

/* The port calls these. The first `sp` is main()'s. */
uint32_t *toy_switch(uint32_t *sp);
void toy_tick(void);

#endif
