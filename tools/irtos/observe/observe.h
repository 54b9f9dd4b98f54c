/* SPDX-License-Identifier: MIT */
/*
 * The observe layer: the observer's events become a recording's packets.
 *
 * It starts no process, and knows no kernel: a kernel gives the translator a
 * struct event_source, which says what its events mean. The same events give
 * the same packets, however a pipe has cut them up.
 */
#ifndef OBSERVE_H
#define OBSERVE_H

#include "../recording/recording.h"
#include "observation.h"
#include "summary.h"
#include "translator.h"

#endif
