/* SPDX-License-Identifier: MIT */
/* iRTOS's probes, and what their events mean for the observer's statistics. */
#ifndef IRTOS_PROBES_H
#define IRTOS_PROBES_H

#include "../observe/observe.h"

/* The observer's list of a program's probes, or NULL if it has none. */
char *probes_list(const struct symbols *symbols);

/* Beside the events of the trace, which have the numbers of their ids. */
enum probe {
    PROBE_BOOT = 128,
    PROBE_CLOCK,
    PROBE_START,
    PROBE_PREEMPT,
    PROBE_REPORT,
    PROBE_MONITOR,
    PROBE_PERIOD,
    PROBE_STACK,
    PROBE_BASE_PRIORITY,
    PROBE_OVERRUN,
    PROBE_STACK_RELEASE,
    PROBE_INSTANCE_JOINS,
    PROBE_IRQ_OFF,
};

/* The format of a kernel whose `boot` probe has 0 for its version. */
#define FORMAT_OF_FIRST_PROBES 3

/* Brings the ids among a probe's values from `version` up to the latest. */
void probe_upgrade(unsigned probe, uint32_t values[OBSERVER_PROBE_FIELDS],
                   unsigned version);

/* The low word of the kernel's clock, if this probe's event has it. */
bool probe_time(unsigned probe, const uint32_t *values, uint32_t *counts);

/* Accounts for a probe at the statistics' time. */
void probe_take(struct statistics *statistics, unsigned probe,
                const uint32_t *values, const char *text);

#endif
