/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What QEMU tells the observer beyond its plugin API. */
#include "hook.h"

#include <stdio.h>
#include <stdlib.h>

/* So that the plugin loads in any QEMU, and can say what is wrong. */
#pragma weak qemu_observer_hook

const ObserverHook *hook;

bool hook_connect(void)
{
    hook =
        qemu_observer_hook ? qemu_observer_hook(OBSERVER_HOOK_VERSION) : NULL;
    if (!hook) {
        fprintf(stderr,
                "observer: this QEMU has %s hook for the observer; use the one "
                "that was built with this iRTOS\n",
                qemu_observer_hook ? "another version of the" : "no");
    }
    return hook;
}

void observer_fail(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);

    g_autofree char *message = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    fprintf(stderr, "observer: %s\n", message);
    exit(EXIT_FAILURE);
}

const ObserverSignal *hook_need_signal(const char *name)
{
    const ObserverSignal *signal = hook->find_signal(name);

    if (!signal) {
        observer_fail("this machine has no signal \"%s\"", name);
    }
    return signal;
}
