/* SPDX-License-Identifier: MIT */
/* What is seen of any firmware: its start-up, its interrupts and its masks. */
#ifndef OUTSIDE_H
#define OUTSIDE_H

#include "../observe/observe.h"

/* The first member of such an event source's state. */
struct outside {
    struct translator *translator;
    uint32_t next_id; /* for a task */
    bool has_idle_task, has_switched;

    /* The handler in which the kernel is idling, if `idles_in_handler`. */
    bool idles_in_handler;
    uint16_t idle_source;
};

/* The row of what runs before a kernel's first task. */
#define OUTSIDE_START_UP "start-up"

/* Starts the measurement at reset, in a task of that name. */
void outside_begin(struct outside *outside, struct translator *translator,
                   const char *first_name);

/* Adds a task's row. Only the first one that `is_idle` becomes the idle row. */
struct account *outside_add_task(struct outside *outside, const char *name,
                                 bool is_idle);

/* Moves the statistics on to the time of `event`. */
void outside_advance(struct outside *outside,
                     const struct observed_event *event);

void outside_switch(struct outside *outside, uint32_t id);

/* Warns if a kernel ran no task, or none that has the name from --idle-task. */
void outside_conclude(const struct outside *outside, const char *idle_task);

/* Any event that the source has no use for, after outside_advance(). */
void outside_take(struct outside *outside, const struct observed_event *event);

#define OUTSIDE_NAMELESS "task at "

/* For a task that has no name: its variable's, or else its address. */
char *outside_task_name(const struct symbols *symbols, uint32_t address,
                        const char *name);

#endif
