/* SPDX-License-Identifier: MIT */
/* The names of a run's exceptions. */
#include "boards.h"

#include <irtos/format.h>
#include <string.h>

static struct {
    const GArray *functions;
    const struct function *linked[OBSERVER_MAX_SOURCES];  /* in the file */
    const struct function *entered[OBSERVER_MAX_SOURCES]; /* the first */
} run;

/* The function that begins at an address, or NULL. */
static const struct function *function_at(uint32_t address)
{
    return run.functions ? sorted_at(run.functions, address) : NULL;
}

void exceptions_begin(const struct symbols *symbols, const uint8_t *table,
                      size_t bytes)
{
    size_t count = MIN(bytes / sizeof(uint32_t), OBSERVER_MAX_SOURCES);

    memset(&run, 0, sizeof run);
    run.functions = symbols_functions(symbols);
    for (size_t source = VECTOR_NMI; source < count; source++) {
        uint32_t vector;

        memcpy(&vector, table + source * sizeof vector, sizeof vector);
        run.linked[source] = function_at(code_address(vector));

        /* Code follows the table. Reserved vectors may hold a checksum. */
        if (source >= VECTOR_FIRST_IRQ && vector && !run.linked[source]) {
            break;
        }
    }
}

bool exceptions_note(unsigned source, uint32_t handler)
{
    return source < OBSERVER_MAX_SOURCES && !run.entered[source] &&
           (run.entered[source] = function_at(handler));
}

/* Whether another source has that function, as far as is known. */
static bool is_shared(const struct function *function, unsigned source)
{
    for (unsigned other = 0; other < OBSERVER_MAX_SOURCES; other++) {
        if (other != source &&
            (run.entered[other] ?: run.linked[other]) == function) {
            return true;
        }
    }
    return false;
}

char *exceptions_name(unsigned source)
{
    const struct function *function =
        source < OBSERVER_MAX_SOURCES ? run.entered[source] : NULL;

    if (!function || function->has_only_aliases) {
        return board_source_name(source);
    }

    g_autofree char *name = names_from_symbol(function->name);
    g_autofree char *number =
        !is_shared(function, source) ? g_strdup("")
        : source < VECTOR_FIRST_IRQ
            ? g_strdup_printf(" (exception %u)", source)
            : g_strdup_printf(" (IRQ %u)", source - VECTOR_FIRST_IRQ);

    /* A recording would cut the number off a long name. */
    return g_strdup_printf(
        "%.*s%s", (int)(IRTOS_MAX_TEXT_BYTES - strlen(number)), name, number);
}
