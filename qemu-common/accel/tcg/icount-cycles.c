/*
 * Virtual time from a CPU's count of cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * With -icount shift=cycles an instruction takes no time of its own.  The
 * cycles that the CPU has counted are added to the clock's bias instead.
 */

#include "qemu/osdep.h"
#include "hw/core/cpu.h"
#include "qemu/error-report.h"
#include "qemu/host-utils.h"
#include "qemu/notify.h"
#include "qemu/seqlock.h"
#include "qemu/timer.h"
#include "system/cpu-timers-internal.h"
#include "system/icount-cycles.h"
#include "system/observer-hook.h"
#include "system/system.h"

/* Leaves room in 32 bits for what a last instruction spends. */
#define MAX_CYCLES_IN_A_RUN (1 << 29)

bool icount_in_cycles;
static CycleCounter *counter;

/* The part of the bias that cycles have added since QEMU started. */
static int64_t bias_from_cycles;

static void icount_cycles_check_machine(Notifier *notifier, void *data)
{
    if (!counter) {
        error_report("icount: shift=cycles needs a CPU that counts cycles");
        exit(1);
    }
}

void icount_cycles_enable(void)
{
    static Notifier check = { .notify = icount_cycles_check_machine };

    icount_in_cycles = true;
    qemu_add_machine_init_done_notifier(&check);
}

static uint64_t icount_cycles_signal(void *opaque)
{
    return cycle_counter_now(opaque);
}

void icount_cycles_register(CycleCounter *new_counter)
{
    assert(!counter);
    counter = new_counter;
    observer_add_signal("cycles", icount_cycles_signal, counter);
}

/* The whole nanoseconds that the virtual clock lacks. */
static int64_t icount_cycles_pending(uint32_t *fraction)
{
    uint64_t low, high;

    mulu64(&low, &high, counter->mark - counter->left, counter->period);
    high += uadd64_overflow(low, counter->fraction, &low);
    *fraction = low;
    return high << 32 | low >> 32;
}

const CycleCounter *icount_cycles_counter(void)
{
    return counter;
}

int64_t icount_peek_asleep_ns(void)
{
    return qatomic_read_i64(&timers_state.qemu_icount_bias) - bias_from_cycles;
}

int64_t icount_peek_cycles_ns(void)
{
    uint32_t fraction;

    return counter ? bias_from_cycles + icount_cycles_pending(&fraction) : 0;
}

int64_t icount_peek(CPUState *cpu)
{
    return qatomic_read_i64(&timers_state.qemu_icount) + cpu->icount_budget -
           (cpu->neg.icount_decr.u16.low + cpu->icount_extra);
}

void icount_cycles_update_locked(void)
{
    int64_t ns = icount_cycles_pending(&counter->fraction);

    counter->cycles = cycle_counter_now(counter);
    counter->mark = counter->left;
    bias_from_cycles += ns;
    qatomic_set_i64(&timers_state.qemu_icount_bias,
                    timers_state.qemu_icount_bias + ns);
}

void icount_cycles_set_period(uint64_t period)
{
    if (period != counter->period) {
        seqlock_write_lock(&timers_state.vm_clock_seqlock,
                           &timers_state.vm_clock_lock);
        icount_cycles_update_locked();
        counter->period = period;
        seqlock_write_unlock(&timers_state.vm_clock_seqlock,
                             &timers_state.vm_clock_lock);
        /* The main loop works out the cycles to the deadline again. */
        cycle_counter_set_left(counter, 0);
    }
}

void icount_cycles_set_deadline(int32_t ns)
{
    uint64_t time = ns ? ((uint64_t)ns << 32) - counter->fraction : 0;

    cycle_counter_set_left(counter, MIN(DIV_ROUND_UP(time, counter->period),
                                        MAX_CYCLES_IN_A_RUN));
}

bool icount_cycles_expired(void)
{
    return counter->left <= 0;
}
