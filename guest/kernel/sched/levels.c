/* SPDX-License-Identifier: MIT */
/* The ready queue's levels, one for each priority, and a task's place there. */
#include "sched.h"

struct mk_level mk_levels[MK_PRIORITIES + 1];
uint32_t mk_level_map[MK_PRIORITIES / 32];

MK_COMPACT void mk_task_place(MK_TASK *task, uint32_t priority)
{
    task->t_Level = &mk_levels[priority];
    task->t_MapWord = &mk_level_map[priority / 32];
    task->t_MapBit = 1U << 31 >> priority % 32;
    task->t_Priority = priority;
}
