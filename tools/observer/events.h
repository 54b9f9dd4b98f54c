/* SPDX-License-Identifier: MIT */
/*
 * What happens, as it happens. Each event is a line: a letter, QEMU's clock in
 * nanoseconds, some numbers, and perhaps a tab and a text. Numbers are in
 * hexadecimal.
 */
#ifndef EVENTS_H
#define EVENTS_H

#include "cpu.h"

/* So that 32 bits hold more than any span that the kernel's clock can. */
#define MASKED_UNIT_NS 8

enum event {
    EVENT_PROBE = 'p', /* its number, and its fields */

    /* Another kernel. */
    EVENT_ENTER = 'i',  /* the source of an interrupt */
    EVENT_LEAVE = 'o',  /* the innermost interrupt has ended */
    EVENT_SWITCH = 's', /* the task's number */
    EVENT_NAME = 'n',   /* a new task's number and address, and its name */
    EVENT_RESUME = 'r', /* a fault's handler has returned */

    EVENT_CALLER = 'c',  /* the application's call behind the last probe */
    EVENT_STACK = 'k',   /* a task's id, and the bytes of stack it has used */
    EVENT_MASKED = 'm',  /* IRQ was off: how long, and from where */
    EVENT_BEAT = 'b',    /* the address that runs, then as 'm' for now */
    EVENT_PIN = 'g',     /* a pin's number and its level */
    EVENT_CONSOLE = 'u', /* a line */

    /* Each of these is followed by the addresses of a backtrace. */
    EVENT_FAULT = 'f', /* the vector, or 0 for a stop */
    EVENT_END = 'e',   /* the CPSR */
};

/* Until this is called, the rest do nothing. */
bool events_open(const char *path);
bool events_are_open(void);
void events_flush(void);

/* `text` may be NULL. It is escaped as in C. */
void events_add(enum event event, uint64_t time, const char *text,
                const uint32_t *numbers, size_t count);

#define EVENT(event, time, text, ...)                                \
    events_add(event, time, text, (const uint32_t[]){ __VA_ARGS__ }, \
               G_N_ELEMENTS(((const uint32_t[]){ __VA_ARGS__ })))

/* An EVENT_ENTER whose source comes later. Nothing goes out until it has. */
size_t events_enter(uint64_t time);
void events_name_source(size_t enter, unsigned source);

#endif
