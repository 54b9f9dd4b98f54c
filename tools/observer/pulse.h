/* SPDX-License-Identifier: MIT */
/* Looking in on the guest: when its CPSR changes, and now and then. */
#ifndef PULSE_H
#define PULSE_H

#include "cpu.h"

/* From here on, SIGURG ends QEMU. */
void pulse_init(void);
void pulse_instrument(struct qemu_plugin_tb *tb);

/* Ends QEMU with `status` once its clock has passed `ns`. 0 is never. */
void pulse_set_deadline(uint64_t ns, int status);

/* Tells where the guest is as QEMU ends. */
void pulse_end(void);

#endif
