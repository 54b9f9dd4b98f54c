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
    bool may_change_mask;     /* of IRQ; QEMU ends the block after such a one */
    bool loads_stack_pointer; /* and nothing else, from one word of memory */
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

    /* For a fault. */
    enum observer_fault fault;
    uint32_t pc;
};

/* Enough to begin a backtrace. */
struct position {
    uint32_t pc, sp, return_address;
};

/* A register's number is GDB's and DWARF's, and below GENERAL_REGISTERS. */
struct arch {
    const char *name;
    unsigned sp, pc;

    /* As in frame_row.saved, so the first holds the return address. */
    unsigned frame_registers[OBSERVER_FRAME_REGISTERS];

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

    bool (*irq_is_off)(void);

    /* Whether the stack pointer in use is the one that tasks run on. */
    bool (*uses_task_stack)(void);

    /* The exception that the hook has just told of. */
    struct exception (*identify)(unsigned vector);

    /* The code that the exception under way found at `pc`. */
    struct position (*interrupted)(uint32_t pc);

    /* Where the guest is as QEMU ends, and the fault that it is still in. */
    struct position (*last_position)(uint32_t pc, enum observer_fault *fault);
};

/* The first of the list, until arch_choose(). */
extern const struct arch *arch;

/* False if no processor has that name. */
bool arch_choose(const char *name);

/* The running code, which is at `pc`. */
struct position position_now(uint32_t pc);

extern const struct arch arch_armv4t;

#endif
