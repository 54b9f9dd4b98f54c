/* SPDX-License-Identifier: MIT */
/* For the benchmark of what a recording costs: a task that does WORK, and
 * sends. */
#include <string.h>

#include "toy.h"

#define WORDS 256

static struct toy_object *queue;
static uint32_t data[WORDS], copy[WORDS];

/* Only the kernel runs. */
void switching(void)
{
}

/* An insertion sort, which loads, compares, branches and stores. */
void sorting(void)
{
    static uint32_t random = 1;

    for (int i = 0; i < WORDS / 4; i++) {
        int at = i;

        random = random * 1664525 + 1013904223;
        for (; at && data[at - 1] > random; at--) {
            data[at] = data[at - 1];
        }
        data[at] = random;
    }
}

/* Nearly every other instruction is a store. */
void copying(void)
{
    for (int i = 0; i < 16; i++) {
        memcpy(copy, data, sizeof copy);
        __asm__ volatile("" ::"r"(copy), "r"(data) : "memory");
    }
}

#ifndef WORK
#define WORK switching
#endif

static void sender(void)
{
    for (;;) {
        WORK();
        toy_give(queue, TOY_FOR_EVER);
    }
}

static void receiver(void)
{
    for (;;) {
        toy_take(queue, TOY_FOR_EVER);
    }
}

void toy_tick_hook(uint32_t tick)
{
    (void)tick;
}

int main(void)
{
    toy_init();
    queue = toy_new(TOY_QUEUE, "work", 4);
    toy_create("sender", 1, sender);
    toy_create("receiver", 2, receiver);
    toy_start();
}
