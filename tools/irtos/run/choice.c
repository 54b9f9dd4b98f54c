/* SPDX-License-Identifier: MIT */
/* Which board a program runs on. */
#include "choice.h"

static GPtrArray *boards_that_fit(const struct needs *needs)
{
    GPtrArray *fitting = g_ptr_array_new();

    for (const struct board *const *each = boards; *each; each++) {
        if (fit_check(*each, needs, NULL) == MISFIT_NONE) {
            g_ptr_array_add(fitting, (void *)*each);
        }
    }
    return fitting;
}

/* Such as "a, b or c". */
static char *names_of(const GPtrArray *list)
{
    GString *names = g_string_new(NULL);

    for (unsigned i = 0; i < list->len; i++) {
        g_string_append_printf(names, "%s%s",
                               !i                   ? ""
                               : i + 1 == list->len ? " or "
                                                    : ", ",
                               ((const struct board *)list->pdata[i])->machine);
    }
    return g_string_free(names, FALSE);
}

/* Of those that miss alike, the one with the most to offer. */
static const struct board *nearest_board(const struct needs *needs)
{
    const struct board *nearest = NULL;
    uint64_t best = 0;

    for (const struct board *const *each = boards; *each; each++) {
        uint64_t nearness = (uint64_t)fit_check(*each, needs, NULL) << 48 |
                            (uint64_t)(*each)->core->target.architecture << 40 |
                            (uint64_t)(*each)->core->target.fpu << 32 |
                            (*each)->ram.bytes;

        if (nearness > best) {
            best = nearness;
            nearest = *each;
        }
    }
    return nearest;
}

/* The devices that the code names count most, and then the top of RAM. */
static unsigned likelihood(const struct board *candidate,
                           const struct program *program)
{
    uint32_t seen = 0;

    FOR_EACH_SEGMENT(segment, program->contents.segments)
    {
        seen |= fit_landmarks(candidate, segment->data, segment->bytes);
    }
    return 2 * __builtin_popcount(seen) +
           (program->needs.stack_top == region_end(candidate->ram));
}

/* Of those with the program's own architecture, or NULL. */
static const struct board *likeliest(const GPtrArray *fitting,
                                     const struct program *program)
{
    const struct board *chosen = NULL;
    unsigned best = 0;

    for (unsigned i = 0; i < fitting->len; i++) {
        const struct board *each = fitting->pdata[i];

        if (each->core->target.architecture ==
            program->needs.target.architecture) {
            unsigned score = 1 + likelihood(each, program);

            chosen = score > best ? each : chosen;
            best = MAX(best, score);
        }
    }
    return chosen;
}

const struct board *choice_make(const struct program *program,
                                const struct board *given)
{
    const struct needs *needs = &program->needs;
    g_autoptr(GPtrArray) fitting = boards_that_fit(needs);
    g_autofree char *names = names_of(fitting), *why = NULL;

    if (given && fit_check(given, needs, &why) != MISFIT_NONE) {
        fail(EXIT_BAD_INPUT, "%s does not fit the %s: %s. %s%s", program->path,
             given->machine, why,
             fitting->len ? "It fits --board "
                          : "It fits no other board; irtos boards lists them",
             names);
    }
    if (given) {
        return given;
    }
    if (!fitting->len) {
        const struct board *nearest = nearest_board(needs);

        fit_check(nearest, needs, &why);
        fail(EXIT_BAD_INPUT,
             "%s fits no board. The nearest is the %s, but %s; irtos boards "
             "lists them",
             program->path, nearest->machine, why);
    }
    if (!needs->extents) {
        return fitting->pdata[0];
    }

    const struct board *chosen =
        fitting->len == 1 && !needs->target.architecture
            ? fitting->pdata[0]
            : likeliest(fitting, program);

    if (!chosen) {
        fail(EXIT_BAD_INPUT, "%s %s; give --board %s", program->path,
             needs->target.architecture
                 ? "fits only boards with a later core than its own"
                 : "does not say which core it is built for",
             names);
    }
    g_ptr_array_remove(fitting, (void *)chosen);

    g_autofree char *others = names_of(fitting);

    warn_once("%s runs on the %s, as no --board was given%s%s", program->path,
              chosen->machine, *others ? "; it also fits " : "", others);
    return chosen;
}
