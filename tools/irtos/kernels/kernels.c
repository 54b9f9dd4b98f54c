/* SPDX-License-Identifier: MIT */
/* The list of kernels. */
#include "kernels.h"

/* meson.build defines KERNELS as an ENTRY() for each. */
#define ENTRY(name) extern const struct kernel kernel_##name;
KERNELS
#undef ENTRY

#define ENTRY(name) &kernel_##name,
static const struct kernel *const kernels[] = { KERNELS };

static const struct kernel *find_kernel(struct firmware *firmware)
{
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        if (kernels[i]->find(kernels[i], firmware)) {
            return kernels[i];
        }
    }
    kernel_unknown.find(&kernel_unknown, firmware);
    return &kernel_unknown;
}

void kernels_find(struct firmware *firmware)
{
    firmware->options = g_string_new(NULL);
    firmware->kernel = find_kernel(firmware);
    firmware->events = firmware->events ?: firmware->kernel->events;
}
