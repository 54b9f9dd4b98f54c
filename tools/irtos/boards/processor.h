/* SPDX-License-Identifier: MIT */
/* What irtos must know of a processor. The observer has a table of its own. */
#ifndef PROCESSOR_H
#define PROCESSOR_H

#include <observer/protocol.h>
#include <stdbool.h>
#include <stddef.h>

/* Is shown each constant that is found. */
typedef void constant_handler(void *data, uint32_t value);

struct core;

struct processor {
    const char *arch; /* the observer's name for this processor */
    uint16_t elf_machine;

    /* DWARF's numbers for the registers of frame_row.saved. */
    int frame_registers[OBSERVER_FRAME_REGISTERS];

    /* A fault's cause. `status` is for OBSERVER_DECODED_FAULT. Free the text.
     */
    char *(*describe_fault)(const struct core *core, enum observer_fault fault,
                            const struct observer_status *status);

    /* Its own files in CMSIS, as a kernel's source_patterns. May be NULL. */
    const char *const *source_patterns;

    /* The C libraries' functions for a failed assertion, with NULL last. */
    const char *const *fatal_functions;

    size_t vectors_bytes; /* the table, without what may follow it */

    /* Whether `data` begins with at least `count` entries of such a table. */
    bool (*has_vectors)(const uint8_t *data, size_t bytes, unsigned count);

    /* Whether code there is a vector's, whatever the symbols say. */
    bool (*is_vector_page)(uint32_t address);

    /* An address inside the instruction that comes before `address`. */
    uint32_t (*instruction_before)(uint32_t address);

    unsigned switch_source; /* the exception that kernels switch in, or 0 */
    bool entry_keeps_mask;  /* an exception does not itself turn IRQ off */

    /* Of the first instruction of an exception's handler. */
    unsigned instruction_bytes;

    /*
     * Where a count is one cycle of the core in either kind of time: the
     * setting for QEMU's -global that makes each instruction one cycle.
     * Elsewhere NULL.
     */
    const char *instruction_time;

    /* The headings of a profile's stalls in cycle time, joined by '|'. */
    const char *stall_columns;

    /*
     * Where reset loads the stack pointer and the PC from a table of addresses:
     * the property, for -global, that says where that table is. Elsewhere these
     * three are NULL.
     */
    const char *vectors_property;

    /* Such as "SysTick" or "IRQ 3", by the exception's number. */
    char *(*exception_name)(unsigned exception);

    /* Finds what may be addresses, both as words and inside instructions. */
    void (*find_constants)(const uint8_t *code, size_t bytes,
                           constant_handler *handler, void *data);
};

/* processor_armv7m also stands for ARMv6-M, which is a part of ARMv7-M. */
extern const struct processor processor_armv4t, processor_armv7m;

extern const char *const arm_fatal_functions[];

char *armv7m_describe_fault(const struct core *core, enum observer_fault fault,
                            const struct observer_status *status);

/* In a table of addresses. */
enum {
    VECTOR_STACK,
    VECTOR_RESET,
    VECTOR_NMI,
    VECTOR_FAULT,
    VECTOR_FIRST_IRQ = 16,
};

#define VECTORS_ALIGNMENT 128

/* The processor whose vectors `data` begins with, or NULL. */
const struct processor *processor_of_vectors(const uint8_t *data, size_t bytes);

/* Each one of the M profile runs the code of those before it. */
enum architecture {
    ARCHITECTURE_UNKNOWN,
    ARCHITECTURE_CLASSIC, /* any that has the ARM instruction set */
    ARCHITECTURE_V6M,
    ARCHITECTURE_V7M,
    ARCHITECTURE_V7EM,
    ARCHITECTURE_V8M,
};

/* That of an architecture. An unknown one is taken to be of the M profile. */
const struct processor *processor_for(enum architecture architecture);

enum fpu {
    FPU_NONE,
    FPU_V4,
    FPU_V5,
};

/* What a core has, or what a program was built for. */
struct target {
    enum architecture architecture;
    enum fpu fpu;
};

/* One design of a processor. */
struct core {
    const char *name;
    struct target target;
    bool has_cycle_model;     /* in our QEMU */
    bool has_only_hard_fault; /* and no register that gives its cause */
};

extern const struct core core_arm920t, core_cortex_m0, core_cortex_m3,
    core_cortex_m4f, core_cortex_m7;

#endif
