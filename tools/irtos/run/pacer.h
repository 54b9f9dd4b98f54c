/* SPDX-License-Identifier: MIT */
/* A guest's run, played at the speed of the wall clock. */
#ifndef PACER_H
#define PACER_H

#include "guest.h"

struct pacer {
    /* What has been played. The caller takes text out of `console`. */
    double seconds;
    struct usage usage;
    GString *console;
    int leds; /* a bit for each that is lit, or -1 if they are not known */

    bool paused;

    struct guest *guest;
    GQueue waiting;
    double guest_seconds; /* how far the guest is known to be */
    int guest_leds;
    gint64 last_us;
    bool held;
};

/* Starts the guest. */
void pacer_start(struct pacer *pacer, struct guest *guest);

/* Takes a moment. False once all is played, or a signal has come. */
bool pacer_step(struct pacer *pacer);

/* Leaves the guest for guest_finish(). */
void pacer_clear(struct pacer *pacer);

#endif
