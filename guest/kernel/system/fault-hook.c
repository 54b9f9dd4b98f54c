/* SPDX-License-Identifier: MIT */
/* The application's hook for a fault. */
#include "system.h"

static MK_FAULT_HOOK *fault_hook;

void MK_SetFaultHook(MK_FAULT_HOOK *hook)
{
    fault_hook = hook;
}

void mk_call_fault_hook(const char *cause, uintptr_t address)
{
    if (fault_hook) {
        fault_hook(cause, address);
    }
}
