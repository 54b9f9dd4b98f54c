/* SPDX-License-Identifier: MIT */
/* Programs for the observer, the recorder and the tool to look at. */
#include <s3c2800/regs.h>
#include <string.h>

#include "harness.h"

#define WORKERS 6

static MK_IRQ *soft[2];
static MK_SEMAPHORE signal;
static MK_MUTEX mutex;
static MK_TASK workers[WORKERS];
static uint64_t stacks[WORKERS][256];

/* Handlers have their own source of chance, as FIQ may not even take a lock. */
static void on_fiq(void *unused)
{
    static uint32_t state;

    (void)unused;
    state = state * 1664525 + 1013904223;
    spin(state >> 25);
    timer_start(3000 + (state >> 22));
}

static void on_irq(void *name)
{
    spin(random_below(300));
    if (*(const char *)name == 't') {
        timer_start(500 + random_below(2000));
        MK_IrqEnable(soft[0]);
    } else if (*(const char *)name == 'm' && random_below(2)) {
        MK_IrqEnable(soft[1]);
    }
    if (!random_below(4)) {
        MK_SemaphorePut(&signal);
    }
    spin(random_below(300));
}

static void act_at_random(void *unused)
{
    (void)unused;
    while (random_below(60)) {
        uint32_t state;

        spin(random_below(5000));
        switch (random_below(7)) {
        case 0:
            MK_TaskYield();
            break;
        case 1:
            MK_TaskSleep(random_below(2));
            break;
        case 2:
            MK_SemaphoreGet(&signal, 1);
            break;
        case 3:
            state = MK_IntDisable();
            spin(random_below(random_below(20) ? 3000 : 1500000));
            MK_IntRestore(state);
            break;
        case 4:
            MK_MutexLock(&mutex, 2);
            spin(random_below(3000));
            MK_MutexUnlock(&mutex);
            break;
        default:
            MK_IrqEnable(soft[random_below(2)]);
        }
    }
}

/* Tasks that come and go, three nested sources, and critical sections. */
HOSTED_CASE(random_workload)
{
    MK_SemaphoreCreate(&signal, "signal", 0, 2);
    MK_MutexCreate(&mutex, "mutex", MK_INHERIT);
    soft[0] = soft_irq("middle", 2, on_irq);
    soft[1] = soft_irq("high", 1, on_irq);
    if (random_below(4)) {
        timer_irq(3, on_irq);
    } else {
        timer_irq(-1, on_fiq);
    }
    timer_start(1000);
    for (int round = 0; round < 30; round++) {
        unsigned i = random_below(WORKERS);

        /* Creating a task that is still there is refused. */
        if (MK_TaskCreate(&workers[i], "worker", act_at_random, NULL, stacks[i],
                          sizeof stacks[i], 101 + 40 * random_below(3),
                          random_below(3)) != MK_OK) {
            MK_TaskDelete(&workers[i]);
        }
        if (!random_below(25)) {
            MK_UsageReset();
        }
        MK_TaskSleep(random_below(3));
    }
}

static void on_random_timer(void *unused)
{
    (void)unused;
    spin(random_below(80));
    timer_start(200 + random_below(100));
    spin(random_below(80));
}

/*
 * Timer 2 starts anew at a random point of a count, so its phase is random. 80
 * instructions are a whole number of counts at every -icount shift up to 4.
 */
HOSTED_CASE(random_phase)
{
    timer_irq(0, on_random_timer);
    timer_start(100);
    spin(10000000);
}

/* A hundredth over, which is more than the ticks take from idle. */
HOSTED_CASE(past_32_bits)
{
    MK_TaskSleep((1ULL << 32) / MK_CountsPerTick() * 101 / 100);
    MK_ASSERT(usage_of("idle").counts >> 32);
}

static void on_press(void *unused)
{
    (void)unused;
    MK_Exit(0);
}

HOSTED_CASE(sleep_until_pressed)
{
    static MK_IRQ irq;

    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) |=
        S3C2800_EXTINTR_VALUE(5, S3C2800_TRIGGER_FALLING);
    OK(MK_IrqAttach(&irq, "switch", S3C2800_INT_EXT(5), 0, 0, on_press, NULL));
    MK_IrqEnable(&irq);
    MK_TaskSleep(MK_MAX_TICKS);
}

HOSTED_CASE(flood)
{
    OK(MK_MonitorStart(20, 0));
    for (uint32_t i = 0; i < 20000; i++) {
        MK_TraceMark("more than the line can carry", i);
    }
    MK_TaskSleep(MK_MsToTicks(100));
}

static void suspend_self(void *unused)
{
    (void)unused;
    MK_TraceMark("</script><b>mark\033[31m", 7);
    MK_TaskSuspend(MK_TaskSelf());
}

HOSTED_CASE(odd_names)
{
    spawn("\"quote\\", suspend_self, 1);
    spawn("</script><img src=x>", suspend_self, 1);
    spawn("\033[2Jescape", suspend_self, 1);
    spawn("태스크", suspend_self, 1);
    spawn("bad\xff\xfe", suspend_self, 1);
    MK_UsagePrint();
}

HOSTED_CASE(exit_with)
{
    MK_Exit(SETTING.parameter);
}

static void fail_assertion(void *unused)
{
    MK_ASSERT(unused == NULL);
}

HOSTED_CASE(assertion_in_handler)
{
    MK_IrqEnable(soft_irq("culprit", 0, fail_assertion));
}

HOSTED_CASE(null_pointer)
{
    *(volatile uint32_t *)(uintptr_t)SETTING.parameter = 0;
}

HOSTED_CASE(undefined_instruction)
{
    __asm__ volatile(".word 0xe16f0f10"); /* clz, which is ARMv5's */
}

static __attribute__((noinline)) void recurse(void *depth)
{
    volatile char frame[100];

    memset((char *)frame, 0, sizeof frame);
    if (depth) {
        recurse((char *)depth - 1);
    }
    MK_TaskSleep(frame[0] + 1);
}

HOSTED_CASE(runaway_on_a_guarded_stack)
{
    spawn("culprit", recurse, 1);
}

HOSTED_CASE(overflow_of_a_plain_stack)
{
    OK(MK_TaskCreate(&workers[0], "culprit", recurse, (void *)20, stacks[3],
                     sizeof stacks[3], 1, MK_FIFO));
}
