/* SPDX-License-Identifier: MIT */
/* Following another kernel, by its pointer to the running task. */
#ifndef FOREIGN_H
#define FOREIGN_H

#include "arch.h"

struct foreign_kernel {
    uint32_t current;   /* the pointer's address */
    uint32_t scheduler; /* code before which `current` is void, or 0 */
    uint32_t running;   /* or else a flag that is 1 from then on, or 0 */
    bool boots_as_task; /* or else its first value stands for start-up */
    bool name_is_array, name_is_pointer; /* neither, if tasks have no names */
    uint32_t name_offset;                /* in a task's block */
};

void foreign_init(const struct foreign_kernel *settings);
void foreign_instrument(struct qemu_plugin_tb *tb);

/* Once an exception has been entered. Sends where it found the application. */
void foreign_exception(const struct exception *exception, bool was_in_task);

#endif
