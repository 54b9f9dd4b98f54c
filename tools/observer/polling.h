/* SPDX-License-Identifier: MIT */
/* Polling the guest: when its IRQ mask may have changed, and as a heartbeat. */
#ifndef POLLING_H
#define POLLING_H

#include "arch.h"

/* From here on, SIGURG ends QEMU. */
void polling_init(void);
void polling_instrument(struct qemu_plugin_tb *tb);

/* Call this for each exception that is taken. */
void polling_exception(const struct exception *exception);

/* Ends QEMU with `status` once its clock has passed `ns`. 0 is never. */
void polling_set_deadline(uint64_t ns, int status);

/* Sends where the guest is as QEMU ends. */
void polling_end(void);

#endif
