/* SPDX-License-Identifier: MIT */
/* What an ELF file says that it was built for. */
#include "fit.h"

#include <string.h>

/* From the Addenda to the ABI for the Arm Architecture, "Build attributes". */
#define ATTRIBUTES_VERSION 'A'
#define VENDOR "aeabi"

enum tag {
    TAG_FILE = 1,
    TAG_CPU_RAW_NAME = 4,
    TAG_CPU_NAME = 5,
    TAG_CPU_ARCH = 6,
    TAG_CPU_ARCH_PROFILE = 7,
    TAG_FP_ARCH = 10,
    TAG_COMPATIBILITY = 32, /* above this, each odd tag has a text */
};

enum cpu_arch {
    ARCH_V7 = 10,
    ARCH_V6_M,
    ARCH_V6S_M,
    ARCH_V7E_M,
    ARCH_V8_M_BASELINE = 16,
    ARCH_V8_M_MAINLINE,
    ARCH_V8_1_M_MAINLINE = 21,
};

#define FP_ARCH_V8 7 /* which FPv5 is a part of */

struct cursor {
    const uint8_t *at, *end;
};

/* A ULEB128. */
static uint32_t take_number(struct cursor *cursor)
{
    uint32_t number = 0;

    for (unsigned shift = 0; cursor->at < cursor->end; shift += 7) {
        number |= shift < 32 ? (*cursor->at & 0x7FU) << shift : 0;
        if (!(*cursor->at++ & 0x80)) {
            break;
        }
    }
    return number;
}

static void skip_text(struct cursor *cursor)
{
    while (cursor->at < cursor->end && *cursor->at++) {
    }
}

/* What follows a length, which counts itself and `before` bytes more. */
static struct cursor take_part(struct cursor *cursor, size_t before)
{
    uint32_t length = 0;
    size_t left = cursor->end - cursor->at;

    memcpy(&length, cursor->at, MIN(sizeof length, left));
    if (length < before + sizeof length || length - before > left) {
        cursor->at = cursor->end;
        return *cursor;
    }

    const uint8_t *start = cursor->at + sizeof length;

    cursor->at += length - before;
    return (struct cursor){ start, cursor->at };
}

static enum architecture architecture_of(uint32_t arch, uint32_t profile)
{
    switch (arch) {
    case ARCH_V6_M:
    case ARCH_V6S_M:
        return ARCHITECTURE_V6M;
    case ARCH_V7:
        return profile == 'M' ? ARCHITECTURE_V7M
               : profile      ? ARCHITECTURE_CLASSIC
                              : ARCHITECTURE_UNKNOWN;
    case ARCH_V7E_M:
        return ARCHITECTURE_V7EM;
    case ARCH_V8_M_BASELINE:
    case ARCH_V8_M_MAINLINE:
    case ARCH_V8_1_M_MAINLINE:
        return ARCHITECTURE_V8M;
    default:
        return arch && profile != 'M' ? ARCHITECTURE_CLASSIC
                                      : ARCHITECTURE_UNKNOWN;
    }
}

static struct target from_tags(struct cursor tags)
{
    uint32_t values[TAG_FP_ARCH + 1] = { 0 };

    while (tags.at < tags.end) {
        uint32_t tag = take_number(&tags);
        bool is_text = tag == TAG_CPU_RAW_NAME || tag == TAG_CPU_NAME ||
                       (tag > TAG_COMPATIBILITY && tag % 2);
        uint32_t value = is_text ? 0 : take_number(&tags);

        if (is_text || tag == TAG_COMPATIBILITY) {
            skip_text(&tags);
        } else if (tag < G_N_ELEMENTS(values)) {
            values[tag] = value;
        }
    }
    return (struct target){
        architecture_of(values[TAG_CPU_ARCH], values[TAG_CPU_ARCH_PROFILE]),
        values[TAG_FP_ARCH] >= FP_ARCH_V8 ? FPU_V5
        : values[TAG_FP_ARCH]             ? FPU_V4
                                          : FPU_NONE,
    };
}

static struct target from_attributes(const uint8_t *section, size_t bytes)
{
    struct cursor all = { section + 1, section + bytes };

    while (*section == ATTRIBUTES_VERSION && all.at < all.end) {
        struct cursor vendor = take_part(&all, 0);

        if (vendor.end - vendor.at > (ptrdiff_t)sizeof VENDOR &&
            !memcmp(vendor.at, VENDOR, sizeof VENDOR) &&
            vendor.at[sizeof VENDOR] == TAG_FILE) {
            vendor.at += sizeof VENDOR + 1;
            return from_tags(take_part(&vendor, 1));
        }
    }
    return (struct target){ 0 };
}

/* Keil's armlink leaves no attributes, but its command line comes first. */
static struct target from_command_line(const char *comment, size_t bytes)
{
    g_autoptr(GRegex) option =
        g_regex_new("cpu[= ]+cortex-m(\\d+)(\\.fp)?",
                    G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    if (!g_regex_match_full(option, comment, bytes, 0, 0, &match, NULL)) {
        return (struct target){ 0 };
    }

    g_autofree char *digits = g_match_info_fetch(match, 1);
    uint64_t number = g_ascii_strtoull(digits, NULL, 10);
    bool has_fpu = g_match_info_get_match_count(match) > 2;

    return (struct target){
        number < 3    ? ARCHITECTURE_V6M
        : number == 3 ? ARCHITECTURE_V7M
        : number <= 7 ? ARCHITECTURE_V7EM
                      : ARCHITECTURE_V8M,
        !has_fpu      ? FPU_NONE
        : number == 4 ? FPU_V4
                      : FPU_V5,
    };
}

/*
 * The linker keeps the highest attributes of any file, and some kernels have
 * one assembly source, marked for the Cortex-M4, for the Cortex-M3 too. GCC's
 * options are in the debug information.
 */
static bool is_compiled_for_v7m(const struct symbols *symbols)
{
    return symbols_have_producer(symbols, "=cortex-m3") &&
           !symbols_have_producer(symbols, "=armv7e-m") &&
           !symbols_have_producer(symbols, "=cortex-m4") &&
           !symbols_have_producer(symbols, "=cortex-m7");
}

struct target target_read(const struct symbols *symbols)
{
    size_t bytes;
    const char *section = symbols_section(symbols, ".ARM.attributes", &bytes);

    if (bytes) {
        struct target target = from_attributes((const uint8_t *)section, bytes);

        return target.architecture == ARCHITECTURE_V7EM &&
                       is_compiled_for_v7m(symbols)
                   ? (struct target){ ARCHITECTURE_V7M, FPU_NONE }
                   : target;
    }
    section = symbols_section(symbols, ".comment", &bytes);
    return bytes ? from_command_line(section, bytes) : (struct target){ 0 };
}
