/* SPDX-License-Identifier: MIT */
/*
 * Programs whose trouble has one true cause, and a likely false one. The words
 * at SETTING choose the program and a parameter.
 */
#include <cmsis_os2.h>
#include <irtos/irtos.h>
#include <stdio.h>

#define SETTING ((const volatile uint32_t *)0x08000100)
#define PARAMETER (SETTING[1])

#define SLOTS 8

static MK_QUEUE queue, twin;
static MK_SEMAPHORE bus, cache;
static int slots[2][SLOTS];

static MK_TASK *start(const char *name, void (*entry)(void *),
                      unsigned priority)
{
    static MK_TASK tasks[5];
    static MK_STACK(stacks[5], 4096);
    static unsigned count;

    MK_TaskCreate(&tasks[count], name, entry, NULL, stacks[count],
                  sizeof stacks[0], priority, MK_FIFO);
    return &tasks[count++];
}

static void send(MK_QUEUE *to, unsigned messages)
{
    for (int message = 0; messages; messages--) {
        MK_QueueSend(to, &message, MK_NO_WAIT);
    }
}

static void produce(void *unused)
{
    (void)unused;
    for (;;) {
        send(&queue, 1);
        MK_TaskSleep(2);
    }
}

static void consume(void *unused)
{
    (void)unused;
    for (int message;;) {
        MK_QueueReceive(&queue, &message, MK_NO_WAIT);
        MK_TaskSleep(2);
    }
}

static void start_flow(void)
{
    MK_QueueCreate(&queue, "samples", sizeof(int), slots[0], sizeof slots[0]);
    start("producer", produce, 1);
    start("consumer", consume, 9);
    MK_TaskSleep(21);
}

/* Leaves PARAMETER messages over, long before another task fills the queue. */
static void backlog(void)
{
    start_flow();
    send(&queue, PARAMETER);
    MK_TaskSleep(200);
    while (MK_TickCount() < 250) { /* hogging */
    }
    MK_Exit(0);
}

/* A stall leaves one slot, and much later two messages come for it. */
static void last_straw(void)
{
    start_flow();
    while (MK_QueueCount(&queue) < SLOTS) { /* stalling */
    }
    MK_TaskSleep(101);
    send(&queue, SLOTS + 1 - MK_QueueCount(&queue));
    MK_Exit(0);
}

static void reuse(void)
{
    MK_QueueCreate(&queue, "old", sizeof(int), slots[0], sizeof slots[0]);
    send(&queue, SLOTS + 1);

    MK_TASK *consumer = start("consumer", consume, 9);

    MK_TaskSleep(3);
    MK_TaskSuspend(consumer);
    MK_QueueDelete(&queue);
    MK_QueueCreate(&queue, "new", sizeof(int), slots[0], sizeof slots[0]);
    MK_TaskSleep(20);
    send(&queue, SLOTS + 3);
    MK_Exit(0);
}

static void twins(void)
{
    MK_QueueCreate(&queue, "queue", sizeof(int), slots[0], sizeof slots[0]);
    MK_QueueCreate(&twin, "queue", sizeof(int), slots[1], sizeof slots[1]);
    send(&queue, 2);
    send(&twin, 5);
    MK_Exit(0);
}

static void serve(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&bus, MK_FOREVER) == MK_OK) { /* serving */
    }
}

static void sleep_often(void *unused)
{
    (void)unused;
    while (osDelay(1) == osOK) { /* sleeping */
    }
}

static void suspend(void *unused)
{
    (void)unused;
    while (MK_TaskSuspend(MK_TaskSelf()) == MK_OK) {
    }
}

/* Spends nearly all its time in the kernel, the CMSIS layer and newlib. */
static void in_libraries(void)
{
    char text[16];

    MK_SemaphoreCreate(&bus, "bus", 0, 1);
    start("server", serve, 1);
    start("sleeper", sleep_often, 9);

    MK_TASK *suspended = start("suspended", suspend, 2);
    osSemaphoreId_t tokens = osSemaphoreNew(1, 1, NULL);

    MK_TaskSleep(2);
    while (MK_TickCount() < 400) {
        MK_SemaphorePut(&bus);
        MK_TaskResume(suspended);
        MK_TaskYield();
        osSemaphoreAcquire(tokens, 0);
        osSemaphoreRelease(tokens);
        if (MK_TickCount() > 300) {
            sniprintf(text, sizeof text, "%lu", (unsigned long)MK_TickCount());
        }
    }
    MK_Exit(0);
}

static void hang_in_the_kernel(void)
{
    MK_IntDisable();
    for (;;) {
        MK_ClockCounts(); /* hanging */
    }
}

static void fault_in_the_kernel(void)
{
    MK_QueueCreate(&queue, "q", sizeof(int), slots[0], sizeof slots[0]);
    MK_QueueSend(&queue, (void *)0xE0000001, MK_NO_WAIT); /* faulting */
    MK_Exit(0);
}

static void beat(void *unused)
{
    (void)unused;
    for (;;) {
        MK_TaskSleep(10);
    }
}

static void take_the_other_way(void *unused)
{
    (void)unused;
    MK_SemaphoreGet(&cache, MK_FOREVER);
    MK_SemaphoreGet(&bus, MK_FOREVER);
    MK_Exit(1);
}

/* With a PARAMETER, a bystander goes on. */
static void deadlock(void)
{
    MK_SemaphoreCreate(&bus, "bus", 1, 1);
    MK_SemaphoreCreate(&cache, "cache", 1, 1);
    if (PARAMETER) {
        start("beat", beat, 1);
    }
    start("other", take_the_other_way, 9);
    MK_SemaphoreGet(&bus, MK_FOREVER);
    MK_TaskSleep(1);
    MK_SemaphoreGet(&cache, MK_FOREVER); /* deadlocking */
    start("late", beat, 9);
}

/* Healthy, though one task waits for what never comes. */
static void rare_event(void)
{
    MK_SemaphoreCreate(&bus, "bus", 0, 1);
    start("server", serve, 1);
    beat(NULL);
}

static void use_stack(void *bytes)
{
    volatile char *frame = __builtin_alloca((size_t)bytes);

    for (size_t i = 0; i < (size_t)bytes; i++) {
        frame[i] = 1;
    }
}

/* The life that uses fewer bytes comes nearer to the end of its stack. */
static void two_stacks(void)
{
    static MK_TASK task;
    static MK_STACK(small, 4096);
    static MK_STACK(large, 16384);

    MK_TaskCreate(&task, "worker", use_stack, (void *)3600, small, sizeof small,
                  1, MK_FIFO);
    MK_TaskSleep(2);
    MK_TaskCreate(&task, "worker", use_stack, (void *)6000, large, sizeof large,
                  1, MK_FIFO);
    MK_TaskSleep(2);
    if (PARAMETER) {
        hang_in_the_kernel();
    }
    MK_Exit(0);
}

static void run(void *unused)
{
    static void (*const programs[])(void) = {
        backlog,
        reuse,
        twins,
        in_libraries,
        deadlock,
        rare_event,
        two_stacks,
        hang_in_the_kernel,
        fault_in_the_kernel,
        last_straw,
    };

    (void)unused;
    programs[SETTING[0]]();
}

int main(void)
{
    osKernelInitialize();
    start("boss", run, 5);
    return osKernelStart();
}
