/* SPDX-License-Identifier: MIT */
/* The checks of a debug build, for the top of a public call. */
#ifndef MK_CHECKS_H
#define MK_CHECKS_H

#include "wait.h"

#define MK_CHECK(condition)                              \
    do {                                                 \
        if (MK_DEBUG && mk_port_in_zero_latency_irq()) { \
            return MK_ERR_CONTEXT;                       \
        }                                                \
        if (MK_DEBUG && !(condition)) {                  \
            return MK_ERR_ARGUMENT;                      \
        }                                                \
    } while (0)

/* A deleted object passes, and the call then says that it is deleted. */
static inline bool mk_is_object(const MK_OBJECT *object, uint32_t type)
{
    return object && (uintptr_t)object % 4 == 0 &&
           (object->type == type || (!object->type && object->waiters.next));
}

#define MK_CHECK_TYPE(pointer, type) \
    MK_CHECK(mk_is_object((const MK_OBJECT *)(pointer), type))

#define MK_CHECK_OBJECT(pointer, name) MK_CHECK_TYPE(pointer, MK_TYPE(name))

#define MK_CHECK_TASK(task) \
    MK_CHECK((task) && mk_is_object(&(task)->t_Ending, MK_TYPE(JOIN)))

/* Refuses a call that could wait even when, this time, it would not. */
#define MK_CHECK_WAIT(timeout_ticks)                                        \
    do {                                                                    \
        if (MK_DEBUG && (timeout_ticks) != MK_NO_WAIT && !mk_can_block()) { \
            return MK_ERR_CONTEXT;                                          \
        }                                                                   \
    } while (0)

#endif
