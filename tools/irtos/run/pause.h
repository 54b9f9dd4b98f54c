/* SPDX-License-Identifier: MIT */
/* How a guest stands while a debugger holds it. */
#ifndef PAUSE_H
#define PAUSE_H

#include "guest.h"

struct paused_guest {
    const struct statistics *statistics; /* up to this instant */

    /* OBSERVER_SAVED_REGISTERS for each task's address, unless they are live.
     */
    GHashTable *registers;

    char *failure; /* a sentence, if that is why the guest has stopped */
    bool is_at_fault;
    uint32_t fault_registers[OBSERVER_SAVED_REGISTERS];
};

/*
 * Has the observer describe each pause, in the file that this returns. Call it
 * before guest_start().
 */
int pause_prepare(struct guest *guest);

/*
 * Takes the events that the observer has yet to send, and settles whatever
 * waits for later ones. That spoils `guest`, so call it in a copy of this
 * process, which guest_catch_up() has brought up to date.
 */
void pause_read(struct guest *guest, int file, struct paused_guest *pause);

#endif
