/* SPDX-License-Identifier: MIT */
/* What the observer is told of the board. All is 0 until arguments set it. */
#ifndef BOARD_H
#define BOARD_H

#include "hook.h"

extern struct board {
    /* The interrupt controller. */
    char *pending_names;  /* a signal for each line, with ':' between */
    uint32_t acknowledge; /* a handler stores its source's bit here; physical */
    uint32_t no_source;   /* the number for an interrupt that has none */

    uint32_t counter; /* the register that the kernel reads the time from */

    char *pins_name;           /* a signal with a bit for each pin */
    uint32_t gpio, gpio_bytes; /* the registers that can change a pin */
    uint32_t leds;             /* the pins whose first level is an event too */

    uint32_t console; /* the register that takes each byte */
} board;

/* Finds the signals, once the machine has been built. */
void board_attach(void);

/* A bit for each source that is raising that line of the processor. */
uint32_t pending_sources(unsigned line);

uint64_t pin_levels(void);

#endif
