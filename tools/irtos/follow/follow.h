/* SPDX-License-Identifier: MIT */
/*
 * The follow layer: a kernel that says nothing is followed from outside.
 *
 * It knows no kernel. A kernel's file writes a plan, which tells the observer
 * what to watch, and says how to read a task and an object in the follower's
 * copy of those words. The follower compares each reading with the last, and
 * sends the events that a tracing kernel would have sent.
 */
#ifndef FOLLOW_H
#define FOLLOW_H

#include "follower.h"
#include "outside.h"

#endif
