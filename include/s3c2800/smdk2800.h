/* SPDX-License-Identifier: MIT */
/* What the SMDK2800 board adds to the S3C2800, for C and for assembly. */
#ifndef S3C2800_SMDK2800_H
#define S3C2800_SMDK2800_H

#include "regs.h"

#define SMDK2800_CRYSTAL_HZ 6000000

/* What boot code writes to PLLCON: FCLK is then 200 MHz. */
#define SMDK2800_PLLCON S3C2800_PLLCON_VALUE(92, 1, 0)

/* The LEDs are lit, and the switches pressed, when their pins are low. */
#define SMDK2800_LED_PORT S3C2800_PORT_C
#define SMDK2800_LED_MASK 0x07
#define SMDK2800_SWITCH_PORT S3C2800_PORT_F
#define SMDK2800_SWITCH0_PIN 5
#define SMDK2800_SWITCH1_PIN 7

#endif
