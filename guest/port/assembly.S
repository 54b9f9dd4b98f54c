/* SPDX-License-Identifier: MIT */
/* The assembly of the port that port.h has chosen. */
#include "port.h"

#ifdef MK_PORT_ARMV4T
#include "armv4t/calibrate.S"
#include "armv4t/fiq.S"
#include "armv4t/irq.S"
#include "armv4t/panic.S"
#include "armv4t/reset.S"
#include "armv4t/switch.S"
#include "armv4t/tasks.S"
#include "armv4t/vectors.S"
#include "armv4t/fast/copy.S"
#include "armv4t/fast/objects.S"
#include "armv4t/fast/switch.S"
#include "armv4t/fast/trace.S"
#endif
