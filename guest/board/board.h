/* SPDX-License-Identifier: MIT */
/* What the kernel and the port need of the board. */
#ifndef MK_BOARD_H
#define MK_BOARD_H

#include <s3c2800/smdk2800.h>

#define MK_BOARD_RAM_START S3C2800_DRAM
#define MK_BOARD_RAM_END S3C2800_CLKMAN
#define MK_BOARD_MAP_END 0x30000000 /* after the last PCI window */

/* The interrupt controller's registers, as offsets. */
#define MK_BOARD_REQUESTS S3C2800_SRCPND
#define MK_BOARD_MASK S3C2800_INTMSK
#define MK_BOARD_PENDING S3C2800_IRQPND

#define MK_BOARD_TICK_SOURCE S3C2800_INT_TIMER(0)
#define MK_BOARD_COUNTER_ADDRESS (S3C2800_TIMER(0) + S3C2800_TMCNT)

#ifndef __ASSEMBLER__

#include <stdbool.h>

#include "../kernel/counts.h"

/* Leaves the timers stopped and every interrupt masked. */
void mk_board_init(void);

/* From the clock manager's registers. 0 means the board's usual crystal. */
uint32_t mk_board_pclk_hz(uint32_t crystal_hz);

/* Waits for both UARTs to finish, and resets the chip. */
__attribute__((noreturn)) void mk_board_reset(void);

/* Interrupts. Source 9 does not exist. */

#define MK_BOARD_CONTROLLER ((volatile uint32_t *)S3C2800_INTC)
#define MK_BOARD_REPORT_SOURCE S3C2800_INT_UART_TX(1)
#define MK_BOARD_SOURCES (((1U << S3C2800_INT_SOURCES) - 1) & ~(1U << 9))
#define MK_BOARD_KERNEL_SOURCES                                    \
    (1U << S3C2800_INT_TIMER(0) | 1U << S3C2800_INT_TIMER(1) |     \
     1U << S3C2800_INT_UART_RX(1) | 1U << S3C2800_INT_UART_TX(1) | \
     1U << S3C2800_INT_UART_ERROR(1))

static inline void mk_board_let_in(volatile uint32_t *controller,
                                   uint32_t sources)
{
    controller[MK_BOARD_MASK / sizeof *controller] = sources;
}

/* Drops a source's old request, and routes it. */
static inline void mk_board_claim(uint32_t bit, bool fiq)
{
    S3C2800_REG(S3C2800_INTC, S3C2800_SRCPND) = bit;
    if (fiq) {
        S3C2800_REG(S3C2800_INTC, S3C2800_INTMOD) = bit;
    }
}

/* The counters. Shifts are from the fastest count, PCLK / 4. */

#define MK_BOARD_COUNTER ((volatile const uint16_t *)MK_BOARD_COUNTER_ADDRESS)
#define MK_BOARD_MIN_DIVIDER 4
#define MK_BOARD_MAX_PRESCALE_SHIFT 8
#define MK_BOARD_MIN_COARSE_SHIFT 3
#define MK_BOARD_MAX_COARSE_SHIFT 11

/* A flaw of the chip: a count sometimes reads as this. */
#define MK_BOARD_STRAY_COUNT 0xFFFF

void mk_board_start_counters(mk_gearing gearing, uint32_t prescale_shift,
                             bool ticking);

/*
 * The fine count is never the stray value, even where that is the reload
 * value: it waits a count then. The coarse count lasts too long to wait for.
 */
static inline mk_reading mk_board_read_counters(void)
{
    volatile const uint16_t *coarse =
        (volatile const uint16_t *)(S3C2800_TIMER(1) + S3C2800_TMCNT);
    mk_reading reading = { .coarse = *coarse };

    if (reading.coarse == MK_BOARD_STRAY_COUNT) {
        reading.coarse = *coarse;
    }
    do {
        reading.fine = *MK_BOARD_COUNTER;
    } while (reading.fine == MK_BOARD_STRAY_COUNT);
    return reading;
}

/* The UARTs, which have 8 data bits, no parity and their FIFOs on. */

#define MK_BOARD_CONSOLE S3C2800_UART(0)
#define MK_BOARD_REPORT S3C2800_UART(1)

/* Negative if the rate would be more than 5% off. */
int mk_board_baud_divisor(uint32_t pclk_hz, uint32_t baud);
void mk_board_set_baud(uintptr_t uart, uint32_t divisor);

/* The bytes that the transmit FIFO will take. */
static inline uint32_t mk_board_room(uintptr_t uart)
{
    uint32_t status = S3C2800_REG(uart, S3C2800_UFSTAT);

    return status & S3C2800_UFSTAT_TX_FULL
               ? 0
               : S3C2800_UART_FIFO_BYTES - S3C2800_UFSTAT_TX_COUNT(status);
}

static inline void mk_board_send(uintptr_t uart, uint8_t byte)
{
    *(volatile uint8_t *)(uart + S3C2800_UTXH) = byte;
}

#endif
#endif
