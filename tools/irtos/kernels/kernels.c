/* SPDX-License-Identifier: MIT */
/* The list of kernels. */
#include "kernels.h"

/* meson.build defines KERNELS as an ENTRY() for each. */
#define ENTRY(name) extern const struct kernel kernel_##name;
KERNELS
#undef ENTRY

#define ENTRY(name) &kernel_##name,
static const struct kernel *const kernels[] = { KERNELS };

void kernels_find(struct firmware *firmware)
{
    firmware->options = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        if (kernels[i]->find(kernels[i], firmware)) {
            firmware->kernel = kernels[i];
            return;
        }
    }
    firmware->kernel = &kernel_unknown;
    kernel_unknown.find(&kernel_unknown, firmware);
}
