/* SPDX-License-Identifier: MIT */
/*
 * The port to ARMv4T, on the ARM920T's MMU and caches.
 *
 * Tasks run in System mode, and main() and the handlers in Supervisor mode. FIQ
 * is the interrupt of zero latency. internal.h says what this port needs of a
 * board, beyond board.h.
 */
#ifndef MK_ARMV4T_H
#define MK_ARMV4T_H

#include "../../common/options.h"
#include "arm.h"

#define MK_PORT_ARMV4T 1

#define MK_PORT_FAST_TASKS MK_FAST_PATHS
#define MK_PORT_FAST_OBJECTS MK_FAST_PATHS
#define MK_PORT_FAST_TRACE MK_FAST_PATHS
#define MK_PORT_FAST_SPANS MK_FAST_PATHS

#ifndef __ASSEMBLER__

#ifdef __thumb__
#error "Build the kernel as ARM code. Applications may be Thumb."
#endif

#include "../../common/cpu.h"
#include "fast/inline.h"

#define MK_PORT_INLINE static inline
#define MK_PORT_TASK_IRQ_ON MODE_SYS
#define MK_PORT_STORE "str %1, %0"
#define MK_PORT_STORED "l"

/*
 * Thumb has no MSR, so a function that has an MSR and is called from here must
 * be MK_NOINLINE.
 */
#define MK_COMPACT MK_COLD __attribute__((target("thumb"), noinline))

/* The compiler counts on this call to change no register but r0. */
#define MK_PORT_READ_TP __aeabi_read_tp
#define MK_PORT_RETURN_WORD_BEFORE(pointer) \
    __asm__("ldr r0, 1f\n"                  \
            "ldr r0, [r0]\n"                \
            "ldr r0, [r0, #-4]\n"           \
            "bx lr\n"                       \
            "1: .word " #pointer)

static inline uint32_t mk_port_irq_state(void)
{
    uint32_t state;

    __asm__ volatile("mrs %0, cpsr" : "=r"(state));
    return state;
}

static inline void mk_port_irq_restore(uint32_t state)
{
    __asm__ volatile("msr cpsr_c, %0" : : "r"(state) : "memory");
}

static inline uint32_t mk_port_irq_off(void)
{
    uint32_t state = mk_port_irq_state();

    mk_port_irq_restore(state | PSR_NO_IRQ);
    return state;
}

static inline uint32_t mk_port_mask_all(void)
{
    uint32_t state = mk_port_irq_state();

    mk_port_irq_restore(state | PSR_NO_IRQ_FIQ);
    return state;
}

static inline bool mk_port_irq_was_on(uint32_t state)
{
    return !(state & PSR_NO_IRQ);
}

static inline bool mk_port_in_zero_latency_irq(void)
{
    return (mk_port_irq_state() & MODE_MASK) == MODE_FIQ;
}

static inline void mk_port_sleep(void)
{
    __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");
}

MK_STATUS mk_port_switch_preempted(MK_TASK *next, MK_TASK *old,
                                   uint32_t irq_state);

/*
 * For ARMv4T GCC makes no tail call to another file by name, lest it be Thumb,
 * but it does through a pointer.
 */
static MK_INLINE MK_STATUS mk_port_preempt(MK_TASK *next, MK_TASK *old,
                                           uint32_t irq_state)
{
    __typeof__(mk_port_switch_preempted) *call = mk_port_switch_preempted;

    __asm__("" : "+r"(call));
    return call(next, old, irq_state);
}

/* Multiplying one bit by this de Bruijn number leaves its own 5 bits on top. */
#define MK_DE_BRUIJN 0x077CB531U

extern const uint8_t mk_port_bit_numbers[32];

/* There is no CLZ. The constant is hidden, or it would become many shifts. */
static MK_INLINE unsigned mk_port_lowest_bit(uint32_t word)
{
    uint32_t factor = MK_DE_BRUIJN;

    __asm__("" : "+r"(factor));
    return mk_port_bit_numbers[(word & -word) * factor >> 27];
}

static MK_INLINE uintptr_t mk_port_here(void)
{
    uintptr_t address;

    __asm__ volatile("sub %0, pc, #4" : "=r"(address));
    return address;
}

#endif
#endif
