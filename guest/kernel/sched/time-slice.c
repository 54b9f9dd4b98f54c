/* SPDX-License-Identifier: MIT */
/*
 * Round robin, by measured time.
 *
 * A task's time slice is over when its own total has grown by that much,
 * wherever the ticks fell and at whatever priority it ran. Time slices end only
 * at ticks and at changes of priority, so one may be too long or too short. The
 * difference is carried into the next, and a task that is a whole time slice
 * ahead misses a round. Only a wait or a yield starts afresh. So busy peers get
 * shares in the ratio of their t_SliceTicks.
 *
 * That holds only if each peer has one time slice in each round. A task that
 * inherits a priority leaves its ring for a while, so t_Round tells on the
 * task's return whether it has had that of this round.
 *
 * The switch does none of this: it already keeps the totals. They are taken as
 * they stand, without the few counts for each interrupt that a snapshot moves:
 * see mk_task_correction().
 */
#include "sched.h"

/* So that the low words of two totals can be compared. */
#define MAX_SLICE_COUNTS (1U << 30)

uint32_t mk_time_slice_groups;

/* As mk_level_map, for the priorities at which some task has had a slice. */
static uint32_t time_slice_map[MK_PRIORITIES / 32];

static bool inherits(const MK_TASK *task)
{
    return task->t_Priority != task->t_BasePriority;
}

static inline uint32_t counts_of(const MK_TASK *task, uint32_t slices)
{
    uint64_t counts =
        (uint64_t)task->t_SliceTicks * (slices * mk_clock.ratio.period_counts);

    return counts < MAX_SLICE_COUNTS ? counts : MAX_SLICE_COUNTS;
}

MK_COLD void mk_time_slice_add(MK_TASK *task)
{
    if (task->t_SliceTicks == MK_FIFO) {
        return;
    }
    time_slice_map[task->t_Priority / 32] |= task->t_MapBit;
    mk_time_slice_groups |= 1U << task->t_Priority / 32;

    /* Time slices at an inherited priority pay no debt at the base priority. */
    if (task->t_SlicesAway && !inherits(task)) {
        task->t_SliceStart -= counts_of(task, task->t_SlicesAway);
        task->t_SlicesAway = 0;
    }
}

/* A time slice ends at the tick that is nearest to its end. */
static inline bool slice_is_over(const MK_TASK *task)
{
    return task->t_SliceTicks != MK_FIFO &&
           !mk_key_before(task->t_Account.counters.counts +
                              mk_clock.ratio.period_counts / 2,
                          task->t_SliceStart + counts_of(task, 1));
}

/* A ring has no head, so any task becomes its first with no links changed. */
static inline void make_first(MK_TASK *task)
{
    task->t_Level->first = task;
    if (mk_cpu.next->t_Level == task->t_Level) {
        mk_cpu.next = task;
    }
}

/* Goes on from the first of a ring, whose time slice has ended, to the next. */
static inline void end_time_slice(MK_TASK *task)
{
    MK_TASK *next = task->t_Next;

    task->t_SliceStart += counts_of(task, 1);
    if (inherits(task)) {
        task->t_SlicesAway += task->t_SlicesAway < UINT8_MAX;
    } else {
        uint8_t round = task->t_Round++;

        task->t_RoundPriority = task->t_Priority;

        /* A task that has waited is out of step, and joins this round. */
        if (!inherits(next) && next->t_Round != task->t_Round) {
            next->t_Round = round;
        }
    }
    make_first(next);
}

/* Rotates the ring of one priority until its first task has time left. */
static MK_NOINLINE void rotate_ring(unsigned priority, uint32_t irq_state)
{
    MK_TASK *task;

    while ((task = mk_first_ready(priority)) && task->t_Next != task &&
           slice_is_over(task)) {
        end_time_slice(task);
        mk_irq_window(irq_state);
    }
}

MK_COMPACT void mk_time_slice_rejoin(MK_TASK *task, uint32_t irq_state)
{
    bool takes_turns = task->t_SliceTicks != MK_FIFO;
    bool goes_first = task == mk_cpu.current;

    if (takes_turns && !inherits(task) &&
        task->t_RoundPriority == task->t_Priority) {
        goes_first = task->t_Round != (uint8_t)(task->t_Next->t_Round + 1);
    }
    if (goes_first) {
        make_first(task);
    }
    if (takes_turns) {
        rotate_ring(task->t_Priority, irq_state);
    }
}

/* The ready tasks that a tick has seen at an inherited priority. */
struct away {
    MK_TASK *highest;
    uint32_t lent;       /* bit p % 32 for the base priority p of each */
    uint32_t lent_twice; /* the bits that two of them have */
};

/* Time that a task ran with no peer ready is not held against it later. */
static inline void forgive_if_alone(MK_TASK *task)
{
    if (task->t_Next == task && slice_is_over(task)) {
        task->t_SliceStart = task->t_Account.counters.counts;
        task->t_SlicesAway = 0;
    }
}

/* Ends the time slices that are over at one priority. */
static inline void check_ring(unsigned priority, struct away *away,
                              uint32_t irq_state)
{
    MK_TASK *task = mk_first_ready(priority);

    if (!task) {
        return;
    }

    uint32_t base_bit = 1U << task->t_BasePriority % 32;

    if (inherits(task)) {
        away->highest = away->highest ?: task;
        away->lent_twice |= away->lent & base_bit;
        away->lent |= base_bit;
    } else if (!(away->lent & base_bit)) {
        forgive_if_alone(task);
    }
    rotate_ring(priority, irq_state);
}

void mk_time_slice_check(uint32_t irq_state)
{
    struct away away = { NULL, 0, 0 };

    for (uint32_t groups = mk_time_slice_groups; groups; groups &= groups - 1) {
        unsigned group = mk_port_lowest_bit(groups);
        uint32_t left = time_slice_map[group] & mk_level_map[group];

        /* From the highest priority down, to see first who is away. */
        while (left) {
            unsigned bit = mk_port_highest_bit(left);

            left ^= 1U << bit;
            mk_irq_window(irq_state);
            check_ring(group * 32 + 31 - bit, &away, irq_state);
        }
    }

    /* Every tick may find a task inheriting, though it has no peer at all. */
    MK_TASK *task = away.highest;

    if (task && !mk_first_ready(task->t_BasePriority) &&
        !(away.lent_twice >> task->t_BasePriority % 32 & 1)) {
        forgive_if_alone(task);
    }
}
