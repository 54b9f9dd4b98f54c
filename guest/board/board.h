/* SPDX-License-Identifier: MIT */
/*
 * The board layer: the S3C2800's clocks, timers, interrupt controller and
 * UARTs, its start-up from flash, and the linker script.
 *
 * It is the lowest layer. It touches the chip's registers and nothing else: it
 * keeps no state, takes no lock and calls no other layer. Timers 0 and 1 run
 * from one clock, so once started they keep a fixed ratio.
 */
#ifndef MK_BOARD_H
#define MK_BOARD_H

#include <s3c2800/smdk2800.h>

#define MK_BOARD_STATIC_BANKS 4 /* from address 0 */
#define MK_BOARD_BANK_BYTES S3C2800_BANK_BYTES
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

#include "../common/compiler.h"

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

static inline void mk_board_set_irq_mask(volatile uint32_t *controller,
                                         uint32_t sources)
{
    controller[MK_BOARD_MASK / sizeof *controller] = sources;
}

static inline uint32_t mk_board_requests(volatile uint32_t *controller)
{
    return controller[MK_BOARD_REQUESTS / sizeof *controller];
}

/* A level source whose cause is still there requests again at once. */
static inline void mk_board_acknowledge(volatile uint32_t *controller,
                                        uint32_t sources)
{
    controller[MK_BOARD_REQUESTS / sizeof *controller] = sources;
}

/* Drops a source's old request, and sends its next to IRQ or to FIQ. */
static inline void mk_board_route_irq(uint32_t bit, bool fiq)
{
    S3C2800_REG(S3C2800_INTC, S3C2800_SRCPND) = bit;
    if (fiq) {
        S3C2800_REG(S3C2800_INTC, S3C2800_INTMOD) = bit;
    }
}

/*
 * The counters: timer 0 is the fine one and timer 1 the coarse one. A shift of
 * n means 2^n times slower than the fastest count, PCLK / 4.
 */

/* Both counters count down. The coarse one has 16 bits and uses them all. */
typedef struct {
    uint32_t fine;
    uint32_t coarse;
} mk_counter_reading;

/*
 * The fine counter shows period_counts - 1 down to 0, and a coarse count lasts
 * 2^coarse_shift fine ones. A period is at least three coarse counts.
 */
typedef struct {
    uint32_t period_counts;
    uint32_t coarse_shift;
} mk_counter_ratio;

#define MK_BOARD_COUNTER ((volatile const uint16_t *)MK_BOARD_COUNTER_ADDRESS)
#define MK_BOARD_COARSE_COUNTER \
    ((volatile const uint16_t *)(S3C2800_TIMER(1) + S3C2800_TMCNT))
#define MK_BOARD_MIN_DIVIDER 4
#define MK_BOARD_MAX_PRESCALE_SHIFT 8
#define MK_BOARD_MIN_COARSE_SHIFT 3
#define MK_BOARD_MAX_COARSE_SHIFT 11

/* A flaw of the chip: a count sometimes reads as this. */
#define MK_BOARD_GLITCH_COUNT 0xFFFF

void mk_board_start_counters(mk_counter_ratio ratio, uint32_t prescale_shift,
                             bool ticking);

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

/* The UARTs, which have 8 data bits, no parity and their FIFOs on. */

#define MK_BOARD_CONSOLE S3C2800_UART(0)
#define MK_BOARD_REPORT S3C2800_UART(1)

/* Negative if the rate would be more than 5% off. */
int mk_board_baud_divisor(uint32_t pclk_hz, uint32_t baud);
void mk_board_set_baud(uintptr_t uart, uint32_t divisor);

/* The bytes that the transmit FIFO will take. */
static inline uint32_t mk_board_tx_room(uintptr_t uart)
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
