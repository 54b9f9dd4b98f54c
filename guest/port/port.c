/* SPDX-License-Identifier: MIT */
/* The C of the port that port.h has chosen, for a build that lists no more. */
#include "port.h"

/* NOLINTBEGIN(bugprone-suspicious-include) */
#ifdef MK_PORT_ARMV4T
#include "armv4t/bits.c"
#include "armv4t/context.c"
#include "armv4t/dispatch.c"
#include "armv4t/exception.c"
#include "armv4t/lockdown.c"
#include "armv4t/mmu.c"
#include "armv4t/offsets.c"
#endif
/* NOLINTEND(bugprone-suspicious-include) */
