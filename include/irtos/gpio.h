/* SPDX-License-Identifier: MIT */
/*
 * The pins of ports A to F, and the interrupts of port F.
 *
 * Every call returns MK_ERR_ARGUMENT for a pin that does not exist. A change
 * keeps interrupts off for a few instructions, so tasks and handlers may share
 * a port.
 */
#ifndef IRTOS_GPIO_H
#define IRTOS_GPIO_H

#include <irtos/interrupt.h>

MK_BEGIN_DECLS

/* A pin, from MK_PIN('A', 0) to MK_PIN('F', 7). */
#define MK_PIN(port, number) ((unsigned)(port) << 8 | (unsigned)(number))

typedef enum {
    MK_GPIO_FALLING,
    MK_GPIO_RISING,
    MK_GPIO_BOTH_EDGES,
    MK_GPIO_WHILE_LOW,
    MK_GPIO_WHILE_HIGH,
} MK_GPIO_TRIGGER;

/* Makes a pin an input, as it is after a reset. Anywhere. */
MK_STATUS MK_GpioInput(unsigned pin);

/* Makes a pin an output, which never shows the other level first. Anywhere. */
MK_STATUS MK_GpioOutput(unsigned pin, bool high);

/* Gives a pin to the device that shares it. Anywhere. */
MK_STATUS MK_GpioFunction(unsigned pin);

/* MK_ERR_STATE if the pin is not an output. Anywhere. */
MK_STATUS MK_GpioWrite(unsigned pin, bool high);
MK_STATUS MK_GpioToggle(unsigned pin);

/* The level of an input or an output: 0 or 1, or an error. Anywhere. */
int MK_GpioRead(unsigned pin);

/*
 * MK_IrqAttach() and MK_IrqEnable() for a pin of port F, the only port that can
 * interrupt. The pin's direction stays as it is. Edges that come before the
 * handler has started count as one.
 *
 * A handler cannot end a level as it would a device's request. So with
 * MK_GPIO_WHILE_LOW or MK_GPIO_WHILE_HIGH the source is disabled as the handler
 * starts. Call MK_IrqEnable() once the cause has been dealt with.
 *
 * MK_ERR_STATE if the pin has a handler. No handler.
 */
MK_STATUS MK_GpioAttach(MK_IRQ *irq, const char *name, unsigned pin,
                        MK_GPIO_TRIGGER trigger, unsigned priority,
                        void (*handler)(void *argument), void *argument);

MK_END_DECLS

#endif
