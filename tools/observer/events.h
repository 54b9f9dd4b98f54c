/* SPDX-License-Identifier: MIT */
/*
 * What happens, as it happens: a line of a letter and up to three numbers for
 * each event. The first is QEMU's clock in nanoseconds.
 */
#ifndef EVENTS_H
#define EVENTS_H

#include "cpu.h"

enum event {
    EVENT_ENTER = 'i',  /* the source of an interrupt */
    EVENT_LEAVE = 'o',  /* the innermost interrupt has ended */
    EVENT_SWITCH = 's', /* the task's number */
    EVENT_NAME = 'n',   /* a new task's number and address, and its name */
    EVENT_FAULT = 'f',  /* the vector, and the instruction's address */
    EVENT_RESUME = 'r', /* the fault's handler has returned */
    EVENT_BEAT = 'b',   /* the address that runs, and whether IRQ is off */
    EVENT_END = 'e',
};

/* Until this is called, the rest do nothing. */
bool events_open(const char *path);
void events_close(void);

/* `text` may be NULL. It is escaped as in C. */
void events_add(enum event event, uint64_t time, uint32_t first,
                uint32_t second, const char *text);

/* An EVENT_ENTER whose source comes later. Nothing goes out until it has. */
size_t events_enter(uint64_t time);
void events_name_source(size_t enter, unsigned source);

#endif
