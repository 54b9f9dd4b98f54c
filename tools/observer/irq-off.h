/* SPDX-License-Identifier: MIT */
/* Spans with IRQ off. */
#ifndef IRQ_OFF_H
#define IRQ_OFF_H

#include <stdio.h>

#include "cpu.h"

/* Which spans are the firmware's start-up, and so are left out. */
enum irq_off_start_up {
    START_UP_IS_MARKED,   /* by irq_off_restart(), as a kernel's probe tells */
    START_UP_UNTIL_TASK,  /* all before irq_off_end_start_up() */
    START_UP_IS_ONE_SPAN, /* the first, unless interrupts are in use before it
                           */
};

/* Unless the start-up is marked, a span is placed in the application's code. */
void irq_off_init(enum irq_off_start_up kind);
void irq_off_end_start_up(void);

/* An interrupt has been enabled, or taken. */
void irq_off_note_interrupts(void);

/* The next instruction is at `address`. `interrupted` if an IRQ has led there.
 */
void irq_off_note(bool is_off, uint32_t address, bool interrupted);

/* A processor that sleeps under a mask holds no interrupt back. */
void irq_off_note_sleep(bool asleep);

/* Names a better address for the span under way. */
void irq_off_blame(uint32_t address);

/*
 * The numbers of an OBSERVER_MASKED for the span under way. The length is 0 if
 * there is none, or if it is known to have held nothing back.
 */
#define IRQ_OFF_NUMBERS 3
void irq_off_describe(uint64_t now, uint32_t numbers[IRQ_OFF_NUMBERS]);

/* Forgets the longest span. */
void irq_off_restart(void);

/* Keeps the longest span as it is now, for printing. */
void irq_off_latch(void);
void irq_off_print(FILE *out);

#endif
