/* SPDX-License-Identifier: MIT */
/*
 * Priority inversion. Every 50 ms "low" takes a mutex for 3 ms of work. A tick
 * later "high" wants it, and "medium" starts 20 ms of work that needs no mutex.
 *
 * Without inheritance medium keeps low from finishing, and high misses its
 * deadline of 10 ms. With it, low finishes at high's priority.
 */
#include <irtos/irtos.h>

#define PERIOD_MS 50
#define DEADLINE_MS 10
#define ROUNDS 4 /* the first half without inheritance */

static MK_TASK tasks[3];
static MK_STACK(stacks[3], 2048);
static MK_MUTEX plain, inheriting;

static void work_ms(unsigned ms)
{
    MK_STOPWATCH watch;

    MK_StopwatchStart(&watch);
    while (MK_StopwatchRead(&watch) < MK_UsToCounts(1000 * ms)) {
        for (volatile unsigned step = 0; step < 100; step++) {
        }
    }
}

static MK_MUTEX *mutex_of(unsigned round)
{
    return round < ROUNDS / 2 ? &plain : &inheriting;
}

static void low(void *unused)
{
    (void)unused;
    for (unsigned round = 0;; round++) {
        MK_TaskSleepUntil(round * PERIOD_MS);
        MK_MutexLock(mutex_of(round), MK_FOREVER);
        work_ms(3);
        MK_MutexUnlock(mutex_of(round));
    }
}

static void medium(void *unused)
{
    (void)unused;
    for (unsigned round = 0;; round++) {
        MK_TaskSleepUntil(round * PERIOD_MS + 1);
        work_ms(20);
    }
}

static void high(void *unused)
{
    static MK_PERIOD period;
    unsigned waited_us[ROUNDS];
    bool late[ROUNDS];

    (void)unused;
    MK_PeriodStart(&period, PERIOD_MS, DEADLINE_MS);
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint64_t start = MK_ClockCounts();

        MK_MutexLock(mutex_of(round), MK_FOREVER);
        waited_us[round] = MK_CountsToNs(MK_ClockCounts() - start) / 1000;
        work_ms(1);
        MK_MutexUnlock(mutex_of(round));
        late[round] = MK_PeriodWait() == MK_LATE;
    }
    MK_Stop();
    for (unsigned round = 0; round < ROUNDS; round++) {
        MK_Printf("%-7s inheritance: high waited %5u us and %s its deadline\n",
                  mutex_of(round) == &plain ? "without" : "with",
                  waited_us[round], late[round] ? "missed" : "met");
    }
    MK_Exit(0);
}

int main(void)
{
    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    MK_MutexCreate(&plain, "plain mutex", MK_NO_INHERIT);
    MK_MutexCreate(&inheriting, "inheriting mutex", MK_INHERIT);
    MK_TaskCreate(&tasks[0], "high", high, NULL, stacks[0], sizeof stacks[0], 1,
                  MK_FIFO);
    MK_TaskCreate(&tasks[1], "medium", medium, NULL, stacks[1],
                  sizeof stacks[1], 2, MK_FIFO);
    MK_TaskCreate(&tasks[2], "low", low, NULL, stacks[2], sizeof stacks[2], 3,
                  MK_FIFO);
    MK_MonitorStart(PERIOD_MS, 4);
    MK_Start();
}
