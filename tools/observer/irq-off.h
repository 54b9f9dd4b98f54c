/* SPDX-License-Identifier: MIT */
/* The longest time with IRQ off. */
#ifndef IRQ_OFF_H
#define IRQ_OFF_H

#include <stdio.h>

#include "cpu.h"

void irq_off_instrument(struct qemu_plugin_tb *tb);

/* Keeps the figure as it is now for printing, after clearing it if asked. */
void irq_off_latch(bool restart);
void irq_off_print(FILE *out);

#endif
