/* SPDX-License-Identifier: MIT */
/* The signals that end a run. */
#include "signals.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t caught;

static void note(int number)
{
    caught = number;
}

static void handle(void (*handler)(int))
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
    const struct sigaction action = { .sa_handler = handler,
                                      .sa_flags = SA_RESTART };

    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        sigaction(numbers[i], &action, NULL);
    }
}

void signals_catch(void)
{
    handle(note);
}

void signals_release(void)
{
    handle(SIG_DFL);
}

int signals_caught(void)
{
    return caught;
}
