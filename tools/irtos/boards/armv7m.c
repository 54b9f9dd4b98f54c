/* SPDX-License-Identifier: MIT */
/* The M profile: ARMv6-M and ARMv7-M, as in the Cortex-M0 to M7. */
#include "processor.h"

#include <elf.h>
#include <glib.h>
#include <string.h>

/* Where the regions of code and of SRAM end. */
#define CODE_END 0x20000000U
#define SRAM_END 0x40000000U

static uint32_t word_at(const uint8_t *data)
{
    uint32_t word;

    memcpy(&word, data, sizeof word);
    return word;
}

/*
 * A stack pointer and then handlers, in Thumb state. Each could be chance, so
 * this always looks as far as HardFault's. Only reset needs a handler.
 */
static bool has_vectors(const uint8_t *data, size_t bytes, unsigned count)
{
    if (bytes <= VECTOR_FAULT * sizeof(uint32_t) + 3 || !word_at(data) ||
        word_at(data) > SRAM_END) {
        return false;
    }
    for (unsigned i = VECTOR_RESET; i <= VECTOR_FAULT; i++) {
        uint32_t handler = word_at(data + i * sizeof handler);

        if (i == VECTOR_RESET
                ? !(handler & 1) || handler >= CODE_END
                : handler && (!(handler & 1) || handler >= SRAM_END)) {
            return false;
        }
    }
    return true;
}

static char *exception_name(unsigned exception)
{
    static const char *const names[VECTOR_FIRST_IRQ] = {
        [2] = "NMI",           [3] = "HardFault",  [4] = "MemManage",
        [5] = "BusFault",      [6] = "UsageFault", [11] = "SVCall",
        [12] = "DebugMonitor", [14] = "PendSV",    [15] = "SysTick",
    };

    if (exception >= VECTOR_FIRST_IRQ) {
        return g_strdup_printf("IRQ %u", exception - VECTOR_FIRST_IRQ);
    }
    return g_strdup(names[exception])
               ?: g_strdup_printf("exception %u", exception);
}

/* Two halfwords as a word, so that the first is the lower. */
#define IS_MOV_IMMEDIATE(opcode) (((opcode)&0x8000FBEF) == 0xF04F)
#define IS_MOVW(opcode) (((opcode)&0x8000FBF0) == 0xF240)
#define IS_MOVT(opcode) (((opcode)&0x8000FBF0) == 0xF2C0)

/* ThumbExpandImm() in Arm's manual. */
static uint32_t expand(uint32_t immediate)
{
    static const uint32_t spread[] = { 1, 0x00010001, 0x01000100, 0x01010101 };
    uint32_t byte = immediate & 0xFF, rotation = immediate >> 7;

    return immediate >> 10 ? (byte | 0x80) << (32 - rotation)
                           : byte * spread[immediate >> 8];
}

static void find_constants(const uint8_t *code, size_t bytes,
                           constant_handler *handler, void *data)
{
    uint32_t low_halves[16] = { 0 }; /* by register */

    for (size_t at = 0; at + sizeof(uint32_t) <= bytes; at += 2) {
        uint32_t word = word_at(code + at);
        uint32_t twelve_bits =
            (word & 0x400) << 1 | (word >> 20 & 0x700) | (word >> 16 & 0xFF);
        uint32_t half = (word & 0xF) << 12 | twelve_bits;
        uint32_t *low_half = &low_halves[word >> 24 & 0xF];

        if (IS_MOV_IMMEDIATE(word)) {
            *low_half = expand(twelve_bits) & 0xFFFF;
            handler(data, expand(twelve_bits));
        } else if (IS_MOVW(word)) {
            *low_half = half;
        } else if (IS_MOVT(word)) {
            handler(data, half << 16 | *low_half);
        } else if (at % sizeof word == 0) {
            handler(data, word);
        }
    }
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
    .entry_keeps_mask = true,
    .switch_source = 14,
    .source_patterns = (const char *const[]){ "core_cm*.[ch]", "mpu_armv?.h",
                                              "cachel1_armv7.h", "armv7m_*.h",
                                              "os_systick.c", NULL },
    .describe_fault = armv7m_describe_fault,
    .fatal_functions = arm_fatal_functions,
    .vectors_bytes = VECTOR_FIRST_IRQ * sizeof(uint32_t),
    .has_vectors = has_vectors,
    .is_vector_page = is_vector_page,
    .instruction_before = instruction_before,
    .instruction_bytes = 2,
    .instruction_time = "cortex-m-timing.model=instructions",
    .stall_columns = "pipeline|flash code|flash data|devices",
    .vectors_property = "armv7m.init-nsvtor",
    .exception_name = exception_name,
    .find_constants = find_constants,
};

const struct core core_cortex_m0 = {
    .name = "Cortex-M0",
    .has_only_hard_fault = true,
    .target = { ARCHITECTURE_V6M, FPU_NONE },
    .has_cycle_model = true,
};

const struct core core_cortex_m3 = {
    .name = "Cortex-M3",
    .target = { ARCHITECTURE_V7M, FPU_NONE },
    .has_cycle_model = true,
};

const struct core core_cortex_m4f = {
    .name = "Cortex-M4F",
    .target = { ARCHITECTURE_V7EM, FPU_V4 },
    .has_cycle_model = true,
};

const struct core core_cortex_m7 = {
    .name = "Cortex-M7",
    .target = { ARCHITECTURE_V7EM, FPU_V5 },
};
