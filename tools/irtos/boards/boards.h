/* SPDX-License-Identifier: MIT */
/*
 * The boards layer: each board as data, and what irtos must know of its
 * processor. No other layer has an address, an opcode, a source's number or a
 * chip's name.
 *
 * To add a board, define `board_NAME` in a file here, and add both to `boards`
 * in meson.build.
 */
#ifndef BOARDS_H
#define BOARDS_H

#include "../base/base.h"
#include "exceptions.h"
#include "fit.h"

/* Addresses at which a memory appears once more. */
struct alias {
    struct region region;
    uint32_t original;
};

/* One of QEMU's pflash drives. */
struct flash_part {
    const char *name;
    int bytes;
};

/* Sources with numbers in a row, such as uart0-rx and uart1-rx. */
struct source_group {
    unsigned first, count;
    const char *before, *after; /* the number within the group */
};

/* An argument of the observer's. tools/observer/board.h says what each is. */
struct tap {
    const char *key;
    uint32_t value;
    const char *text; /* in location of `value`, unless NULL */
};

/* Each array ends with zeros. What a board lacks is NULL or 0. */
struct board {
    const char *machine; /* QEMU's name */
    const struct processor *processor;
    const struct core *core;
    const char *core_clock; /* for the user: after reset, and at most */

    /* The processor starts in `flash`, which lies below the largest `ram`. */
    struct region flash, ram;
    const struct region *more_ram;
    const struct alias *aliases;
    bool flash_is_ram; /* so it is not erased, and a stack may be there */

    /* Devices that tell a program's board from others with such memories. */
    const struct region *landmarks;

    uint32_t kernel_address;  /* where QEMU's -kernel puts a binary image */
    uint32_t request_address; /* of a struct irtos_request */

    /* The first is at the start of `flash`, unless `swap_property` is on. */
    const struct flash_part *flash_parts;
    const char *swap_property; /* the machine's, for booting from the second */

    /* Of a recording whose kernel has no clock that irtos can read. */
    uint32_t clock_hz;
    const char *clock_name;         /* in a recording's metadata */
    const char *crystal_macro;      /* the vendor's, for the crystal's hertz */
    const char *estimates_property; /* the cycle model's, for -global */

    /* The console is QEMU's first serial port, and reports take the second. */
    const char *console_name;   /* what is connected to that port */
    const char *console_action; /* in the stimulus that QEMU plays */
    bool has_probe;             /* which adds semihosting, ITM and RTT to it */
    const char *report_line;    /* the reports' port, in messages */

    const struct source_group *sources;

    /* What a stimulus may raise: the IRQs, and a bit for each lower source. */
    unsigned first_irq, irqs;
    uint32_t raised_exceptions;

    unsigned no_source; /* the observer's number for a spurious interrupt */

    /* Pins are numbered through the ports, which have letters from A. */
    unsigned ports, pins_per_port;
    unsigned first_led_pin, leds;
    unsigned lit_level;

    const struct tap *taps;
};

/* Those that have a name. The list ends with NULL. */
extern const struct board *const boards[];

/* The board of this run or recording. At first it is the first of the list. */
extern const struct board *board;

/* For the recording of a board that this irtos does not have. */
extern const struct board board_unknown;

/* In any letter case, and with _ for -. NULL if there is none. */
const struct board *board_named(const char *name);

/* The one whose name is nearly `name`, or NULL if none or several are. */
const struct board *board_named_like(const char *name);

/* Appends the observer's arguments, each with a comma before it. */
void board_add_taps(GString *options);

/* Such as "timer0" or "SysTick", or else "interrupt 9". */
char *board_source_name(unsigned source);

/* Such as "C3". */
char *board_pin_name(unsigned pin);

/* Reads a pin's name in either case, and moves `text` past it. -1 if none. */
int board_parse_pin(const char **text);

/* The LED on a pin, or -1. */
int board_led_on(unsigned pin);

#endif
