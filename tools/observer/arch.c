/* SPDX-License-Identifier: MIT */
/* The processors that the observer knows. */
#include "arch.h"

static const struct arch *const architectures[] = { &arch_armv4t,
                                                    &arch_armv7m };

const struct arch *arch = &arch_armv4t;

bool arch_choose(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(architectures); i++) {
        if (g_str_equal(architectures[i]->name, name)) {
            arch = architectures[i];
            return true;
        }
    }
    return false;
}
