/* SPDX-License-Identifier: MIT */
/* Periodic release, and the figures of jobs. */
#include "usage.h"

static uint64_t release_counts(const MK_PERIOD *period)
{
    return period->release_tick * MK_CountsPerTick();
}

static inline uint32_t saturate(uint64_t counts)
{
    return counts < UINT32_MAX ? counts : UINT32_MAX;
}

static void start_job(MK_TASK *task, MK_PERIOD *period)
{
    uint64_t release = release_counts(period), now;

    MK_TaskSleepUntil(period->release_tick);

    /* Locked, so that no reset comes between a total and its store. */
    mk_preempt_lock();
    period->cpu_counts = mk_task_counts(task, &now);
    period->latency_counts = now - release;
    if (MK_TRACE) {
        mk_trace_running();
    }
    MK_EVENT(period->running, true, job_start,
             saturate(period->latency_counts));
    mk_preempt_unlock();
}

/*
 * A task's jobs are read when it ends, and by then a period that is one of its
 * local variables is gone. So such an MK_PERIOD moves to the bottom of the
 * stack.
 */
static MK_PERIOD *lasting_place(MK_TASK *task, MK_PERIOD *period)
{
    uintptr_t base = (uintptr_t)task->t_StackBase;

    if ((uintptr_t)period - base >= task->t_StackBytes) {
        return period;
    }
    if (task->t_Period && (uintptr_t)(task->t_Period + 1) == base) {
        return task->t_Period;
    }

    /* The lowest word keeps its mark, which MK_TaskCreate() looks for. */
    MK_PERIOD *place = (MK_PERIOD *)((base + 8) & ~7U);
    uint32_t *new_base = (uint32_t *)(place + 1);

    if ((uintptr_t)new_base >= (uintptr_t)&base) {
        mk_port_overflow(task);
    }
    *new_base = (uintptr_t)new_base;
    task->t_StackBytes -= (uintptr_t)new_base - base;
    MK_TASK_PROBE(task->t_StackBase, new_base, task_stack, task, new_base,
                  task->t_StackBytes, MK_STACK_PAINT);
    return place;
}

MK_STATUS MK_PeriodStart(MK_PERIOD *period, uint32_t period_ticks,
                         uint32_t deadline_ticks)
{
    if (!period || !period_ticks) {
        return MK_ERR_ARGUMENT;
    }
    if (!mk_can_block()) {
        return MK_ERR_CONTEXT;
    }

    MK_TASK *task = mk_cpu.current;

    mk_preempt_lock();

    MK_JOBS jobs = task->t_Period ? task->t_Period->jobs : (MK_JOBS){ 0 };

    MK_FOR_EACH_TASK(other) {
        if (other != task && other->t_Period == period) {
            mk_preempt_unlock();
            return MK_ERR_STATE;
        }
    }
    jobs.period_ticks = period_ticks;
    jobs.deadline_ticks = deadline_ticks ? deadline_ticks : period_ticks;
    period = lasting_place(task, period);
    *period = (MK_PERIOD){ .jobs = jobs, .release_tick = MK_TickCount() + 1 };
    MK_PROBE(task->t_Period, period, period, jobs.period_ticks,
             jobs.deadline_ticks, period->release_tick);
    mk_preempt_unlock();
    start_job(task, period);
    return MK_OK;
}

static void add_sample(MK_SPREAD *spread, uint64_t counts, bool first)
{
    if (first || counts < spread->min_counts) {
        spread->min_counts = counts;
    }
    if (counts > spread->max_counts) {
        spread->max_counts = counts;
    }
    spread->total_counts += counts;
}

MK_STATUS MK_PeriodWait(void)
{
    if (!mk_can_block()) {
        return MK_ERR_CONTEXT;
    }

    MK_TASK *task = mk_cpu.current;
    MK_PERIOD *period = task->t_Period;

    if (!period) {
        return MK_ERR_STATE;
    }

    /* With preemption off no snapshot sees half of a job, not even the last. */
    mk_preempt_lock();

    MK_JOBS *jobs = &period->jobs;
    uint64_t now;
    int64_t used = (int64_t)(mk_task_counts(task, &now) - period->cpu_counts);
    uint64_t response = now - release_counts(period);

    /* Rounding may take a count off a total that stands still. */
    uint64_t cpu = used > 0 ? used : 0;
    bool late = response > (uint64_t)jobs->deadline_ticks * MK_CountsPerTick();

    if (MK_TRACE) {
        mk_trace_running();
    }
    MK_EVENT(period->running, false, job_end, saturate(cpu), saturate(response),
             late);
    add_sample(&jobs->cpu, cpu, !jobs->jobs);
    add_sample(&jobs->response, response, !jobs->jobs);
    add_sample(&jobs->latency, period->latency_counts, !jobs->jobs);
    jobs->jobs++;
    jobs->missed += late;
    period->release_tick += jobs->period_ticks;
    mk_preempt_unlock();

    start_job(task, period);
    return late ? MK_LATE : MK_OK;
}

void mk_period_describe(const MK_PERIOD *period, uint64_t counts, MK_JOBS *jobs)
{
    uint64_t tick = counts / MK_CountsPerTick();
    uint64_t deadline_tick = period->release_tick + period->jobs.deadline_ticks;

    *jobs = period->jobs;
    if (tick >= deadline_tick) {
        jobs->missed += (tick - deadline_tick) / jobs->period_ticks + 1;
    }
}
