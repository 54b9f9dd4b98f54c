/* SPDX-License-Identifier: MIT */
/* Sending what happens, as it happens. protocol.h has the format. */
#ifndef EVENTS_H
#define EVENTS_H

#include "cpu.h"

/* Until events_open() is called, the rest do nothing. */
bool events_open(const char *path);
bool events_are_open(void);
void events_flush(void);

/* The same, unless an interrupt's source is yet to be named. */
void events_hurry(void);

/* The lines that the next events_flush() will send. */
const char *events_unsent(void);

/* `text` may be NULL. */
void events_add(enum observer_event event, uint64_t time, const char *text,
                const uint32_t *numbers, size_t count);

#define EVENT(event, time, text, ...)                                \
    events_add(event, time, text, (const uint32_t[]){ __VA_ARGS__ }, \
               G_N_ELEMENTS(((const uint32_t[]){ __VA_ARGS__ })))

/*
 * An OBSERVER_IRQ_ENTER whose source is not known yet. No event goes out until
 * events_name_source() has been given what events_enter() returned.
 */
size_t events_enter(uint64_t time);
void events_name_source(size_t enter, unsigned source);

#endif
