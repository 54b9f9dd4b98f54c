/* SPDX-License-Identifier: MIT */
/*
 * The system layer: from reset to the first task, and the end of a run.
 *
 * It is the top of the kernel, and sets up and stops every layer below. All
 * interrupts are masked from reset until the first task runs, and again from
 * MK_Stop() on. A run ends in one way, whatever the cause: the measurement
 * stops, the last snapshot and the status go out on the report's line, and the
 * chip resets.
 *
 * The layers below reach it only through common/hooks.h and common/dispatch.h.
 */
#ifndef MK_SYSTEM_H
#define MK_SYSTEM_H

#include "../report/report.h"

/* Linked only with MK_SetFaultHook(). */
MK_WEAK void mk_call_fault_hook(const char *cause, uintptr_t address);

#endif
