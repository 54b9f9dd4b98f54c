/*
 * The observer's hook
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Gives a plugin the virtual clock, exceptions, the time asleep, memory without
 * its devices, and the signals that the board names.
 */

#include "qemu/osdep.h"
#include "qemu/observer-plugin.h"
#include "qemu/rcu.h"
#include "exec/memory.h"
#include "exec/target_page.h"
#include "hw/core/cpu.h"
#include "system/cpu-timers.h"
#include "system/icount-cycles.h"
#include "system/observer-hook.h"

QEMU_BUILD_BUG_ON(OBSERVER_HOOK_STALLS != CYCLE_NUM_STALLS);

static ObserverCallbacks callbacks;
static GData *signals;

void observer_exception_taken(unsigned vector)
{
    if (callbacks.exception_taken) {
        callbacks.exception_taken(vector);
    }
}

void observer_exception_returned(void)
{
    if (callbacks.exception_returned) {
        callbacks.exception_returned();
    }
}

void observer_console_output(const uint8_t *bytes, size_t length)
{
    if (callbacks.console_output) {
        callbacks.console_output(bytes, length);
    }
}

void observer_guest_exited(int32_t status)
{
    if (callbacks.guest_exited) {
        callbacks.guest_exited(status);
    }
}

void observer_add_signal(const char *name, uint64_t (*read)(void *opaque),
                         void *opaque)
{
    ObserverSignal added = { read, opaque };

    g_datalist_set_data_full(&signals, name, g_memdup2(&added, sizeof(added)),
                             g_free);
}

static const ObserverSignal *observer_find_signal(const char *name)
{
    return g_datalist_get_data(&signals, name);
}

static void observer_subscribe(const ObserverCallbacks *new_callbacks)
{
    callbacks = *new_callbacks;
}

static void observer_read_clock(ObserverClock *clock)
{
    const CycleCounter *counter = icount_cycles_counter();

    *clock = (ObserverClock){
        .asleep_ns = icount_peek_asleep_ns(),
        .instructions = icount_peek(first_cpu),
        .instruction_ns = icount_enabled() ? icount_to_ns(1) : 0,
    };
    if (counter) {
        clock->in_cycles = true;
        clock->cycles_ns = icount_peek_cycles_ns();
        clock->cycles = cycle_counter_now(counter);
        clock->cycle_period = counter->period;
        clock->exception_began = counter->exception_began;
        memcpy(clock->stalls, counter->stalls, sizeof(clock->stalls));
    }
}

/* The plugin API's own call also reads devices, which can change them. */
static bool observer_read_memory(uint64_t address, void *data, size_t bytes)
{
    RCU_READ_LOCK_GUARD();

    while (bytes) {
        hwaddr offset = address % qemu_target_page_size();
        hwaddr part = MIN(bytes, qemu_target_page_size() - offset);
        MemTxAttrs attrs;
        hwaddr page = cpu_get_phys_page_attrs_debug(first_cpu, address - offset,
                                                    &attrs);
        MemoryRegion *mr;

        if (page == -1) {
            return false;
        }
        mr = address_space_translate(first_cpu->as, page + offset, &offset,
                                     &part, false, attrs);
        if (!memory_access_is_direct(mr, false, attrs)) {
            return false;
        }
        memcpy(data, qemu_map_ram_ptr(mr->ram_block, offset), part);
        data += part;
        address += part;
        bytes -= part;
    }
    return true;
}

const ObserverHook *qemu_observer_hook(unsigned version)
{
    static const ObserverHook hook = {
        .subscribe = observer_subscribe,
        .read_clock = observer_read_clock,
        .read_memory = observer_read_memory,
        .find_signal = observer_find_signal,
    };

    return version == OBSERVER_HOOK_VERSION ? &hook : NULL;
}
