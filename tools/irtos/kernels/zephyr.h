/* SPDX-License-Identifier: MIT */
/* Zephyr's objects, for the file that follows its threads. */
#ifndef ZEPHYR_H
#define ZEPHYR_H

#include "by-watches.h"

enum {
    ZEPHYR_TRAP_NEW_THREAD,
    ZEPHYR_TRAP_SYSTEM_CALL,
    ZEPHYR_FIRST_OBJECT_TRAP,
};

struct zephyr_objects;

/*
 * A trap for accesses to `member` of a block that has an empty wait queue at
 * `wait_q`. It adopts the block as a `shape`.
 */
struct watch_trap zephyr_trap_beside(struct plan *plan, unsigned shape,
                                     struct field member, struct field wait_q,
                                     uint32_t flags);

struct zephyr_objects *zephyr_plan_objects(struct plan *plan);

void zephyr_take_trap(struct follower *follower, struct zephyr_objects *objects,
                      const struct access *access);

/* Sets the `reason` and the `object` of `wait`, at a store to pended_on. */
void zephyr_read_wait(struct follower *follower, struct zephyr_objects *objects,
                      const struct access *store, struct task_view *wait);

bool zephyr_read_object(const struct follower *follower,
                        const struct zephyr_objects *objects, unsigned shape,
                        uint32_t block, struct object_view *view);

bool zephyr_owns_mutex(const struct follower *follower,
                       const struct zephyr_objects *objects, uint32_t thread);

#endif
