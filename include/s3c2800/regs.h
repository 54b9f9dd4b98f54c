/* SPDX-License-Identifier: MIT */
/*
 * The registers of the Samsung S3C2800, for C and for assembly.
 *
 * A register's address is its block's base plus its offset. docs/board.md says
 * which of these facts are known and which are assumed.
 */
#ifndef S3C2800_REGS_H
#define S3C2800_REGS_H

#ifndef __ASSEMBLER__
#include <stdint.h>

/* A register as an lvalue: S3C2800_REG(S3C2800_TIMER(0), S3C2800_TMCNT). */
#define S3C2800_REG(base, offset) (*(volatile uint32_t *)((base) + (offset)))
#endif

/* Memory map */
#define S3C2800_STATIC_BANK(n) ((n) << 25) /* 0 to 3 */
#define S3C2800_DRAM 0x08000000
#define S3C2800_BANK_BYTES 0x02000000
#define S3C2800_CLKMAN 0x10000000
#define S3C2800_MEMCTL 0x10010000
#define S3C2800_INTC 0x10020000
#define S3C2800_GPIO 0x10100000
#define S3C2800_WATCHDOG 0x10120000
#define S3C2800_TIMER(n) (0x10130000 + ((n) << 16)) /* 0 to 2 */
#define S3C2800_UART(n) (0x10170000 + ((n) << 16))  /* 0 and 1 */

/* Clock manager. FCLK = crystal * (M + 8) / ((P + 2) << S). */
#define S3C2800_PLLCON 0x00
#define S3C2800_PLLCON_VALUE(m, p, s) (((m) << 12) | ((p) << 4) | (s))
#define S3C2800_PLLCON_M(pllcon) (((pllcon) >> 12) & 0xff)
#define S3C2800_PLLCON_P(pllcon) (((pllcon) >> 4) & 0x3f)
#define S3C2800_PLLCON_S(pllcon) (((pllcon) >> 0) & 0x3)
#define S3C2800_CLKCON 0x04
#define S3C2800_CLKCON_IDLE (1 << 1)
#define S3C2800_CLKCON_TIMERS                      \
    (1 << 2) /* A set gate bit lets the clock run. \
              */
#define S3C2800_CLKCON_UART(n) (1 << (5 + (n)))
#define S3C2800_CLKCON_HCLK_HALF (1 << 11)
#define S3C2800_CLKCON_PCLK_HALF (1 << 12)
#define S3C2800_CLKSLOW 0x08
#define S3C2800_CLKSLOW_DIVIDER_MASK 0xf
#define S3C2800_CLKSLOW_SLOW (1 << 4)
#define S3C2800_LOCKTIME 0x0c
#define S3C2800_SWRCON 0x10
#define S3C2800_SWRCON_RESET (1 << 0)
#define S3C2800_RSTSR 0x14
#define S3C2800_RSTSR_PIN (1 << 0)
#define S3C2800_RSTSR_SOFTWARE (1 << 1)
#define S3C2800_RSTSR_WATCHDOG (1 << 2)

/* Memory controller */
#define S3C2800_ENDIAN 0x00
#define S3C2800_SMBCON(n) (0x04 + ((n) << 2)) /* 0 to 3 */
#define S3C2800_REFRESH 0x14
#define S3C2800_DMTMCON 0x18
#define S3C2800_MRSR 0x1c

/* Interrupt controller. Each register has bit n for source n. */
#define S3C2800_SRCPND 0x00 /* Write 1 to clear. */
#define S3C2800_INTMOD 0x04 /* 1 = FIQ */
#define S3C2800_INTMSK 0x08 /* 1 = enabled */
#define S3C2800_IRQPND 0x0c
#define S3C2800_FIQPND 0x10

#define S3C2800_INT_EXT(n) (n) /* 0 to 7 */
#define S3C2800_INT_PCI 8
#define S3C2800_INT_DMA(n) (10 + (n))
#define S3C2800_INT_TIMER(n) (14 + (n))
#define S3C2800_INT_IIC(n) (17 + (n))
#define S3C2800_INT_UART_RX(n) (19 + (n))
#define S3C2800_INT_UART_TX(n) (21 + (n))
#define S3C2800_INT_UART_ERROR(n) (23 + (n))
#define S3C2800_INT_REMOTE(n) (25 + (n))
#define S3C2800_INT_RTC_TICK 27
#define S3C2800_INT_RTC_ALARM 28
#define S3C2800_INT_SOURCES 29

/* GPIO. Port B has no pull-up register. */
#define S3C2800_PORT_A 0x00
#define S3C2800_PORT_B 0x0c
#define S3C2800_PORT_C 0x18
#define S3C2800_PORT_D 0x24
#define S3C2800_PORT_E 0x30
#define S3C2800_PORT_F 0x3c
#define S3C2800_PCON(port) (port)
#define S3C2800_PCON_MASK(pin) (3 << ((pin) << 1))
#define S3C2800_PCON_OUTPUT(pin) (1 << ((pin) << 1))
#define S3C2800_PCON_FUNCTION(pin) (2 << ((pin) << 1))
#define S3C2800_PDAT(port) ((port) + 4)
#define S3C2800_PUP(port) ((port) + 8)
#define S3C2800_EXTINTR 0x48
#define S3C2800_EXTINTR_VALUE(n, trigger) ((trigger) << ((n) << 2))
#define S3C2800_TRIGGER_LOW 0
#define S3C2800_TRIGGER_HIGH 1
#define S3C2800_TRIGGER_FALLING 2
#define S3C2800_TRIGGER_RISING 4
#define S3C2800_TRIGGER_BOTH 6
#define S3C2800_TRIGGER_MASK 7
#define S3C2800_SPUCR 0x4c

/* Watchdog */
#define S3C2800_WTPSCLR 0x00
#define S3C2800_WTCON 0x04
#define S3C2800_WTCON_STOP 0xa5
#define S3C2800_WTCNT 0x08

/*
 * Timers. A count lasts divider * (prescaler + 1) cycles of PCLK, and a period
 * is reload + 1 counts.
 */
#define S3C2800_TMCON 0x00
#define S3C2800_TMCON_RUN (1 << 0)
#define S3C2800_TMCON_INT (1 << 1)
#define S3C2800_TMCON_DIV4 (0 << 2)
#define S3C2800_TMCON_DIV8 (1 << 2)
#define S3C2800_TMCON_DIV16 (2 << 2)
#define S3C2800_TMCON_DIV32 (3 << 2)
#define S3C2800_TMDATA 0x04
#define S3C2800_TMDATA_VALUE(prescaler, reload) (((prescaler) << 16) | (reload))
#define S3C2800_TMCNT 0x08

/* UARTs. Baud = PCLK / (16 * (UBRDIV + 1)). */
#define S3C2800_UART_FIFO_BYTES 16
#define S3C2800_ULCON 0x00
#define S3C2800_ULCON_LENGTH_MASK 3 /* data bits - 5 */
#define S3C2800_ULCON_TWO_STOP_BITS (1 << 2)
#define S3C2800_ULCON_PARITY_ODD (4 << 3)
#define S3C2800_ULCON_PARITY_EVEN (5 << 3)
#define S3C2800_ULCON_8N1 3
#define S3C2800_UCON 0x04
#define S3C2800_UCON_RX_ON (1 << 0) /* by interrupt or polling */
#define S3C2800_UCON_TX_ON (1 << 2)
#define S3C2800_UCON_BREAK (1 << 4)
#define S3C2800_UCON_LOOPBACK (1 << 5)
#define S3C2800_UCON_ERROR_INT (1 << 6)
#define S3C2800_UCON_RX_TIMEOUT (1 << 7)
#define S3C2800_UCON_RX_LEVEL (1 << 8)
#define S3C2800_UCON_TX_LEVEL (1 << 9)
#define S3C2800_UFCON 0x08
#define S3C2800_UFCON_ENABLE (1 << 0)
#define S3C2800_UFCON_RX_CLEAR (1 << 1)
#define S3C2800_UFCON_TX_CLEAR (1 << 2)
#define S3C2800_UFCON_RX_TRIGGER(bytes) \
    ((((bytes) >> 2) - 1) << 4) /* 4, 8, 12, 16 */
#define S3C2800_UFCON_TX_TRIGGER(bytes)  \
    (((bytes) >> 2) << 6) /* 0, 4, 8, 12 \
                           */
#define S3C2800_UMCON 0x0c
#define S3C2800_UMCON_RTS (1 << 0)
#define S3C2800_UMCON_AUTO_FLOW (1 << 1)
#define S3C2800_UTRSTAT 0x10
#define S3C2800_UTRSTAT_RX_READY (1 << 0)
#define S3C2800_UTRSTAT_TX_EMPTY (1 << 1)
#define S3C2800_UTRSTAT_SHIFTER_EMPTY (1 << 2)
#define S3C2800_UERSTAT 0x14
#define S3C2800_UERSTAT_OVERRUN (1 << 0)
#define S3C2800_UERSTAT_PARITY (1 << 1)
#define S3C2800_UERSTAT_FRAMING (1 << 2)
#define S3C2800_UERSTAT_BREAK (1 << 3)
#define S3C2800_UFSTAT 0x18 /* A full FIFO shows a count of 0. */
#define S3C2800_UFSTAT_RX_COUNT(ufstat) (((ufstat) >> 0) & 0xf)
#define S3C2800_UFSTAT_TX_COUNT(ufstat) (((ufstat) >> 4) & 0xf)
#define S3C2800_UFSTAT_RX_FULL (1 << 8)
#define S3C2800_UFSTAT_TX_FULL (1 << 9)
#define S3C2800_UMSTAT 0x1c
#define S3C2800_UMSTAT_CTS (1 << 0)
#define S3C2800_UMSTAT_CTS_CHANGED (1 << 1)
#define S3C2800_UTXH 0x20
#define S3C2800_URXH 0x24
#define S3C2800_UBRDIV 0x28

#endif
