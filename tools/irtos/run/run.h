/* SPDX-License-Identifier: MIT */
/*
 * The run layer: QEMU as a child process, the program's image, the guest's
 * console, and stimulus.
 *
 * It is the only layer that starts QEMU, and QEMU never outlives irtos. Nothing
 * that the host does changes guest time, so two runs give the same bytes unless
 * someone types. What the guest reports and what the observer sees
 * go to the observe layer's translator.
 */
#ifndef RUN_H
#define RUN_H

#include "../kernels/kernels.h"
#include "counts.h"
#include "estimates.h"
#include "frames.h"
#include "guest.h"
#include "pacer.h"
#include "pause.h"
#include "port.h"
#include "settings.h"
#include "stimulus.h"

#endif
