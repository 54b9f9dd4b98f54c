/* SPDX-License-Identifier: MIT */
/*
 * Seven workloads after the Thread-Metric suite, which check the same results
 * as its tests do. The parameter picks one. A tracing kernel sends nothing.
 */
#include "bench.h"
#include "wrappers.h"

#define RUN_TICKS 5
#define PRIORITY 10

static volatile uint32_t counters[BENCH_TASKS];
static volatile uint32_t handler_counter;

static void cooperate(void *argument)
{
    int id = (int)argument;

    for (;;) {
        bench_task_yield();
        counters[id]++;
    }
}

static void start_cooperative(void)
{
    for (int id = 0; id < BENCH_TASKS; id++) {
        bench_task_create(id, PRIORITY, cooperate);
        bench_task_resume(id);
    }
}

static void resume_next(void *unused)
{
    (void)unused;
    for (;;) {
        bench_task_resume(1);
        counters[0]++;
    }
}

static void resume_next_and_suspend(void *argument)
{
    int id = (int)argument;

    for (;;) {
        bench_task_resume(id + 1);
        counters[id]++;
        bench_task_suspend(id);
    }
}

static void count_and_suspend(void *argument)
{
    int id = (int)argument;

    for (;;) {
        counters[id]++;
        bench_task_suspend(id);
    }
}

static void start_one(void (*entry)(void *))
{
    bench_task_create(0, PRIORITY, entry);
    bench_task_resume(0);
}

static void start_preemptive(void)
{
    start_one(resume_next);
    for (int id = 1; id < BENCH_TASKS; id++) {
        bench_task_create(id, PRIORITY - id,
                          id < BENCH_TASKS - 1 ? resume_next_and_suspend
                                               : count_and_suspend);
    }
}

static void count_and_put(void *unused)
{
    (void)unused;
    handler_counter++;
    bench_semaphore_put(0);
}

static void raise_and_get(void *unused)
{
    (void)unused;
    BENCH_CHECK(!bench_semaphore_get(0));
    for (;;) {
        bench_interrupt_raise();
        BENCH_CHECK(!bench_semaphore_get(0));
        counters[0]++;
    }
}

static void start_interrupt(void)
{
    BENCH_CHECK(!bench_semaphore_create(0));
    BENCH_CHECK(!bench_interrupt_attach(count_and_put));
    start_one(raise_and_get);
}

static void count_and_resume(void *unused)
{
    (void)unused;
    handler_counter++;
    bench_task_resume(1);
}

static void keep_raising(void *unused)
{
    static volatile uint32_t raised;

    (void)unused;
    for (;;) {
        bench_interrupt_raise();
        raised++;
    }
}

static void start_interrupt_preemption(void)
{
    BENCH_CHECK(!bench_interrupt_attach(count_and_resume));
    bench_task_create(1, PRIORITY - 1, count_and_suspend);
    start_one(keep_raising);
}

static void send_and_receive(void *unused)
{
    static uint32_t sent[BENCH_MESSAGE_WORDS] = { 1, 2, 3, 4 };
    static uint32_t received[BENCH_MESSAGE_WORDS];

    (void)unused;
    BENCH_CHECK(!bench_queue_create(0));
    for (;;) {
        BENCH_CHECK(!bench_queue_send(0, sent));
        BENCH_CHECK(!bench_queue_receive(0, received));
        BENCH_CHECK(received[3] == sent[3]);
        sent[3]++;
        counters[0]++;
    }
}

static void get_and_put(void *unused)
{
    (void)unused;
    BENCH_CHECK(!bench_semaphore_create(0));
    for (;;) {
        BENCH_CHECK(!bench_semaphore_get(0));
        BENCH_CHECK(!bench_semaphore_put(0));
        counters[0]++;
    }
}

static void alloc_and_free(void *unused)
{
    (void)unused;
    BENCH_CHECK(!bench_pool_create(0));
    for (;;) {
        void *block;

        BENCH_CHECK(!bench_pool_alloc(0, &block));
        BENCH_CHECK(!bench_pool_free(0, block));
        counters[0]++;
    }
}

/* Each has a function to start it, or else is one task. */
static const struct {
    const char *name;
    void (*start)(void);
    void (*entry)(void *);
} workloads[] = {
    { "cooperative", .start = start_cooperative },
    { "preemptive", .start = start_preemptive },
    { "interrupt", .start = start_interrupt },
    { "interrupt_preemption", .start = start_interrupt_preemption },
    { "message", .entry = send_and_receive },
    { "synchronization", .entry = get_and_put },
    { "memory", .entry = alloc_and_free },
};

static uint32_t operations(void)
{
    uint32_t sum = 0;

    for (int id = 0; id < BENCH_TASKS; id++) {
        sum += counters[id];
    }
    return sum;
}

static void measure(void *name)
{
    uint32_t ticks = BENCH_TICKS ? BENCH_TICKS : RUN_TICKS;

    MK_TaskSleep(1);

    uint32_t before = operations();

    MK_TaskSleep(ticks);
    MK_Stop();

    bench_print("workload ");
    bench_print(name);
    bench_print_figure("\noperations", operations() - before);
    bench_print_figure("us", ticks * BENCH_TICK_US);
    MK_Exit(0);
}

int main(void)
{
    static MK_TASK task;
    static MK_STACK(stack, 2048);
    uint32_t choice = BENCH_PARAMETER;

    BENCH_CHECK(choice < sizeof workloads / sizeof *workloads);
    BENCH_CHECK(!MK_Init(&(MK_CONFIG){ .tick_us = BENCH_TICK_US }));
    MK_TraceKeep(MK_TRACE_ALL);
    if (workloads[choice].start) {
        workloads[choice].start();
    } else {
        start_one(workloads[choice].entry);
    }
    MK_TaskCreate(&task, "measure", measure, (void *)workloads[choice].name,
                  stack, sizeof stack, 0, MK_FIFO);
    MK_Start();
}
