/* SPDX-License-Identifier: MIT */
/* Polling the guest: when its IRQ mask may have changed, and as a heartbeat. */
#ifndef POLLING_H
#define POLLING_H

#include "arch.h"

/* From here on, SIGURG ends QEMU. */
void polling_init(void);
void polling_instrument(struct qemu_plugin_tb *tb);

/* Call this once the machine has been built. */
void polling_attach(void);

/* For the hook's callbacks. */
void polling_exception(const struct exception *exception);
void polling_return(void);
void polling_mask_written(void);
void polling_alarm(void);

/*
 * Has `callback` called once, as soon as arch->irq_is_off() has become false or
 * an IRQ is taken, in place of any earlier one. `pc` is in the running code,
 * and time and registers may be read.
 */
void polling_call_when_unmasked(void (*callback)(uint32_t pc));

/* Has `callback` called at each heartbeat. Registers may be read. */
void polling_call_at_beats(void (*callback)(uint64_t now, uint32_t pc));

/* Ends QEMU with `status` once its clock has passed `ns`. 0 is never. */
void polling_set_deadline(uint64_t ns, int status);

/* Sends where the guest is as QEMU ends. */
void polling_end(void);

#endif
