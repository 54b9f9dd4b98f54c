/*
 * Virtual time from a CPU's count of cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef SYSTEM_ICOUNT_CYCLES_H
#define SYSTEM_ICOUNT_CYCLES_H

/* What a CPU waits for. */
typedef enum CycleStall {
    CYCLE_STALL_INTERLOCK,
    CYCLE_STALL_FETCH,
    CYCLE_STALL_DATA,
    CYCLE_STALL_DEVICE,
    CYCLE_NUM_STALLS
} CycleStall;

/*
 * The CPU subtracts what it spends from @left, and returns to the main loop at
 * the first instruction boundary where @left is not positive.  The CPU owns
 * this structure, and migrates it.
 */
typedef struct CycleCounter {
    int32_t left;
    int32_t mark;       /* @left when the virtual clock was last moved */
    uint64_t cycles;    /* spent up to then */
    uint64_t period;    /* of a cycle, in 2^-32 ns as in a Clock */
    uint32_t fraction;  /* of a nanosecond that the virtual clock lacks */

    /* For a debugger or the observer. */
    uint64_t exception_began;   /* the cycle before the last one's entry */
    uint64_t entry_paused;      /* a cycle at which an entry is half done */
    const uint64_t *stalls;     /* the cycles that went to each CycleStall */
} CycleCounter;

/* Whether -icount has shift=cycles. */
extern bool icount_in_cycles;

static inline uint64_t cycle_counter_now(const CycleCounter *counter)
{
    return counter->cycles + ((int64_t)counter->mark - counter->left);
}

/* Move the next return to the main loop.  Time is not affected. */
static inline void cycle_counter_set_left(CycleCounter *counter, int32_t left)
{
    counter->mark += left - counter->left;
    counter->left = left;
}

/* For the CPU.  There can be only one. */
void icount_cycles_register(CycleCounter *counter);
void icount_cycles_set_period(uint64_t period);

/* For the board: $instructions, and in cycle time $cycles and its stalls. */
void icount_add_gdb_registers(CPUState *cpu);

/* NULL unless icount_in_cycles. */
const CycleCounter *icount_cycles_counter(void);

/*
 * Unlike the virtual clock itself, the CPU's thread may read its parts in
 * mid-block: the time in which no CPU ran, the time that cycles took, and the
 * instructions up to the end of the block that @cpu is in.
 */
int64_t icount_peek_asleep_ns(void);
int64_t icount_peek_cycles_ns(void);
int64_t icount_peek(CPUState *cpu);

/* For icount. */
void icount_cycles_enable(void);
void icount_cycles_update_locked(void);
void icount_cycles_set_deadline(int32_t ns);
bool icount_cycles_expired(void);

#endif
