/*
 * Timed input for the Samsung S3C2800
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_STIMULUS_H
#define HW_MISC_S3C2800_STIMULUS_H

#include "hw/char/s3c2800_uart.h"
#include "hw/gpio/s3c2800_gpio.h"
#include "hw/sysbus.h"
#include "qom/object.h"

#define TYPE_S3C2800_STIMULUS "s3c2800-stimulus"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800StimulusState, S3C2800_STIMULUS)

/* Bytes wait for their UART, so each UART has a track of its own. */
enum {
    S3C2800_TRACK_UART0,
    S3C2800_TRACK_UART1,
    S3C2800_TRACK_PINS,         /* and the stop */
    S3C2800_NUM_TRACKS
};

typedef struct S3c2800StimulusTrack {
    GArray *events;
    S3c2800UartState *uart;
    Notifier uart_room;
    QEMUTimer timer;
    uint32_t next;              /* the first event that is still to come */
    int64_t free_ns;            /* when the line can deliver another byte */
} S3c2800StimulusTrack;

/*
 * QEMU interface:
 *  + Property "file": the list of events
 *  + Links "uart0", "uart1"
 *  + unnamed GPIO outputs: for the inputs of TYPE_S3C2800_GPIO
 */
struct S3c2800StimulusState {
    SysBusDevice parent_obj;

    char *file;
    qemu_irq pin[S3C2800_GPIO_NUM_PINS];
    S3c2800StimulusTrack track[S3C2800_NUM_TRACKS];
};

#endif
