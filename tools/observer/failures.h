/* SPDX-License-Identifier: MIT */
/* How firmware fails: faults, fatal calls, and where it cannot go on. */
#ifndef FAILURES_H
#define FAILURES_H

#include "arch.h"

struct failures_settings {
    /* No kernel reports its own end, so look for dead ends. */
    bool finds_dead_ends;
    bool stops_at_dead_end; /* and QEMU ends there */

    bool reset_may_end; /* a program, so a reset is no dead end */

    /* The fatal function that a task returns to, or 0. */
    uint32_t task_return;

    /* So a spin under a mask is no main loop that has nothing to do. */
    bool has_kernel;
};

void failures_init(const struct failures_settings *given);

/* The address of one more function that reports a failure, in decimal. */
bool failures_add_fatal(const char *text);
void failures_instrument(struct qemu_plugin_tb *tb);

/* For the hook's callbacks, before the contexts learn of the same. */
void failures_exception(const struct exception *exception);
void failures_return(void);
void failures_reset_requested(bool by_watchdog);

void failures_note_unmasked(void);

/* The guest has asked to end, so the loop after that is no dead end. */
void failures_note_exit(void);

/* Call this now and then between two instructions, and at each halt. */
void failures_check(uint32_t pc);

/* QEMU ends with the guest at `pc`. */
void failures_end(uint32_t pc);

#endif
