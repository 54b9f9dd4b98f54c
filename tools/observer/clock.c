/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's time. */
#include "clock.h"

_Static_assert(OBSERVER_STALLS == OBSERVER_HOOK_STALLS, "the same stalls");

static qemu_plugin_u64 counter;
static bool counting;
static unsigned still_to_run;

/* In cycle time, a quicker way to the count alone. Otherwise NULL. */
static const ObserverSignal *cycles;

/*
 * A sleep ends on a nanosecond, and not on a cycle. So time is rounded once for
 * each sleep, and what runs between two sleeps keeps its cycles.
 */
static struct {
    bool is_used;
    uint64_t period;
    int64_t asleep_ns;
    int64_t offset; /* from the cycles that have run, to periods since reset */
} grid;

void clock_init(bool count, bool in_whole_cycles)
{
    grid.is_used = in_whole_cycles;
    counting = count;
    counter = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}

void clock_attach(void)
{
    cycles = hook->find_signal("cycles");
}

void cpu_has_left(unsigned instructions_left)
{
    still_to_run = instructions_left;
}

/*
 * Under icount an instruction that touches a device is cut from its block and
 * run again, with memory callbacks only. Counting each instruction as it begins
 * counts that one once, and the rest of the block not at all.
 */
void clock_instrument(struct qemu_plugin_tb *tb)
{
    for (size_t i = 0; counting && i < qemu_plugin_tb_n_insns(tb); i++) {
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            qemu_plugin_tb_get_insn(tb, i), QEMU_PLUGIN_INLINE_ADD_U64, counter,
            1);
    }
}

static ObserverClock reading;
static bool is_held;

void clock_hold(bool hold)
{
    if (hold) {
        hook->read_clock(&reading);
    }
    is_held = hold;
}

/* Valid until the next call. */
static const ObserverClock *read_clock(void)
{
    if (!is_held) {
        hook->read_clock(&reading);
    }
    return &reading;
}

uint64_t instructions_now(void)
{
    return qemu_plugin_u64_get(counter, 0);
}

bool counts_cycles(void)
{
    return read_clock()->in_cycles;
}

static uint64_t time_on(const ObserverClock *clock)
{
    return clock->in_cycles ? clock->cycles
           : counting       ? instructions_now()
                            : clock->instructions - still_to_run;
}

uint64_t time_now(void)
{
    return cycles ? read_signal(cycles) : time_on(read_clock());
}

struct moment moment_now(void)
{
    const ObserverClock *clock = read_clock();
    struct moment now = { .time = time_on(clock) };

    memcpy(now.stalls, clock->stalls, sizeof now.stalls);
    return now;
}

uint64_t time_at_exit(void)
{
    const ObserverClock *clock = read_clock();

    return clock->in_cycles ? clock->cycles : clock->instructions;
}

uint64_t time_of_exception(void)
{
    const ObserverClock *clock = read_clock();

    return clock->in_cycles ? clock->exception_began : time_on(clock);
}

static uint64_t ns_on_grid(const ObserverClock *clock, uint64_t time)
{
    if (grid.period != clock->cycle_period ||
        grid.asleep_ns != clock->asleep_ns) {
        unsigned __int128 now = clock->asleep_ns + clock->cycles_ns;

        grid.period = clock->cycle_period;
        grid.asleep_ns = clock->asleep_ns;
        grid.offset = (int64_t)(((now << 32) + grid.period / 2) / grid.period -
                                clock->cycles);
    }

    unsigned __int128 periods = MAX((int64_t)time + grid.offset, 0);

    return (periods * grid.period + (1U << 31)) >> 32;
}

uint64_t rounding_period(void)
{
    return grid.period;
}

uint64_t asleep_ns(void)
{
    return read_clock()->asleep_ns;
}

uint64_t instructions_by_qemu(void)
{
    return read_clock()->instructions;
}

uint64_t ns_at(uint64_t time)
{
    const ObserverClock *clock = read_clock();

    if (grid.is_used && clock->cycle_period) {
        return ns_on_grid(clock, time);
    }

    int64_t ahead_ns = (int64_t)(time - clock->cycles) *
                       (int64_t)clock->cycle_period / (1LL << 32);

    return clock->asleep_ns + time * clock->instruction_ns + clock->cycles_ns +
           ahead_ns;
}

uint64_t memory_stalls_now(void)
{
    const ObserverClock *clock = read_clock();

    return clock->stalls[OBSERVER_STALL_FETCH] +
           clock->stalls[OBSERVER_STALL_DATA];
}

uint64_t cycle_period(void)
{
    return read_clock()->cycle_period;
}
