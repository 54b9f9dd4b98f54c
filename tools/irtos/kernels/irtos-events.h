/* SPDX-License-Identifier: MIT */
/* What the observer's events mean under iRTOS. */
#ifndef IRTOS_EVENTS_H
#define IRTOS_EVENTS_H

#include "kernel.h"

extern const struct event_source irtos_events;

#endif
