/* SPDX-License-Identifier: MIT */
/* Cases of CMSIS-RTOS2. An OS_CASE runs in a thread of normal priority. */
#ifndef CMSIS_HARNESS_H
#define CMSIS_HARNESS_H

#include <cmsis_os2.h>
#include <irtos/cmsis.h>

#include "harness.h"

#define OS_CASE(name)                                                  \
    static void name##_thread(void *unused);                           \
    CASE(name)                                                         \
    {                                                                  \
        OK(osThreadJoin(start("main", name##_thread, osPriorityNormal, \
                              osThreadJoinable)));                     \
    }                                                                  \
    static void name##_thread(__attribute__((unused)) void *unused)

static inline osThreadId_t start(const char *name, osThreadFunc_t entry,
                                 osPriority_t priority, uint32_t bits)
{
    osThreadId_t id =
        osThreadNew(entry, (void *)name,
                    &(osThreadAttr_t){ name, bits, .priority = priority });

    MK_ASSERT(id);
    return id;
}

static inline osThreadId_t above(const char *name, osThreadFunc_t entry)
{
    return start(name, entry, osPriorityHigh, osThreadDetached);
}

#endif
