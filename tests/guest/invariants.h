/* SPDX-License-Identifier: MIT */
/* What must hold of the kernel's own lists. */
#ifndef INVARIANTS_H
#define INVARIANTS_H

/* Anywhere, if no other handler can come. */
void check_ready_rings(void);

/* That, the order of alarms and waiters, and inheritance. From a task. */
void check_kernel(void);

#endif
