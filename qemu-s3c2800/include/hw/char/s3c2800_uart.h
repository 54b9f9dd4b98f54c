/*
 * Samsung S3C2800 UART
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_CHAR_S3C2800_UART_H
#define HW_CHAR_S3C2800_UART_H

#include "chardev/char-fe.h"
#include "hw/clock.h"
#include "hw/sysbus.h"
#include "qemu/fifo8.h"
#include "qemu/notify.h"
#include "qemu/timer.h"
#include "qom/object.h"

#define TYPE_S3C2800_UART "s3c2800-uart"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800UartState, S3C2800_UART)

enum {
    S3C2800_UART_IRQ_RX,
    S3C2800_UART_IRQ_TX,
    S3C2800_UART_IRQ_ERROR,
    S3C2800_UART_NUM_IRQS
};

/* A delay in cycles of PCLK, which stretches or freezes as PCLK does. */
typedef struct S3c2800UartDelay {
    QEMUTimer timer;
    uint64_t cycles;            /* left when the timer was set; 0 when idle */
} S3c2800UartDelay;

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 *  + sysbus IRQs: S3C2800_UART_IRQ_*
 *  + Clock input "pclk"
 *  + named GPIO input "cts" and output "rts": 1 is asserted, and CTS starts so
 *  + Property "chardev"
 */
struct S3c2800UartState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq irq[S3C2800_UART_NUM_IRQS];
    qemu_irq rts;
    Clock *pclk;
    CharBackend chr;
    Notifier shutdown;
    NotifierList room_notifiers;

    uint32_t ulcon;
    uint32_t ucon;
    uint32_t ufcon;
    uint32_t umcon;
    uint32_t uerstat;
    uint32_t umstat;
    uint32_t ubrdiv;

    Fifo8 tx_fifo;
    uint8_t tx_shifter;
    S3c2800UartDelay tx_frame;
    uint8_t tx_burst;           /* further frames that tx_frame covers */
    Fifo8 rx_fifo;
    S3c2800UartDelay rx_timeout;
    bool rx_timed_out;
    Fifo8 input;                /* from the back end, and not yet on the wire */
    S3c2800UartDelay input_frame;
    uint8_t requests;           /* bit n: the condition of IRQ n holds */
};

/* For a sender other than the character back end: */

/* How many bytes the receiver can take now. */
int s3c2800_uart_rx_room(S3c2800UartState *s);

/* Receive a byte.  Without room for it, that is an overrun. */
void s3c2800_uart_rx_byte(S3c2800UartState *s, uint8_t byte);

/* The length of a frame at the present settings. */
int64_t s3c2800_uart_frame_ns(S3c2800UartState *s);

/* Call @notifier whenever the receiver may have gained room. */
void s3c2800_uart_add_room_notifier(S3c2800UartState *s, Notifier *notifier);

#endif
