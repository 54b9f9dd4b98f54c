/* SPDX-License-Identifier: MIT */
/* The names of the kinds of time, as options and recordings have them. */
#include "snapshot.h"

const char *time_kind_name(enum time_kind kind)
{
    return kind == TIME_CYCLES         ? "cycles"
           : kind == TIME_INSTRUCTIONS ? "instructions"
                                       : NULL;
}

enum time_kind time_kind_named(const char *name)
{
    for (int kind = TIME_INSTRUCTIONS; name && kind <= TIME_CYCLES; kind++) {
        if (!g_ascii_strcasecmp(name, time_kind_name(kind))) {
            return kind;
        }
    }
    return TIME_UNKNOWN;
}
