/*
 * Timed input for the Samsung S3C2800
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_STIMULUS_H
#define HW_MISC_S3C2800_STIMULUS_H

#include "hw/char/s3c2800_uart.h"
#include "hw/gpio/s3c2800_gpio.h"
#include "hw/intc/s3c2800_intc.h"
#include "hw/misc/stimulus.h"
#include "hw/sysbus.h"
#include "qom/object.h"

#define TYPE_S3C2800_STIMULUS "s3c2800-stimulus"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800StimulusState, S3C2800_STIMULUS)

#define S3C2800_STIMULUS_UARTS 2

/* Bytes wait for their UART, so each UART has a track of its own. */
typedef struct S3c2800StimulusUart {
    StimulusTrack track;
    S3c2800UartState *uart;
    Notifier room;
} S3c2800StimulusUart;

/*
 * QEMU interface:
 *  + Property "file": the list of events
 *  + Links "intc", "uart0", "uart1"
 *  + unnamed GPIO outputs: for the inputs of TYPE_S3C2800_GPIO
 */
struct S3c2800StimulusState {
    SysBusDevice parent_obj;

    char *file;
    S3c2800IntcState *intc;
    qemu_irq pin[S3C2800_GPIO_NUM_PINS];
    S3c2800StimulusUart uart[S3C2800_STIMULUS_UARTS];
    StimulusTrack pins;         /* and the stop */
};

#endif
