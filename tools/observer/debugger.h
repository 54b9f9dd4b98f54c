/* SPDX-License-Identifier: MIT */
/* What a debugger cannot see by itself. protocol.h describes the file. */
#ifndef DEBUGGER_H
#define DEBUGGER_H

#include "arch.h"

/* Without this, the rest do nothing. */
bool debugger_open(const char *path);

/* Only for a kernel that is followed by its pointer. */
void debugger_instrument(struct qemu_plugin_tb *tb);
void debugger_note_switch(uint32_t task);

/* Before the contexts learn of the same. */
void debugger_note_exception(const struct exception *exception);

/* Stops the guest as a breakpoint would. */
void debugger_pause(enum observer_pause why);

/* For the hook's `paused`. */
void debugger_paused(void);

#endif
