/* SPDX-License-Identifier: MIT */
/*
 * The run layer: QEMU as a child process, the guest's console, stimulus, and
 * the observer's results.
 *
 * It is the only layer that starts QEMU, and QEMU never outlives irtos. Nothing
 * that the host does changes guest time, so two runs give the same bytes unless
 * someone types. What the guest reports goes to the recording layer's decoder.
 */
#ifndef RUN_H
#define RUN_H

#include "../recording/recording.h"
#include "estimates.h"
#include "guest.h"
#include "observation.h"
#include "pacer.h"
#include "port.h"
#include "settings.h"
#include "stimulus.h"

#endif
