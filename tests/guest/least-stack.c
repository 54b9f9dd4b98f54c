/* SPDX-License-Identifier: MIT */
/*
 * Tasks that do nothing begin and end on the least stack, with an interrupt
 * and a switch at each instruction. The host builds this in many ways.
 */
#include <stdio.h>

#include "harness.h"

static struct {
    uint32_t below[256];
    uint64_t stack[MK_MIN_STACK_BYTES / 8];
} memory;

static MK_TASK least;
static MK_SEMAPHORE signal;
static volatile bool begun;
static volatile unsigned found_ended, found_unbegun;

static void nothing(void *unused)
{
    (void)unused;
}

static void create_least(unsigned priority)
{
    OK(MK_TaskCreate(&least, "least", nothing, NULL, memory.stack,
                     sizeof memory.stack, priority, MK_FIFO));
}

static void join_least(void)
{
    OK(MK_TaskJoin(&least, MK_FOREVER));
    for (size_t i = 0; i < sizeof memory.below / 4; i++) {
        EXPECT(memory.below[i], 0);
    }
}

/* The first task of all, which main() leaves to. */
static __attribute__((constructor)) void create_first(void)
{
    create_least(0);
}

static void on_timer(void *unused)
{
    (void)unused;
    timer_stop();
    found_unbegun += !begun;
    found_ended += MK_TaskState(&least) == MK_TASK_ENDED;
    MK_SemaphorePut(&signal);
}

/* Goes back to the task that it preempted with a reload of the timer unseen. */
static void preempt(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&signal, MK_FOREVER) == MK_OK) {
        __asm__ volatile("msr cpsr_c, #0x9F" : : : "memory");
        spin(MK_CountsPerTick() * INSTRUCTIONS_PER_COUNT);
        MK_TaskSuspend(MK_TaskSelf());
        __asm__ volatile("msr cpsr_c, #0x1F" : : : "memory");
    }
}

CASE(ends_on_the_least_stack)
{
    MK_TASK *high;

    /* So that the C library has work to do at a task's end. */
    fputs("", stdout);
    MK_TraceKeep(MK_TRACE_ALL);
    join_least();
    OK(MK_SemaphoreCreate(&signal, "signal", 0, 1));
    high = spawn("high", preempt, 1);
    timer_irq(0, on_timer);
    for (uint32_t delay = 0; !found_unbegun; delay++) {
        create_least(CASE_PRIORITY + 1);
        begun = false;
        timer_start(500);
        spin(delay);
        begun = true;
        join_least();
        while (MK_TaskResume(high) != MK_OK) {
        }
        MK_ASSERT(found_ended);
    }
}
