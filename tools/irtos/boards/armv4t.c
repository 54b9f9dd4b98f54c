/* SPDX-License-Identifier: MIT */
/* ARMv4T, as in the ARM920T. */
#include "processor.h"

#include <elf.h>
#include <glib.h>

#define VECTORS 8
#define HIGH_VECTORS 0xFFFF0000U

/* A branch, or a load into the PC. */
static bool is_vector(const uint8_t *word)
{
    return word[3] == 0xEA || (word[3] == 0xE5 && word[1] >> 4 == 0xF);
}

static bool has_vectors(const uint8_t *data, size_t bytes, unsigned count)
{
    for (size_t at = 0; at < count * sizeof(uint32_t); at += sizeof(uint32_t)) {
        if (at + sizeof(uint32_t) > bytes || !is_vector(data + at)) {
            return false;
        }
    }
    return true;
}

static bool is_vector_page(uint32_t address)
{
    return address >= HIGH_VECTORS;
}

/* Two bytes back are in the last instruction, whether it is ARM or Thumb. */
static uint32_t instruction_before(uint32_t address)
{
    return (address & ~1U) - 2;
}

static char *describe_fault(const struct core *core, enum observer_fault fault,
                            const struct observer_status *status)
{
    return g_strdup(fault == OBSERVER_UNDEFINED_INSTRUCTION
                        ? "undefined instruction"
                    : fault == OBSERVER_PREFETCH_ABORT ? "prefetch abort"
                                                       : "data abort");
}

/* Of newlib, picolibc, and the libraries of Keil and IAR. */
const char *const arm_fatal_functions[] = {
    "__assert_func",  "__assert_no_args",
    "__aeabi_assert", "__stack_chk_fail",
    "abort",          NULL,
};

const struct processor processor_armv4t = {
    .arch = "armv4t",
    .elf_machine = EM_ARM,

    /* The link register, and the frame pointers of Thumb and of ARM code. */
    .frame_registers = { 14, 7, 11 },
    .describe_fault = describe_fault,
    .fatal_functions = arm_fatal_functions,
    .vectors_bytes = VECTORS * sizeof(uint32_t),
    .has_vectors = has_vectors,
    .stall_columns = "interlocks|code misses|data misses|devices",
    .is_vector_page = is_vector_page,
    .instruction_before = instruction_before,
    .instruction_bytes = 4,
};

const struct core core_arm920t = {
    .name = "ARM920T",
    .target = { ARCHITECTURE_CLASSIC, FPU_NONE },
    .has_cycle_model = true,
};
