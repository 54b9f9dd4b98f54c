/* SPDX-License-Identifier: MIT */
/*
 * All that the observer knows of a processor. To add one, fill in a struct arch
 * in a file under arch/, and list it in arch.c and meson.build.
 */
#ifndef ARCH_H
#define ARCH_H

#include "cpu.h"

/* What an instruction may do, as far as its opcode shows. */
struct instruction {
    bool calls;
    bool may_jump; /* so a call into the middle of its function is none */
    bool may_change_mask;     /* of IRQ; QEMU ends the block after such a one */
    bool loads_stack_pointer; /* and nothing else, from one word of memory */
    bool replaces_stack;      /* as a switch does, and no function's return */
    bool may_read_counter;    /* a load of the kind that reads a timer */
};

enum exception_kind {
    EXCEPTION_IGNORED, /* its handler cannot run, so another one follows */
    EXCEPTION_INTERRUPT,
    EXCEPTION_CALL, /* the running code has asked for it */
    EXCEPTION_FAULT,
};

struct exception {
    enum exception_kind kind;
    bool is_maskable; /* so irq_is_off() was false just before */

    /* For an interrupt: the output of the board's controller that raised it. */
    unsigned line;

    /* If the processor names the source, then of any kind of exception. */
    bool has_source;
    unsigned source;
    int32_t priority;
    uint32_t handler;

    /* For a fault. */
    enum observer_fault fault;
    struct observer_status status; /* for OBSERVER_DECODED_FAULT */

    /* That of a fault, or of what a device's interrupt has cut into, or 0. */
    uint32_t pc;
};

/* Enough to begin a backtrace. */
struct position {
    uint32_t pc, sp, return_address;

    /* If not, they are as in the processor's registers. */
    bool has_frame_pointers;
    uint32_t frame_pointers[OBSERVER_FRAME_REGISTERS - 1];

    unsigned exceptions; /* that are under way and have interrupted this code */
};

/* Of a loop in which nothing is read or written. */
enum idle_loop {
    NO_IDLE_LOOP,
    IDLE_LOOP_SPINS,
    IDLE_LOOP_SLEEPS,
};

/* No instruction is shorter, so an address less this is in the one before. */
#define MIN_INSTRUCTION_BYTES 2

/* A register's number is GDB's and DWARF's, and below GENERAL_REGISTERS. */
struct arch {
    const char *name;
    unsigned sp, pc;

    /* As in frame_row.saved, so the first holds the return address. */
    unsigned frame_registers[OBSERVER_FRAME_REGISTERS];

    /* A handler cannot end without a return that the hook tells of. */
    bool handlers_always_return;

    /* The hook tells of each write to the mask, so no block has to look. */
    bool tells_of_masks;

    /* A recording counts the core's cycles. See OBSERVER_CLOCK. */
    bool counts_core_cycles;

    /* Finds its registers once the machine is built. False if it is another. */
    bool (*attach)(void);

    /* Reads a register's name at `*text`, and moves past it. -1 if none. */
    int (*parse_register)(const char **text);

    /* Instruction `index` of a block. */
    struct instruction (*decode)(const struct qemu_plugin_tb *tb, size_t index);

    /* An address inside the call that returns to `return_address`, or 0. */
    uint32_t (*call_site)(uint32_t return_address);

    /* Whether code there is in no function, whatever the symbols say. */
    bool (*is_vector_page)(uint32_t address);

    /* The rest read registers. */

    /* Under any mask, even one that lets some interrupts through. */
    bool (*irq_is_off)(void);

    /* Whether the running code, at `pc`, is in such a loop. */
    enum idle_loop (*idle_loop)(uint32_t pc);

    /* Whether the stack pointer in use is the one that tasks run on. */
    bool (*uses_task_stack)(void);

    /* The exception that the hook has just told of. Call it once for each. */
    struct exception (*identify)(unsigned vector);

    /* The code that the exception under way found at `pc`. */
    struct position (*interrupted)(uint32_t pc);

    /* At its entry: all the general registers of the code that it found. */
    void (*interrupted_registers)(const struct exception *exception,
                                  uint32_t *registers);

    /* Where the guest is as QEMU ends, and the fault that it is still in. */
    struct position (*last_position)(uint32_t pc, enum observer_fault *fault);

    /* The rest may be NULL. */

    /* The code that a vector leads to, where a vector holds an instruction. */
    uint32_t (*handler_at)(uint32_t vector_address);

    /* The innermost exception has ended. Call it once for each. */
    void (*note_return)(bool chains);

    /*
     * The code under the exception that is `level` out from the innermost.
     * False if there is none, or if `only_calls` and it is no EXCEPTION_CALL.
     */
    bool (*under_exception)(unsigned level, bool only_calls,
                            struct position *position);

    /* Whether a store to the processor's own registers enables an interrupt. */
    bool (*enables_interrupt)(uint32_t address, qemu_plugin_meminfo_t info);

    /* With irq_is_off(): if some can still come, and if one is waiting. */
    bool (*mask_is_partial)(void);
    bool (*irq_is_pending)(void);

    /* Whether the processor has stopped at a fault that it cannot take. */
    bool (*is_locked_up)(struct observer_status *status);
};

/* The first of the list, until arch_choose(). */
extern const struct arch *arch;

/* False if no processor has that name. */
bool arch_choose(const char *name);

/* The running code, which is at `pc`. */
static inline struct position position_on(const struct arch *processor,
                                          uint32_t pc)
{
    return (struct position){
        .pc = pc,
        .sp = read_general(processor->sp),
        .return_address = read_general(processor->frame_registers[0]),
    };
}

static inline struct position position_now(uint32_t pc)
{
    return position_on(arch, pc);
}

/* For struct arch: r0 to r15, and their aliases. */
int arm_parse_register(const char **text);

/* For struct arch: whether a 16-bit opcode is "mov sp", and no epilogue. */
bool arm_short_replaces_stack(uint32_t opcode);

extern const struct arch arch_armv4t, arch_armv7m;

#endif
