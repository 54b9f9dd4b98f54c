/* SPDX-License-Identifier: MIT */
/* What QEMU tells the observer beyond its plugin API. */
#ifndef HOOK_H
#define HOOK_H

#include <glib.h>
#include <qemu/observer-plugin.h>

extern const ObserverHook *hook;

/* Sets `hook`. False, with a message, if this QEMU has none that fits. */
bool hook_connect(void);

/* Ends QEMU with a message if the machine has no signal of that name. */
const ObserverSignal *hook_need_signal(const char *name);

static inline uint64_t read_signal(const ObserverSignal *signal)
{
    return signal->read(signal->opaque);
}

/* Ends QEMU, for what cannot be known until the machine has been built. */
_Noreturn void observer_fail(const char *format, ...) G_GNUC_PRINTF(1, 2);

#endif
