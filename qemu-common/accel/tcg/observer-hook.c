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
#include "qemu/timer.h"
#include "exec/memory.h"
#include "exec/target_page.h"
#include "hw/core/cpu.h"
#include "system/cpu-timers.h"
#include "system/icount-cycles.h"
#include "system/observer-hook.h"
#include "system/runstate.h"

QEMU_BUILD_BUG_ON(OBSERVER_HOOK_STALLS != CYCLE_NUM_STALLS);

static ObserverCallbacks callbacks;
static GData *signals;
static const uint32_t *cpu_registers;
static bool addresses_are_physical;

void observer_exception_taken(unsigned vector)
{
    if (callbacks.exception_taken) {
        callbacks.exception_taken(vector);
    }
}

void observer_exception_chained(unsigned vector)
{
    if (callbacks.exception_chained) {
        callbacks.exception_chained(vector);
    }
}

void observer_mask_written(void)
{
    if (callbacks.mask_written) {
        callbacks.mask_written();
    }
}

void observer_note_halted(bool halted)
{
    static bool was_halted;

    if (callbacks.sleep_changed && halted != was_halted) {
        was_halted = halted;
        callbacks.sleep_changed(halted);
    }
}

void observer_reset_requested(bool by_watchdog)
{
    if (callbacks.reset_requested) {
        callbacks.reset_requested(by_watchdog);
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

void observer_add_cpu(const uint32_t *registers, bool has_mmu)
{
    cpu_registers = registers;
    addresses_are_physical = !has_mmu;
}

static const uint32_t *observer_map_registers(void)
{
    return cpu_registers;
}

static QEMUTimer *alarm_timer;

static void observer_alarm(void *opaque)
{
    const CycleCounter *counter = icount_cycles_counter();

    /* The exception will be reported as of its beginning, so it comes first. */
    if (counter && counter->entry_paused == cycle_counter_now(counter)) {
        timer_mod(alarm_timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + 1);
    } else if (callbacks.alarm) {
        callbacks.alarm();
    }
}

static void observer_set_alarm(int64_t ns)
{
    /* icount does not warp to an external timer, and replay leaves it out. */
    if (!alarm_timer) {
        alarm_timer = timer_new_full(NULL, QEMU_CLOCK_VIRTUAL, SCALE_NS,
                                     QEMU_TIMER_ATTR_EXTERNAL, observer_alarm,
                                     NULL);
    }
    timer_mod(alarm_timer, ns);
}

static const ObserverSignal *observer_find_signal(const char *name)
{
    return g_datalist_get_data(&signals, name);
}

static void observer_pause(void)
{
    qemu_system_debug_request();
    first_cpu->stop = true;
    cpu_exit(first_cpu);
}

static void observer_state_changed(void *opaque, bool running, RunState state)
{
    if (callbacks.paused &&
        (state == RUN_STATE_DEBUG || state == RUN_STATE_PAUSED)) {
        callbacks.paused();
    }
}

static void observer_subscribe(const ObserverCallbacks *new_callbacks)
{
    static VMChangeStateEntry *entry;

    callbacks = *new_callbacks;

    /* At a stop the highest priority goes first, so before the GDB stub's. */
    if (!entry) {
        entry = qemu_add_vm_change_state_handler_prio(observer_state_changed,
                                                      NULL, 1);
    }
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

/* Lower *@bytes to what one memory holds.  NULL for a device. */
static const uint8_t *observer_map_physical(hwaddr address, hwaddr *bytes,
                                            MemTxAttrs attrs)
{
    MemoryRegion *mr;

    RCU_READ_LOCK_GUARD();
    mr = address_space_translate(first_cpu->as, address, &address, bytes, false,
                                 attrs);
    return memory_access_is_direct(mr, false, attrs) ?
           qemu_map_ram_ptr(mr->ram_block, address) : NULL;
}

static const uint8_t *observer_map_memory(uint64_t address, size_t bytes)
{
    hwaddr part = bytes;
    const uint8_t *host = addresses_are_physical ?
        observer_map_physical(address, &part, MEMTXATTRS_UNSPECIFIED) : NULL;

    return part == bytes ? host : NULL;
}

/* The plugin API's own call also reads devices, which can change them. */
static bool observer_read_memory(uint64_t address, void *data, size_t bytes)
{
    while (bytes) {
        hwaddr offset = address % qemu_target_page_size();
        hwaddr part = MIN(bytes, qemu_target_page_size() - offset);
        MemTxAttrs attrs = MEMTXATTRS_UNSPECIFIED;
        hwaddr page = address - offset;
        const uint8_t *host;

        /* An MPU keeps memory from the running code, not from the observer. */
        if (!addresses_are_physical) {
            page = cpu_get_phys_page_attrs_debug(first_cpu, page, &attrs);
        }
        host = page == -1 ? NULL :
               observer_map_physical(page + offset, &part, attrs);
        if (!host) {
            return false;
        }
        memcpy(data, host, part);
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
        .map_memory = observer_map_memory,
        .map_registers = observer_map_registers,
        .set_alarm = observer_set_alarm,
        .pause = observer_pause,
        .find_signal = observer_find_signal,
    };

    return version == OBSERVER_HOOK_VERSION ? &hook : NULL;
}
