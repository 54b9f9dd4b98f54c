/* SPDX-License-Identifier: MIT */
/* Whether a program fits a board, and which board it was made for. */
#ifndef FIT_H
#define FIT_H

#include "../base/base.h"
#include "processor.h"
#include "region.h"

struct board;

/* A part of a program that takes up addresses. */
struct extent {
    struct region region;
    const char *name; /* for a message, such as "its section .bss" */

    /* Such as option bytes, which the program can run without. */
    bool is_optional;
};

/* What a program asks of a board. */
struct needs {
    const struct processor *processor;
    struct target target;

    /* These two only where the processor has a table of addresses. */
    GArray *extents;    /* of struct extent */
    uint32_t stack_top; /* at reset; 0 if the program sets it by itself */
};

/* From the build attributes. ARCHITECTURE_UNKNOWN if the file does not say. */
struct target target_read(const struct symbols *symbols);

/* The first reason that a program does not fit. The later, the nearer it is. */
enum misfit {
    MISFIT_CORE,
    MISFIT_FPU,
    MISFIT_NO_MEMORY,
    MISFIT_SMALL_MEMORY,
    MISFIT_NONE,
};

/* Unless `why` is NULL, a misfit sets it to a clause for the user. */
enum misfit fit_check(const struct board *candidate, const struct needs *needs,
                      char **why);

/* Whether any board has a core that runs the program. */
bool fit_has_core(const struct needs *needs);

/* The bytes of memory from `address` on, without a gap. */
uint64_t fit_room_at(const struct board *candidate, uint32_t address);

/* `address`, or the original's if that is in an alias. */
uint32_t fit_original(const struct board *candidate, uint32_t address);

/* A bit for each of the board's landmarks whose address `code` seems to have.
 */
uint32_t fit_landmarks(const struct board *candidate, const uint8_t *code,
                       size_t bytes);

/* Whether a part that is not loaded can only stand for a device's registers. */
bool fit_is_among_devices(uint32_t address);

#endif
