/* SPDX-License-Identifier: MIT */
/* The names of a run's exceptions, from the functions in their vectors. */
#ifndef EXCEPTIONS_H
#define EXCEPTIONS_H

#include "../base/base.h"

/*
 * Forgets any earlier run. The table is the one in the program's file, and
 * `bytes` may go past its end, or be 0. Both must last.
 */
void exceptions_begin(const struct symbols *symbols, const uint8_t *table,
                      size_t bytes);

/*
 * The processor has entered that handler, through whichever table it uses by
 * now. This may change the name of any source that has the same handler, and
 * returns false if no name has changed.
 */
bool exceptions_note(unsigned source, uint32_t handler);

/*
 * Such as "SysTick_Handler", or "dispatch (IRQ 5)" where several sources have
 * one function. Else board_source_name().
 */
char *exceptions_name(unsigned source);

#endif
