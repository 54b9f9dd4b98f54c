/* SPDX-License-Identifier: MIT */
/* The ARM920T's status register, for C and for assembly. */
#ifndef MK_ARM_H
#define MK_ARM_H

#define MODE_MASK 0x1F
#define MODE_FIQ 0x11
#define MODE_IRQ 0x12
#define MODE_SVC 0x13 /* main() and handlers */
#define MODE_SYS 0x1F /* tasks */
#define PSR_THUMB 0x20
#define PSR_NO_FIQ 0x40
#define PSR_NO_IRQ 0x80
#define PSR_NO_IRQ_FIQ (PSR_NO_IRQ | PSR_NO_FIQ)

#endif
