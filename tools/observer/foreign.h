/* SPDX-License-Identifier: MIT */
/* Following another kernel, by its pointer to the running task. */
#ifndef FOREIGN_H
#define FOREIGN_H

#include "cpu.h"

struct foreign_kernel {
    uint32_t current;   /* the pointer's address */
    uint32_t scheduler; /* code before which it means nothing, or 0 */
    uint32_t running;   /* or else a flag that is 1 from then on, or 0 */
    bool has_names;
    bool name_is_pointer; /* or else an array */
    uint32_t name_offset; /* in a task's block */
};

void foreign_init(const struct foreign_kernel *settings);
void foreign_instrument(struct qemu_plugin_tb *tb);

#endif
