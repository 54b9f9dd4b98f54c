/* SPDX-License-Identifier: MIT */
/*
 * Applications for the toy scheduler. A test chooses one by SCENARIO,
 * and finds lines by their comments.
 */
#include "toy.h"

#define JOBS 10

/* A loop of two instructions, for about so many ticks in instruction time. */
#define ROUNDS(ticks) ((ticks)*TOY_TICK_COUNTS / 2)

#define WORK(rounds)                                                    \
    do {                                                                \
        uint32_t rest = (rounds);                                       \
                                                                        \
        __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(rest)::"cc"); \
    } while (0)

/* So that the call before it is no jump, and leaves its line on the stack. */
#define STAY() __asm__ volatile("")

enum scenario {
    HEALTHY,
    INSTANCES,
    INVERSION,
    INHERITANCE,
    REFUSALS,
    FULL,
    STARVATION,
    DEADLOCK,
    OVERFLOW,
};

static struct toy_object *samples, *bus, *alarm;

/* Healthy. */

static void producer(void)
{
    for (int job = 0; job < JOBS; job++) {
        toy_sleep(4); /* producer sleeps */
        WORK(2000 + EXTRA_ROUNDS);
        for (int i = 0; i < 3; i++) {
            toy_give(samples, 0);
        }
    }
    toy_suspend(toy_running);
}

static void consumer(void)
{
    for (;;) {
        toy_take(samples, TOY_FOR_EVER); /* consumer waits */
        toy_take(bus, TOY_FOR_EVER);
        WORK(500);
        toy_give(bus, 0);
    }
}

static __attribute__((noinline)) void use_stack(void)
{
    volatile char bytes[1000];

    bytes[0] = 1;
    (void)bytes;
}

static void watcher(void)
{
    use_stack();
    for (;;) {
        toy_take(alarm, TOY_FOR_EVER); /* watcher waits */
    }
}

/* Tasks that come and go in one block. */

static void helper(void)
{
    WORK(1000);
}

static void victim(void)
{
    toy_take(alarm, TOY_FOR_EVER);
}

static void parent(void)
{
    for (int i = 0; i < 3; i++) {
        toy_create("helper", 1, helper);
        toy_sleep(2);
    }

    struct toy_task *task = toy_create("victim", 1, victim);

    toy_sleep(2);
    toy_end(task);
    toy_create("heir", 1, victim);
    toy_suspend(toy_running);
}

/* `low` has the lock when `high` wants it, and then `medium` wakes. */

static void low(void)
{
    toy_take(bus, TOY_FOR_EVER);
    WORK(ROUNDS(4) + EXTRA_ROUNDS);
    toy_give(bus, 0);
    toy_suspend(toy_running);
}

static void medium(void)
{
    toy_sleep(3);
    WORK(ROUNDS(10)); /* medium works */
    toy_suspend(toy_running);
}

static void high(void)
{
    toy_sleep(2);
    toy_take(bus, TOY_FOR_EVER); /* high waits */
    toy_give(bus, 0);
    toy_suspend(toy_running);
}

/* A queue of four, whose reader naps. */

static void sender(void)
{
    for (int i = 0; i < JOBS; i++) {
        toy_sleep(1);
        toy_give(samples, SCENARIO == FULL ? TOY_FOR_EVER : 0); /* sends */
        STAY();
    }
    toy_suspend(toy_running);
}

static void napper(void)
{
    toy_take(samples, TOY_FOR_EVER);
    toy_sleep(20); /* naps */
    for (;;) {
        toy_take(samples, TOY_FOR_EVER);
    }
}

static void hog(void)
{
    for (;;) {
        WORK(1U << 30); /* hog works */
    }
}

/* Each has the mutex that the other wants. */

static struct toy_object *disk;

static void left(void)
{
    toy_take(bus, TOY_FOR_EVER);
    toy_sleep(1);
    toy_take(disk, TOY_FOR_EVER); /* left waits */
    STAY();
}

static void right(void)
{
    toy_take(disk, TOY_FOR_EVER);
    toy_sleep(2);
    toy_take(bus, TOY_FOR_EVER); /* right waits */
    STAY();
}

/* It writes only below its stack, where the idle task's has room. */
static void greedy(void)
{
    char bytes[TOY_STACK_BYTES + 1000];

    for (;;) {
        __asm__ volatile("" ::"r"(bytes) : "memory");
        toy_sleep(1);
    }
}

void toy_tick_hook(uint32_t tick)
{
    if (SCENARIO == HEALTHY && tick % 7 == 0) {
        toy_give(alarm, 0);
    }
}

int main(void)
{
    toy_init();
    samples = toy_new(TOY_QUEUE, "samples", 4);
    bus = toy_new(SCENARIO == INVERSION ? TOY_SEMAPHORE : TOY_MUTEX, "bus", 1);
    alarm = toy_new(TOY_SEMAPHORE, NULL, 0); /* makes alarm */
    switch (SCENARIO) {
    case HEALTHY:
        toy_create("producer", 3, producer);
        toy_create("consumer", 2, consumer);
        toy_create("watcher", 5, watcher);
        break;
    case INSTANCES:
        toy_create("parent", 2, parent);
        break;
    case INVERSION:
    case INHERITANCE:
        toy_create("low", 1, low);
        toy_create("medium", 2, medium);
        toy_create("high", 3, high);
        break;
    case REFUSALS:
    case FULL:
        toy_create("sender", 3, sender);
        toy_create("napper", 2, napper);
        break;
    case DEADLOCK:
        disk = toy_new(TOY_MUTEX, "disk", 1);
        toy_create("left", 2, left);
        toy_create("right", 2, right);
        break;
    case OVERFLOW:
        toy_create("", 2, greedy);
        break;
    default:
        toy_create("hog", 3, hog);
        toy_create("starved", 2, helper);
    }
    toy_start();
}
