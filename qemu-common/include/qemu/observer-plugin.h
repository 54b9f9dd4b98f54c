/*
 * The observer's hook: what a plugin can learn beyond QEMU's plugin API
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * It serves any board with one CPU.  Nothing here changes the guest or its
 * time.  Plugins include this file, so it needs no other of QEMU's.
 */

#ifndef QEMU_OBSERVER_PLUGIN_H
#define QEMU_OBSERVER_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Goes up with any change to this file's types. */
#define OBSERVER_HOOK_VERSION 2

/* Interlocks, fetching code, data, and devices. */
#define OBSERVER_HOOK_STALLS 4

/* Virtual time is asleep_ns + instructions * instruction_ns + cycles_ns. */
typedef struct ObserverClock {
    int64_t asleep_ns;          /* grows only while the CPU waits */
    uint64_t instructions;      /* up to the end of the block under way */
    uint64_t instruction_ns;    /* 0 in cycle time */

    /* The rest is 0 unless -icount has shift=cycles. */
    bool in_cycles;
    int64_t cycles_ns;
    uint64_t cycles;
    uint64_t cycle_period;      /* in 2^-32 ns */
    uint64_t exception_began;   /* the cycle before the last one's entry */
    uint64_t stalls[OBSERVER_HOOK_STALLS];
} ObserverClock;

/* A state that the board or the CPU offers by name, such as its pins. */
typedef struct ObserverSignal {
    uint64_t (*read)(void *opaque);
    void *opaque;
} ObserverSignal;

/* Any may be NULL.  All may read the CPU's registers. */
typedef struct ObserverCallbacks {
    /*
     * The CPU is at the handler's first instruction, which may yet fail to run.
     * @vector is the exception's index in the architecture's table.
     */
    void (*exception_taken)(unsigned vector);

    /* In place of @exception_returned and @exception_taken: a tail-chain. */
    void (*exception_chained)(unsigned vector);

    /*
     * An instruction has written a mask of interrupts, and has been counted.
     * The PC is not up to date.  Only an M-profile CPU calls this.
     */
    void (*mask_written)(void);

    /* The CPU has halted, or is about to run again. */
    void (*sleep_changed)(bool asleep);

    /* The CPU stops after the instruction under way. */
    void (*reset_requested)(bool by_watchdog);

    /* See @set_alarm.  The CPU is between two instructions. */
    void (*alarm)(void);

    /* The instruction that returns has run, and has been counted. */
    void (*exception_returned)(void);

    /* The guest has printed.  The CPU may be asleep or stopped by now. */
    void (*console_output)(const uint8_t *bytes, size_t length);

    /* The guest has asked its debugger to end the run, which follows. */
    void (*guest_exited)(int32_t status);

    /* The machine has been paused, and a debugger is yet to be told so. */
    void (*paused)(void);
} ObserverCallbacks;

/* Only @subscribe may be called before the machine has been built. */
typedef struct ObserverHook {
    /* Replaces any earlier callbacks. */
    void (*subscribe)(const ObserverCallbacks *callbacks);

    void (*read_clock)(ObserverClock *clock);

    /* From a virtual address.  False unless all of it is in RAM or ROM. */
    bool (*read_memory)(uint64_t address, void *data, size_t bytes);

    /*
     * The same memory in place, for as long as QEMU runs.  NULL also if the CPU
     * has an MMU, or if the bytes are in two memories.
     */
    const uint8_t *(*map_memory)(uint64_t address, size_t bytes);

    /* The general registers in place, or NULL if the CPU does not offer any. */
    const uint32_t *(*map_registers)(void);

    /*
     * Calls @alarm once, at that virtual time.  The clock of a CPU that sleeps
     * does not move on to an alarm, so the call may come later.
     */
    void (*set_alarm)(int64_t ns);

    /* NULL if this machine has none of that name. */
    const ObserverSignal *(*find_signal)(const char *name);

    /* Pauses as a breakpoint would, before the next block of code. */
    void (*pause)(void);
} ObserverHook;

/* Return NULL unless @version is this QEMU's OBSERVER_HOOK_VERSION. */
const ObserverHook *qemu_observer_hook(unsigned version);

#endif
