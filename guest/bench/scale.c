/* SPDX-License-Identifier: MIT */
/*
 * What the kernel's operations cost beside as many waiting tasks as the
 * parameter says. Run it at -icount shift=7, where an instruction is longer
 * than a count of timer 2, so that the counts give instructions exactly.
 */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>

#include "bench.h"

#define MAX_TASKS 1000
#define NS_PER_INSTRUCTION 128
#define NS_PER_COUNT 80

/* At this speed, about as many instructions as the other benchmarks' tick. */
#define TICK_US 100000

#define TIMER S3C2800_TIMER(2)

static MK_TASK crowd[MAX_TASKS], driver, peer, waker;
static uint64_t stacks[MAX_TASKS + 3][128];
static MK_FLAGS flags;
static MK_SEMAPHORE signal;
static MK_IRQ irq;
static volatile uint32_t at_handler, at_task;

static uint32_t now(void)
{
    return UINT16_MAX - S3C2800_REG(TIMER, S3C2800_TMCNT);
}

/* It counts up from here, and again from its event. */
static void restart_timer(uint32_t control)
{
    S3C2800_REG(TIMER, S3C2800_TMCON) = 0;
    S3C2800_REG(TIMER, S3C2800_TMDATA) = UINT16_MAX;
    S3C2800_REG(TIMER, S3C2800_TMCON) = control | S3C2800_TMCON_RUN;
}

/* A count is shorter than an instruction, so rounding up makes this exact. */
static void print_figure(const char *name, uint32_t counts)
{
    MK_Printf("%s %u\n", name,
              (unsigned)(counts * NS_PER_COUNT + NS_PER_INSTRUCTION - 1) /
                  NS_PER_INSTRUCTION);
}

static void wait_in_crowd(void *number)
{
    while (MK_FlagsWait(&flags, 1, MK_FLAGS_CLEAR, NULL,
                        1000000 + (uint32_t)number) == MK_OK) {
    }
}

static void note_and_end(void *unused)
{
    (void)unused;
    at_task = now();
}

static void note_each_wake(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&signal, 2000000) == MK_OK) {
        at_task = now();
    }
}

static void on_timer(void *unused)
{
    (void)unused;
    at_handler = now();
    MK_SemaphorePut(&signal);
}

static void start(MK_TASK *task, unsigned slot, void (*entry)(void *),
                  unsigned priority)
{
    MK_ASSERT(MK_TaskCreate(task, "task", entry, (void *)slot, stacks[slot],
                            sizeof stacks[slot], priority, MK_FIFO) == MK_OK);
}

static void wait_until_before_tick(uint32_t us)
{
    MK_TaskSleep(1);
    while (MK_ClockCounts() % MK_CountsPerTick() <
           MK_CountsPerTick() - MK_UsToCounts(us)) {
    }
}

static void time_operations(void)
{
    MK_TaskSleep(1);
    start(&peer, MAX_TASKS + 1, note_and_end, 200);
    restart_timer(0);
    MK_TaskYield();
    print_figure("switch", at_task);

    MK_TaskSleep(1);
    restart_timer(0);
    MK_SemaphorePut(&signal);
    print_figure("wake_up", at_task);

    /* A loop that a tick falls in, less the same loop without. */
    wait_until_before_tick(500);
    restart_timer(0);
    spin(10000);

    uint32_t with_tick = now();

    restart_timer(0);
    spin(10000);
    print_figure("tick", with_tick - now());

    MK_TaskSleep(1);
    restart_timer(S3C2800_TMCON_INT);
    spin(UINT16_MAX);
    S3C2800_REG(TIMER, S3C2800_TMCON) = 0;
    print_figure("latency_to_handler", at_handler);
    print_figure("latency_to_task", at_task);
}

/*
 * The longest span is a task's end that also has a tick to catch up with. A big
 * crowd would meet that by chance, so every size meets it on purpose.
 */
static void end_tasks_at_ticks(void)
{
    for (uint32_t us = 300; us <= 900; us += 10) {
        wait_until_before_tick(us);
        start(&peer, MAX_TASKS + 1, note_and_end, 200);
        MK_TaskYield();
    }
}

/* What has to visit every task. The observer times its masked spans. */
static void visit_everyone(void)
{
    MK_SNAPSHOT snapshot;

    MK_FlagsSet(&flags, 1);
    MK_TaskSetPriority(&crowd[0], 199);
    MK_TaskSleep(1);
    MK_TaskDelete(&crowd[1]);
    MK_UsageSnapshot(&snapshot, NULL, 0);
    MK_FlagsDelete(&flags);
}

static void drive(void *unused)
{
    (void)unused;
    time_operations();
    end_tasks_at_ticks();
    visit_everyone();
    MK_Printf("task_bytes %u\n", sizeof(MK_TASK));
    MK_Exit(0);
}

int main(void)
{
    MK_ASSERT(BENCH_PARAMETER <= MAX_TASKS);
    MK_Init(&(MK_CONFIG){ .tick_us = TICK_US });
    MK_FlagsCreate(&flags, "flags");
    MK_SemaphoreCreate(&signal, "signal", 0, 1);
    MK_IrqAttach(&irq, "timer", S3C2800_INT_TIMER(2), 0, 0, on_timer, NULL);
    MK_IrqEnable(&irq);
    for (unsigned i = 0; i < BENCH_PARAMETER; i++) {
        start(&crowd[i], i, wait_in_crowd, 10 + i * 180 / BENCH_PARAMETER);
    }
    start(&waker, MAX_TASKS + 2, note_each_wake, 1);
    start(&driver, MAX_TASKS, drive, 200);
    MK_Start();
}
