/* SPDX-License-Identifier: MIT */
/* Spans with IRQ off. */
#ifndef IRQ_OFF_H
#define IRQ_OFF_H

#include <stdio.h>

#include "cpu.h"

/* A block begins at `address`. `interrupted` if an IRQ has just led there. */
void irq_off_note(bool is_off, uint32_t address, bool interrupted);

/* Names a better address for the span under way. */
void irq_off_blame(uint32_t address);

/* How long IRQ has been off, in OBSERVER_MASKED_UNIT_NS, or 0; and from where.
 */
uint32_t irq_off_length(uint64_t now, uint32_t *address);

/* Forgets the longest span. */
void irq_off_restart(void);

/* Keeps the longest span as it is now, for printing. */
void irq_off_latch(void);
void irq_off_print(FILE *out);

#endif
