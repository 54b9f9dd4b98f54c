/* SPDX-License-Identifier: MIT */
/*
 * The SMDK2800, with Samsung's S3C2800.
 *
 * Timer 0 is the fine counter and timer 1 the coarse one. UART 0 is the
 * console, and UART 1 the report's line.
 */
#ifndef MK_SMDK2800_H
#define MK_SMDK2800_H

#include <s3c2800/smdk2800.h>

#ifndef MK_BOARD_SMDK2800
#define MK_BOARD_SMDK2800 1
#endif

#define MK_BOARD_STATIC_BANKS 4 /* from address 0 */
#define MK_BOARD_BANK_BYTES S3C2800_BANK_BYTES
#define MK_BOARD_RAM_START S3C2800_DRAM
#define MK_BOARD_RAM_END S3C2800_CLKMAN
#define MK_BOARD_MAP_END 0x30000000 /* after the last PCI window */

/* The interrupt controller, and its registers as offsets. */
#define MK_BOARD_CONTROLLER_ADDRESS S3C2800_INTC
#define MK_BOARD_REQUESTS S3C2800_SRCPND
#define MK_BOARD_MASK S3C2800_INTMSK
#define MK_BOARD_PENDING S3C2800_IRQPND

#define MK_BOARD_TICK_SOURCE S3C2800_INT_TIMER(0)
#define MK_BOARD_REPORT_SOURCE S3C2800_INT_UART_TX(1)
#define MK_BOARD_STDOUT_SOURCE S3C2800_INT_UART_TX(0)
#define MK_BOARD_STDIN_SOURCE S3C2800_INT_UART_RX(0)

#define MK_BOARD_COUNTER_ADDRESS (S3C2800_TIMER(0) + S3C2800_TMCNT)
#define MK_BOARD_COARSE_OFFSET (S3C2800_TIMER(1) - S3C2800_TIMER(0))

/* A flaw of the chip: a count sometimes reads as this. */
#define MK_BOARD_GLITCH_COUNT 0xFFFF

#define MK_BOARD_CONSOLE S3C2800_UART(0)
#define MK_BOARD_REPORT S3C2800_UART(1)
#define MK_BOARD_REQUEST_ADDRESS S3C2800_DRAM

#ifndef __ASSEMBLER__

#include "../../common/cpu.h"

#define MK_BOARD_INLINE static inline

static inline bool mk_board_is_memory(uintptr_t address)
{
    return address - MK_BOARD_RAM_START < MK_BOARD_RAM_END - MK_BOARD_RAM_START;
}

/* The counters. mk_cpu has two addresses, which are quicker to load there. */

#define MK_BOARD_COUNTER ((volatile const uint16_t *)MK_BOARD_COUNTER_ADDRESS)
#define MK_BOARD_COARSE_COUNTER (MK_BOARD_COUNTER + MK_BOARD_COARSE_OFFSET / 2)
#define MK_BOARD_CONTROLLER(offset) (mk_cpu.controller[(offset) / 4])

static inline uint32_t mk_board_count(void)
{
    return *(volatile const uint16_t *)mk_cpu.counter;
}

static inline bool mk_board_reloaded(void)
{
    return MK_BOARD_CONTROLLER(MK_BOARD_REQUESTS) >> MK_BOARD_TICK_SOURCE & 1;
}

/*
 * Reads both counters, and reads again after a glitch. The fine count is never
 * MK_BOARD_GLITCH_COUNT: if that is the reload value, this waits for the next
 * count. A coarse count lasts too long for that, so it is retried only once.
 */
static inline mk_counter_reading mk_board_read_counters(void)
{
    mk_counter_reading reading = { .coarse = *MK_BOARD_COARSE_COUNTER };

    if (reading.coarse == MK_BOARD_GLITCH_COUNT) {
        reading.coarse = *MK_BOARD_COARSE_COUNTER;
    }
    do {
        reading.fine = *MK_BOARD_COUNTER;
    } while (reading.fine == MK_BOARD_GLITCH_COUNT);
    return reading;
}

/* Interrupts: see intc.c. mk_cpu.enabled has a bit for each enabled source. */

/* Tells the controller of a change to mk_cpu.enabled. */
void mk_board_apply_irq_mask(void);

static inline void mk_board_irq_enable(const MK_IRQ *irq)
{
    /* A level source's latch may be from a cause that has gone since. */
    MK_BOARD_CONTROLLER(MK_BOARD_REQUESTS) = irq->level_bit & ~mk_cpu.enabled;
    mk_cpu.enabled |= irq->bit;
    mk_board_apply_irq_mask();
}

static inline void mk_board_irq_disable(const MK_IRQ *irq)
{
    mk_cpu.enabled &= ~irq->bit;
    mk_board_apply_irq_mask();
}

static inline void mk_board_irq_release(void)
{
    MK_BOARD_CONTROLLER(MK_BOARD_MASK) = mk_cpu.enabled;
}

/* The UARTs, which have their FIFOs on. */

static inline uint32_t mk_board_tx_room(uintptr_t line)
{
    uint32_t status = S3C2800_REG(line, S3C2800_UFSTAT);

    return status & S3C2800_UFSTAT_TX_FULL
               ? 0
               : S3C2800_UART_FIFO_BYTES - S3C2800_UFSTAT_TX_COUNT(status);
}

static inline void mk_board_send(uintptr_t line, uint8_t byte)
{
    *(volatile uint8_t *)(line + S3C2800_UTXH) = byte;
}

static inline void mk_board_start_receiving(void)
{
    S3C2800_REG(MK_BOARD_CONSOLE, S3C2800_UCON) |=
        S3C2800_UCON_RX_ON | S3C2800_UCON_RX_LEVEL | S3C2800_UCON_RX_TIMEOUT;
}

static inline bool mk_board_has_received(void)
{
    return S3C2800_REG(MK_BOARD_CONSOLE, S3C2800_UTRSTAT) &
           S3C2800_UTRSTAT_RX_READY;
}

static inline char mk_board_receive(void)
{
    return *(volatile char *)(MK_BOARD_CONSOLE + S3C2800_URXH);
}

#endif
#endif
