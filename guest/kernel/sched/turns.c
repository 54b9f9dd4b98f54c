/* SPDX-License-Identifier: MIT */
/*
 * Round robin, by measured time.
 *
 * A task's turn is over when its own total has grown by its slice, wherever the
 * ticks fell and at whatever priority it ran. Turns end only at ticks and at
 * changes of priority, so one may be too long or too short. The difference is
 * carried into the next, and a task that is a whole turn ahead misses one. Only
 * a wait or a yield starts afresh. So busy peers get shares in the ratio of
 * their slices.
 *
 * The switch does none of this: it already keeps the totals. They are taken as
 * they stand, without the few counts for each interrupt that a snapshot moves:
 * see mk_task_correction().
 */
#include "sched.h"

/* So that the low words of two totals can be compared. */
#define MAX_TURN_COUNTS (1U << 30)

uint32_t mk_turn_groups;

/* As mk_level_map, for the priorities at which some task has had a slice. */
static uint32_t turn_map[MK_PRIORITIES / 32];

MK_THUMB void mk_turns_add(const MK_TASK *task)
{
    if (task->t_SliceTicks != MK_FIFO) {
        turn_map[task->t_Priority / 32] |= task->t_MapBit;
        mk_turn_groups |= 1U << task->t_Priority / 32;
    }
}

MK_NOINLINE bool mk_turn_end_if_over(MK_TASK *task)
{
    uint32_t tick_counts = mk_clock.ratio.period_counts;
    uint64_t slice = (uint64_t)task->t_SliceTicks * tick_counts;
    uint32_t end =
        task->t_TurnStart + (slice < MAX_TURN_COUNTS ? slice : MAX_TURN_COUNTS);

    if (task->t_SliceTicks == MK_FIFO ||
        mk_key_before(task->t_Account.tally.counts + tick_counts / 2, end)) {
        return false;
    }
    task->t_TurnStart = end;
    return true;
}

/*
 * Turns the ring of one priority until its first task has time left.
 *
 * A task that has no peer owes nobody. But a peer may be away at a priority
 * that it has inherited, so `lent` has bit p % 32 for the base priority p of
 * each such task that has been seen.
 */
static MK_THUMB void check_ring(unsigned priority, uint32_t *lent,
                                uint32_t irq_state)
{
    MK_TASK *task;

    while ((task = mk_first_ready(priority)) && task->t_SliceTicks != MK_FIFO) {
        bool inherits = task->t_BasePriority != priority;

        if (inherits) {
            *lent |= 1U << task->t_BasePriority % 32;
        }
        if (task->t_Next == task) {
            if (!inherits && !(*lent >> priority % 32 & 1) &&
                mk_turn_end_if_over(task)) {
                task->t_TurnStart = task->t_Account.tally.counts;
            }
            return;
        }
        if (!mk_turn_end_if_over(task)) {
            return;
        }
        task->t_Level->first = task->t_Next;
        if (mk_cpu.next == task) {
            mk_cpu.next = task->t_Next;
        }
        mk_irq_window(irq_state);
    }
}

MK_THUMB void mk_turns_check(uint32_t irq_state)
{
    uint32_t lent = 0;

    for (uint32_t groups = mk_turn_groups; groups; groups &= groups - 1) {
        unsigned group = mk_lowest_bit(groups);
        uint32_t left = turn_map[group] & mk_level_map[group];

        /* From the highest priority down, for the sake of `lent`. */
        while (left) {
            unsigned bit = mk_highest_bit(left);

            left ^= 1U << bit;
            mk_irq_window(irq_state);
            check_ring(group * 32 + 31 - bit, &lent, irq_state);
        }
    }
}
