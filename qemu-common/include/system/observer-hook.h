/*
 * The observer's hook: what CPUs and boards tell it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef SYSTEM_OBSERVER_HOOK_H
#define SYSTEM_OBSERVER_HOOK_H

/* See ObserverCallbacks in qemu/observer-plugin.h. */
void observer_exception_taken(unsigned vector);
void observer_exception_chained(unsigned vector);
void observer_mask_written(void);
void observer_note_halted(bool halted);
void observer_reset_requested(bool by_watchdog);
void observer_exception_returned(void);
void observer_console_output(const uint8_t *bytes, size_t length);
void observer_guest_exited(int32_t status);

void observer_add_cpu(const uint32_t *registers, bool has_mmu);

/* @read is called in mid-block, so it may use no clock and change nothing. */
void observer_add_signal(const char *name, uint64_t (*read)(void *opaque),
                         void *opaque);

#endif
