/* SPDX-License-Identifier: MIT */
/*
 * The processor's faults and mask, as the observer last saw them. These are
 * followed on any firmware, even where its other events count for nothing.
 */
#ifndef PROCESSOR_STATE_H
#define PROCESSOR_STATE_H

#include <glib.h>
#include <stdbool.h>

#include "../base/base.h"
#include "events.h"

/* The state starts out as zeros. */
struct processor_state {
    uint64_t masked_ns; /* for which IRQ had been off at the last heartbeat */
    enum observer_fault open_fault; /* whose handler has not returned */
    enum observer_fault end_fault;  /* that the processor ended in */
    GArray *fault_backtrace, *end_backtrace;
    struct observer_status next_status, status; /* the latter of `open_fault` */
    GArray *panic_backtrace;                    /* NULL if there was none */
    enum observer_panic panic;
    enum observer_dead_end dead_end;
    bool has_exited; /* by semihosting */
    int32_t exit_status;
    uint32_t end_pc;
    uint64_t now_ns, open_fault_ns;
    bool has_resumed; /* from any fault */

    enum observer_fault last_fault;
    uint32_t last_fault_pc;
    uint64_t same_faults; /* how often a fault has come there again */
};

void processor_state_take(struct processor_state *state,
                          const struct observed_event *event);

/*
 * The cause of the panic or the fault that the processor never came out of, or
 * NULL. The caller frees it.
 */
char *processor_state_fault(const struct processor_state *state,
                            const struct symbols *symbols);

/* The call that has led to `panic_backtrace`. */
uint32_t processor_state_panic_caller(const struct processor_state *state);

/* Whether that fault is recent, in firmware that has got past one before. */
bool processor_state_fault_may_pass(const struct processor_state *state);

/*
 * A new reference to the backtrace of that fault, or of the kernel's stop if it
 * `has_exited`, or else of the end or the dead end. NULL if there is none.
 */
GArray *processor_state_backtrace(const struct processor_state *state,
                                  bool has_exited);

void processor_state_clear(struct processor_state *state);

#endif
