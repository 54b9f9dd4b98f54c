/*
 * Arm semihosting that can only print, read the console and exit
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef SEMIHOSTING_ARM_CONSOLE_SEMI_H
#define SEMIHOSTING_ARM_CONSOLE_SEMI_H

/* Make the call that is in r0 and r1. */
void arm_console_semihosting(CPUState *cs);

/* Enable semihosting at any privilege, on the Cortex-M's console. */
void semihosting_attach_probe(void);

#endif
