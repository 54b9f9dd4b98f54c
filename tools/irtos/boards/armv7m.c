/* SPDX-License-Identifier: MIT */
/* The M profile: ARMv6-M and ARMv7-M, as in the Cortex-M0 to M7. */
#include "processor.h"

#include <elf.h>
#include <string.h>

/* The first stack pointer, and the exceptions that every core has. */
#define SYSTEM_VECTORS 16

/* Memory ends, and devices begin. External RAM lies between the two. */
#define PERIPHERALS 0x40000000U
#define EXTERNAL_RAM 0x60000000U
#define EXTERNAL_DEVICES 0xA0000000U

static bool may_be_memory(uint32_t address)
{
    return address < PERIPHERALS ||
           (address >= EXTERNAL_RAM && address < EXTERNAL_DEVICES);
}

/* A stack pointer, and then addresses of Thumb code. Only reset's is needed. */
static bool has_vectors(const uint8_t *data, size_t bytes, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        uint32_t word;

        if ((i + 1) * sizeof word > bytes) {
            return false;
        }
        memcpy(&word, data + i * sizeof word, sizeof word);
        if (i ? !(word & 1 && may_be_memory(word)) && (word || i == 1)
              : !word || word % 4 || !may_be_memory(word - 1)) {
            return false;
        }
    }
    return true;
}

/* The table holds addresses, and no code. */
static bool is_vector_page(uint32_t address)
{
    return false;
}

static uint32_t instruction_before(uint32_t address)
{
    return (address & ~1U) - 2;
}

const struct processor processor_armv7m = {
    .arch = "armv7m",
    .elf_machine = EM_ARM,

    /* The link register, and the frame pointers that compilers choose from. */
    .frame_registers = { 14, 7, 11 },
    .describe_fault = armv7m_describe_fault,
    .vectors_bytes = SYSTEM_VECTORS * sizeof(uint32_t),
    .has_vectors = has_vectors,
    .is_vector_page = is_vector_page,
    .instruction_before = instruction_before,
    .instruction_bytes = 2,
    .instruction_time = "cortex-m-timing.model=instructions",
};

const struct core core_cortex_m0 = {
    .name = "Cortex-M0",
    .has_only_hard_fault = true,
    .has_cycle_model = true,
};

const struct core core_cortex_m3 = {
    .name = "Cortex-M3",
    .has_cycle_model = true,
};

const struct core core_cortex_m4f = {
    .name = "Cortex-M4F",
    .has_cycle_model = true,
};

const struct core core_cortex_m7 = {
    .name = "Cortex-M7",
};
