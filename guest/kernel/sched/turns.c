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
 * That holds only if each peer has one turn in each round. A task that inherits
 * a priority leaves its ring for a while, so t_Round tells on its return
 * whether it has had its turn of this round.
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

static bool inherits(const MK_TASK *task)
{
    return task->t_Priority != task->t_BasePriority;
}

static MK_NOINLINE uint32_t counts_of(const MK_TASK *task, uint32_t turns)
{
    uint64_t counts =
        (uint64_t)task->t_SliceTicks * (turns * mk_clock.ratio.period_counts);

    return counts < MAX_TURN_COUNTS ? counts : MAX_TURN_COUNTS;
}

MK_COMPACT void mk_turns_add(MK_TASK *task)
{
    if (task->t_SliceTicks == MK_FIFO) {
        return;
    }
    turn_map[task->t_Priority / 32] |= task->t_MapBit;
    mk_turn_groups |= 1U << task->t_Priority / 32;

    /* Turns among other peers pay nothing of what it owes to its own. */
    if (task->t_TurnsAway && !inherits(task)) {
        task->t_TurnStart -= counts_of(task, task->t_TurnsAway);
        task->t_TurnsAway = 0;
    }
}

/* A turn ends at the tick that is nearest to its end. */
static MK_NOINLINE bool turn_is_over(const MK_TASK *task)
{
    return task->t_SliceTicks != MK_FIFO &&
           !mk_key_before(task->t_Account.tally.counts +
                              mk_clock.ratio.period_counts / 2,
                          task->t_TurnStart + counts_of(task, 1));
}

/* A ring has no head, so any task becomes its first with no links changed. */
static MK_COMPACT void make_first(MK_TASK *task)
{
    task->t_Level->first = task;
    if (mk_cpu.next->t_Level == task->t_Level) {
        mk_cpu.next = task;
    }
}

/* Goes on from the first of a ring, whose turn has ended, to the next. */
static MK_COMPACT void pass_turn(MK_TASK *task)
{
    MK_TASK *next = task->t_Next;

    task->t_TurnStart += counts_of(task, 1);
    if (inherits(task)) {
        task->t_TurnsAway += task->t_TurnsAway < UINT8_MAX;
    } else {
        uint8_t round = task->t_Round++;

        task->t_RoundPriority = task->t_Priority;

        /* One that has waited is out of step, and joins this round. */
        if (!inherits(next) && next->t_Round != task->t_Round) {
            next->t_Round = round;
        }
    }
    make_first(next);
}

/* Turns the ring of one priority until its first task has time left. */
static MK_COMPACT void turn_ring(unsigned priority, uint32_t irq_state)
{
    MK_TASK *task;

    while ((task = mk_first_ready(priority)) && task->t_Next != task &&
           turn_is_over(task)) {
        pass_turn(task);
        mk_irq_window(irq_state);
    }
}

MK_COMPACT void mk_turns_rejoin(MK_TASK *task, uint32_t irq_state)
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
        turn_ring(task->t_Priority, irq_state);
    }
}

/* The ready tasks that a tick has seen at an inherited priority. */
struct away {
    MK_TASK *highest;
    uint32_t lent; /* bit p % 32 for the base priority p of each other one */
};

static bool is_lent(const struct away *away, unsigned priority)
{
    return away->lent >> priority % 32 & 1;
}

/* A task that has no peer owes nobody for the time that it has run. */
static MK_COMPACT void forgive_if_alone(MK_TASK *task)
{
    if (task->t_Next == task && turn_is_over(task)) {
        task->t_TurnStart = task->t_Account.tally.counts;
        task->t_TurnsAway = 0;
    }
}

/* Ends the turns that are over at one priority. */
static MK_COMPACT void check_ring(unsigned priority, struct away *away,
                                  uint32_t irq_state)
{
    MK_TASK *task = mk_first_ready(priority);

    if (!task) {
        return;
    }
    if (inherits(task) && away->highest) {
        away->lent |= 1U << task->t_BasePriority % 32;
    } else if (inherits(task)) {
        away->highest = task;
    } else if (!is_lent(away, priority) &&
               !(away->highest && away->highest->t_BasePriority == priority)) {
        forgive_if_alone(task);
    }
    turn_ring(priority, irq_state);
}

MK_COMPACT void mk_turns_check(uint32_t irq_state)
{
    struct away away = { NULL, 0 };

    for (uint32_t groups = mk_turn_groups; groups; groups &= groups - 1) {
        unsigned group = mk_port_lowest_bit(groups);
        uint32_t left = turn_map[group] & mk_level_map[group];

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
        !is_lent(&away, task->t_BasePriority)) {
        forgive_if_alone(task);
    }
}
