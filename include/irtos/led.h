/* SPDX-License-Identifier: MIT */
/* The board's LEDs, 0 to 2. They need no set-up. */
#ifndef IRTOS_LED_H
#define IRTOS_LED_H

#include <irtos/types.h>

MK_BEGIN_DECLS

#define MK_LEDS 3

/* MK_ERR_ARGUMENT for an LED that does not exist. Anywhere. */
MK_STATUS MK_LedSet(unsigned led, bool lit);
MK_STATUS MK_LedToggle(unsigned led);

/* False for an LED that does not exist. Anywhere. */
bool MK_LedIsLit(unsigned led);

MK_END_DECLS

#endif
