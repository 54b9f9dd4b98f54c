/* SPDX-License-Identifier: MIT */
/* The board's push switches: 0 on pin F5, and 1 on pin F7. */
#ifndef IRTOS_SWITCH_H
#define IRTOS_SWITCH_H

#include <irtos/types.h>

MK_BEGIN_DECLS

#define MK_SWITCHES 2

/* An edge that follows another within this time is the contact's bounce. */
#define MK_SWITCH_BOUNCE_US 10000

/* As it is now, bounce and all. False if there is no such switch. Anywhere. */
bool MK_SwitchIsPressed(unsigned number);

/*
 * Calls handler(argument) once for each press, in the interrupt of its first
 * edge. Its row in the usage is "switch0" or "switch1", and `priority` is as
 * for MK_IrqAttach(). MK_ERR_STATE if the pin has a handler. No handler.
 */
MK_STATUS MK_SwitchAttach(unsigned number, unsigned priority,
                          void (*handler)(void *argument), void *argument);

MK_END_DECLS

#endif
