/* SPDX-License-Identifier: MIT */
/*
 * The instructions of operations whose events and spans with IRQ off are known,
 * to set the kernel's builds side by side. A tracing kernel sends nothing.
 */
#include "bench.h"

#define ROUNDS 1000
#define NS_PER_INSTRUCTION 8

static MK_TASK driver, helper;
static MK_STACK(stacks[2], 2048);
static MK_SEMAPHORE semaphore;
static MK_MUTEX mutex;
static MK_QUEUE queue;

static void mask(void)
{
    MK_IntRestore(MK_IntDisable());
}

static void yield(void)
{
    MK_TaskYield();
}

static void lock(void)
{
    MK_MutexLock(&mutex, MK_FOREVER);
    MK_MutexUnlock(&mutex);
}

static void pass(void)
{
    uint32_t message = 0;

    MK_QueueSend(&queue, &message, MK_FOREVER);
    MK_QueueReceive(&queue, &message, MK_FOREVER);
}

static void put(void)
{
    MK_SemaphorePut(&semaphore);
}

static void get(void)
{
    MK_SemaphoreGet(&semaphore, MK_FOREVER);
}

static void mark(void)
{
    MK_TraceMark("mark", 1);
}

static void repeat(void *operation)
{
    for (;;) {
        ((void (*)(void))operation)();
    }
}

/* `partner` runs for ever beside it, in a task of that priority. */
static void measure(const char *name, void (*operation)(void),
                    void (*partner)(void), unsigned priority)
{
    if (partner) {
        MK_TaskCreate(&helper, "helper", repeat, partner, stacks[1],
                      sizeof stacks[1], priority, MK_FIFO);
    }

    uint64_t tick = MK_TickCount();

    /* From just after a tick, so that none falls inside. */
    while (MK_TickCount() == tick) {
    }

    uint64_t start = MK_ClockCounts();

    for (unsigned round = 0; round < ROUNDS; round++) {
        operation();
    }

    uint64_t ns = MK_CountsToNs(MK_ClockCounts() - start);

    if (partner) {
        MK_TaskDelete(&helper);
    }
    bench_print_figure(name, (ns / NS_PER_INSTRUCTION + ROUNDS / 2) / ROUNDS);
}

/* What an empty job is billed. */
static void measure_job(void)
{
    static MK_PERIOD period;

    MK_PeriodStart(&period, 1, 0);
    for (unsigned round = 0; round < 20; round++) {
        MK_PeriodWait();
    }
    bench_print_figure("empty_job",
                       MK_CountsToNs(period.jobs.cpu.total_counts) /
                           NS_PER_INSTRUCTION / period.jobs.jobs);
}

static void drive(void *unused)
{
    (void)unused;
    measure("mask", mask, NULL, 0);
    measure("yield", yield, yield, 10);
    measure("lock", lock, NULL, 0);
    measure("pass", pass, NULL, 0);
    measure("wake", put, get, 5);
    measure("mark", mark, NULL, 0);
    measure_job();
    MK_Exit(0);
}

int main(void)
{
    static uint32_t storage[4];

    MK_Init(&(MK_CONFIG){ .tick_us = BENCH_TICK_US });
    MK_TraceKeep(MK_TRACE_ALL);
    MK_SemaphoreCreate(&semaphore, "semaphore", 0, 1);
    MK_MutexCreate(&mutex, "mutex", MK_INHERIT);
    MK_QueueCreate(&queue, "queue", sizeof *storage, storage, sizeof storage);
    MK_TaskCreate(&driver, "driver", drive, NULL, stacks[0], sizeof stacks[0],
                  10, MK_FIFO);
    MK_Start();
}
