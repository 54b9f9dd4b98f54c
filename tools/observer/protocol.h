/* SPDX-License-Identifier: MIT */
/*
 * What passes between the observer and irtos, which both include this file.
 * Nothing here is stored, so it has no versions. docs/observer.md lists the
 * plugin's arguments.
 */
#ifndef OBSERVER_PROTOCOL_H
#define OBSERVER_PROTOCOL_H

#include <stdint.h>

/*
 * events=FILE, which the observer writes as the guest runs. Each event is a
 * line: a letter, QEMU's clock in nanoseconds, some numbers, and perhaps a tab
 * and a text with C's escapes. Each number is a space and then hexadecimal:
 *
 *     g 1e8480 10 1
 */
enum observer_event {
    OBSERVER_PROBE = 'p',  /* the probe's number, and its fields */
    OBSERVER_CALLER = 'c', /* the application's call behind the last probe */
    OBSERVER_STACK = 'k',  /* a task's id, and the bytes of stack it has used */

    /* For a kernel with no probes. */
    OBSERVER_IRQ_ENTER = 'i', /* the source; see below */
    OBSERVER_IRQ_EXIT = 'o',  /* the innermost interrupt has ended */
    OBSERVER_SWITCH = 's',    /* the task's number and address */
    OBSERVER_NO_TASK = 'd',   /* the pointer was null, and is set so again */
    OBSERVER_NEW_TASK = 'n',  /* its number and address, and its name */
    OBSERVER_SAMPLE = 'l',    /* the application's line, in a long slice */
    OBSERVER_RESUME = 'r',    /* a fault's handler has returned */
    OBSERVER_SLEEP = 'z',     /* the processor has halted */
    OBSERVER_WAKE = 'w',      /* and runs again */

    /* For watch-rules.h. A caller is the application's line, or 0. */
    OBSERVER_WORD = 'W',  /* its address, and what it holds when adopted */
    OBSERVER_STORE = 'S', /* the word's address, its value, caller and scope */
    OBSERVER_TRAP = 'A',  /* the first three, the trap's number, and the PC */
    OBSERVER_TEXT = 'T',  /* its address, and the text */

    /* A task's address, so many bytes of its stack, and its base and size. */
    OBSERVER_UNTOUCHED = 'U',

    /*
     * Where a count is a cycle: the two words of its period in 2^-32 ns, high
     * first. Times from then on are whole numbers of periods, to the nearest
     * ns.
     */
    OBSERVER_CLOCK = 'h',

    OBSERVER_MASKED = 'm',    /* IRQ was off: how long, from where, odd ns */
    OBSERVER_HEARTBEAT = 'b', /* the PC, then as 'm' for the span under way */
    OBSERVER_PIN = 'g',       /* a pin's number and its level */
    OBSERVER_CONSOLE = 'u',   /* 0, and a line of the console */
    OBSERVER_EXIT = 'x',      /* the status that the guest ends the run with */

    /* Each has an enum observer_fault, and then a backtrace's addresses. */
    OBSERVER_FAULT = 'f', /* with OBSERVER_NO_FAULT, the kernel has stopped */
    OBSERVER_END = 'e',   /* the fault that the processor is still in */

    /* What an OBSERVER_DECODED_FAULT will be: a struct observer_status. */
    OBSERVER_FAULT_STATUS = 'y',

    /* Each has a number, and then a backtrace's addresses. */
    OBSERVER_PANIC = 'a',    /* an enum observer_panic; see fatal= */
    OBSERVER_DEAD_END = 'q', /* an enum observer_dead_end; comes only once */

    /* Only in debugger=FILE. Each has a number, and then registers. */
    OBSERVER_REGISTERS = 'R', /* the address of the task that had them */
    OBSERVER_PAUSE = 'P',     /* an enum observer_pause; of the last fault */
};

/*
 * debugger=FILE, which the observer writes anew at each pause of the machine.
 * It has the events that are yet to be sent, OBSERVER_REGISTERS for each task
 * whose own are not in the processor, and OBSERVER_PAUSE. The stream of events
 * stays that of a run with no pauses. Start-up counts as the task at 0.
 */
#define OBSERVER_SAVED_REGISTERS 16

enum observer_pause {
    OBSERVER_PAUSED_BY_DEBUGGER,
    OBSERVER_PAUSED_AT_FAULT,
    OBSERVER_PAUSED_AT_PANIC,
    OBSERVER_PAUSED_AT_DEAD_END,
};

/*
 * Where the processor knows them, a source's first OBSERVER_IRQ_ENTER also has
 * its priority, which is signed and lower if more urgent, and its handler's
 * address. So has a later one if either has changed.
 */
#define OBSERVER_IRQ_DETAILS 3

enum observer_fault {
    OBSERVER_NO_FAULT,
    OBSERVER_UNDEFINED_INSTRUCTION,
    OBSERVER_PREFETCH_ABORT,
    OBSERVER_DATA_ABORT,
    OBSERVER_DECODED_FAULT,
};

struct observer_status {
    uint32_t raised;     /* the exception's number */
    uint32_t taken;      /* another if it escalated, and 0 if none could be */
    uint32_t cfsr, hfsr; /* without the bits that earlier faults have left */
    uint32_t address;    /* if `cfsr` says that there is one */
};

enum observer_panic {
    OBSERVER_FATAL_CALL,
    OBSERVER_FATAL_CALL_IN_SERVICE, /* so OBSERVER_RESUME may follow */
    OBSERVER_TASK_RETURNED,
};

/* How firmware has come to where it cannot go on. */
enum observer_dead_end {
    OBSERVER_NO_DEAD_END,
    OBSERVER_MASKED_SPIN,
    OBSERVER_HANDLER_SPIN,
    OBSERVER_FAULT_LOOP, /* a handler returns, and the fault comes again */
    OBSERVER_LOCKUP,
    OBSERVER_LOST_STACK, /* no memory is there, but the board raises no fault */
    OBSERVER_RESET_REQUEST,
    OBSERVER_WATCHDOG,
};

#define OBSERVER_MAX_NUMBERS 40
#define OBSERVER_MAX_SOURCES 512

/* So that 32 bits hold more than any span that the kernel's clock can. */
#define OBSERVER_MASKED_UNIT_NS 8

/*
 * out=FILE, which the observer writes at the end. Each line is one of these
 * words and decimal numbers. A time is in cycles if QEMU counts those, and
 * otherwise in instructions. Numbers in brackets come only with cycles.
 */
#define OBSERVER_OUT_TASK "task" /* an address in its stack, time, [stall] */
#define OBSERVER_OUT_INTERRUPT "interrupt" /* source, time, [stall] */

/* These three belong to the last of those. */
#define OBSERVER_OUT_NAME "name" /* in place of numbers, with C's escapes */
#define OBSERVER_OUT_HANDLER "handler" /* its address, if that is known */
#define OBSERVER_OUT_CALL "call"       /* function, time, depth, [each stall] */

/* The interrupts that came inside their own handler. */
#define OBSERVER_OUT_UNRETURNED "unreturned"
#define OBSERVER_OUT_ASLEEP "asleep"   /* nanoseconds, since reset */
#define OBSERVER_OUT_ELAPSED "elapsed" /* the measurement's nanoseconds */
#define OBSERVER_OUT_IRQ_OFF                                                \
    "irq-off"                        /* the longest span's address and time \
                                      */
#define OBSERVER_OUT_CYCLES "cycles" /* all, and their period in 2^-32 ns */
#define OBSERVER_OUT_TOTAL "total"   /* all instructions; the last line */

/* Interlocks, fetching code, data, and devices. */
enum observer_stall {
    OBSERVER_STALL_INTERLOCK,
    OBSERVER_STALL_FETCH,
    OBSERVER_STALL_DATA,
    OBSERVER_STALL_DEVICE,
    OBSERVER_STALLS
};

/*
 * probes=FILE, which the observer reads. A line has a probe's address, its
 * number, how many fields it has, 1 if one more is a text, its actions, and
 * then an assembler's operand for each field: "r3", "#-1" or "[r3, #-1]".
 */
#define OBSERVER_PROBE_FORMAT "%x %u %u %u %u"
#define OBSERVER_PROBE_FIELDS 4

/* What the observer does at a probe, beside sending OBSERVER_PROBE. */
enum observer_action {
    OBSERVER_FLUSH = 1 << 0,         /* sends every event so far at once */
    OBSERVER_START_LIMIT = 1 << 1,   /* limit= counts from here */
    OBSERVER_RESET_IRQ_OFF = 1 << 2, /* forgets the longest span */
    OBSERVER_STOP = 1 << 3,          /* ends the limit; sends OBSERVER_FAULT */
    OBSERVER_FIND_CALLER = 1 << 4,   /* sends OBSERVER_CALLER */

    /* The last field is an interrupted PC, and becomes the application's. */
    OBSERVER_FIND_INTERRUPTED = 1 << 5,

    /* Sends nothing. The field is the code that has just turned IRQ off. */
    OBSERVER_BLAME_IRQ_OFF = 1 << 6,

    /* The fields are a task's id, and its stack's base, size and paint. */
    OBSERVER_WATCH_STACK = 1 << 7,
    OBSERVER_UNWATCH_STACK = 1 << 8, /* the first field is the task's id */
};

/*
 * frames=FILE, which the observer reads, is an array of these by rising
 * address. Each is a stretch of code in which the frame stays the same.
 */
#define OBSERVER_FRAME_REGISTERS 3

struct frame_row {
    uint32_t start, end;
    uint32_t base; /* the register that the frame's top is `size` above */
    int32_t size;

    /*
     * Where the return address and the two frame pointers are saved, from the
     * top. 0 if one is still in its register, and 1 if it is lost.
     */
    int32_t saved[OBSERVER_FRAME_REGISTERS];
    uint32_t is_own; /* the application's, not the kernel's or a library's */
};

#endif
