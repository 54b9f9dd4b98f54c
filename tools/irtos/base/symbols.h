/* SPDX-License-Identifier: MIT */
/* A guest's ELF file. */
#ifndef SYMBOLS_H
#define SYMBOLS_H

#include <glib.h>
#include <libelf.h>
#include <stdbool.h>
#include <stdint.h>

#include "names.h"

struct symbols;

struct function {
    uint32_t address;
    uint32_t bytes; /* 0 for a mere label */
    const char *name;

    /* Its names are all weak, as a default handler's, so `name` is just one. */
    bool has_only_aliases;
};

/* Bit 0 of a function's symbol, or of a label's value, marks Thumb code. */
static inline uint32_t code_address(uint32_t value)
{
    return value & ~1U;
}

/* Whether a file begins like an ELF file. */
bool symbols_is_elf(const char *path);

/* Both fail unless the file is a whole ARM program. The file stays open. */
Elf *symbols_open_elf(const char *path, GError **error);
struct symbols *symbols_open(const char *path, GError **error);

/* For an image that comes without an ELF file. */
struct symbols *symbols_none(void);

/* The lowest address that the program is loaded at, or UINT32_MAX. */
uint32_t symbols_load_address(const struct symbols *symbols);

/* The bytes of a section, or NULL. */
const char *symbols_section(const struct symbols *symbols, const char *name,
                            size_t *bytes);

/*
 * The whole file, in which a section that has data at address 0 starts a word
 * later. NULL if there is no such section.
 */
GBytes *symbols_copy_without_zero(const struct symbols *symbols);

/* libelf's file, libdw's Dwarf, and those of units.h. Each may be NULL. */
Elf *symbols_elf(const struct symbols *symbols);
void *symbols_dwarf(const struct symbols *symbols);
GArray *symbols_units(const struct symbols *symbols);

/* Whether any unit names its compiler, or that compiler's options, so. */
bool symbols_have_producer(const struct symbols *symbols, const char *words);

/* Of declarations.h, made at the first call. */
const struct declarations *symbols_declarations(const struct symbols *symbols);

/* The variable that starts at an address, or NULL. */
const char *symbols_variable_at(const struct symbols *symbols,
                                uint32_t address);

/* `bytes` may be NULL. */
bool symbols_find(const struct symbols *symbols, const char *name,
                  uint32_t *address, uint32_t *bytes);

/* A C++ variable whose name ends so, as app::level for "level", or NULL. */
const char *symbols_with_scope(const struct symbols *symbols, const char *name);

static inline bool symbols_have(const struct symbols *symbols, const char *name)
{
    uint32_t address;

    return symbols_find(symbols, name, &address, NULL);
}

/* Of struct function, by rising address, with one name for each. */
const GArray *symbols_functions(const struct symbols *symbols);

/* A function's code, or some that was inlined from it. */
struct source_code {
    uint32_t start, end;
    const char *function;
    const char *path; /* of its source, as paths.h has it, or NULL */
};

/* Of those: each of symbols_functions(), and then the inlined calls. */
GArray *symbols_source_code(const struct symbols *symbols);

/*
 * "function (file:line)", or as much of that as is known, or NULL. In inlined
 * code it is the innermost line that is in a preferred file and not in a
 * function that is like a macro, or else the outermost.
 */
char *symbols_location(const struct symbols *symbols, uint32_t address);

/* No file is preferred until this is called. */
void symbols_prefer_files(const struct symbols *symbols,
                          bool (*is_preferred)(void *data, const char *path),
                          void *data);

#endif
