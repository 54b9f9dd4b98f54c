/* SPDX-License-Identifier: MIT */
/*
 * A small plant's controller, as a whole application to measure: a 2 kHz
 * sensor, a 1 kHz loop, and slower tasks around them. The parameter plants a
 * fault.
 */
#include <s3c2800/smdk2800.h>

#include "bench.h"

enum fault {
    HEALTHY,
    MASKS,  /* the archive is summed with interrupts off */
    STALLS, /* the uplink sleeps, and its queue fills */
    POLLS,  /* the radio spins */
    INVERTS,
};

#define LEDS S3C2800_REG(S3C2800_GPIO, S3C2800_PDAT(SMDK2800_LED_PORT))

static MK_QUEUE readings, results;
static MK_MUTEX tuning;
static MK_SEMAPHORE slot;
static MK_TIMER beacon;
static volatile int32_t level, gain = 3;
static volatile bool slot_is_open;
static volatile uint32_t sums;

static __attribute__((noinline)) void sum_up(uint32_t words)
{
    while (words--) {
        sums = sums * 31 + words;
    }
}

static void on_sensor(void *unused)
{
    static uint32_t state = 1;
    int32_t reading = (int32_t)((state = state * 1664525 + 1013904223) >> 22);

    (void)unused;
    MK_QueueSend(&readings, &reading, MK_NO_WAIT);
}

static void smooth(void *unused)
{
    (void)unused;
    for (int32_t reading;
         MK_QueueReceive(&readings, &reading, MK_FOREVER) == MK_OK;) {
        level += (reading - level) / 16;
    }
}

static void regulate(void *unused)
{
    static MK_PERIOD period;

    (void)unused;
    MK_PeriodStart(&period, 1, 0);
    for (uint32_t round = 0;; round++) {
        MK_MutexLock(&tuning, MK_FOREVER); /* locking */

        int32_t drive = (512 - level) * gain;

        sum_up(100);
        MK_MutexUnlock(&tuning);
        if (round % 4 == 0) {
            MK_QueueSend(&results, &drive, MK_FOREVER); /* sending */
        }
        if (round % 50 == 0) {
            MK_TraceValue("drive", drive);
        }
        MK_PeriodWait();
    }
}

static void uplink(void *unused)
{
    int32_t drive;

    (void)unused;
    for (uint32_t round = 1;
         MK_QueueReceive(&results, &drive, MK_FOREVER) == MK_OK; round++) {
        sum_up(150);
        if (BENCH_PARAMETER == STALLS && round % 100 == 0) {
            MK_TaskSleep(50); /* stalling */
        }
    }
}

static void draw(void *unused)
{
    static MK_PERIOD period;

    (void)unused;
    MK_PeriodStart(&period, 25, 0);
    for (;;) {
        MK_TraceBegin("frame");
        sum_up(BENCH_PARAMETER == INVERTS ? 80000 : 4000);
        MK_TraceEnd("frame");
        MK_PeriodWait();
    }
}

static void on_beacon(void *unused)
{
    (void)unused;
    LEDS ^= 1;
    slot_is_open = true;
    MK_SemaphorePut(&slot);
}

static __attribute__((noinline)) void await_slot(void)
{
    while (BENCH_PARAMETER == POLLS && !slot_is_open) { /* polling */
    }
    MK_SemaphoreGet(&slot, MK_FOREVER);
    slot_is_open = false;
}

static void radio(void *unused)
{
    (void)unused;
    for (;;) {
        await_slot();
        MK_TraceMark("slot", sums);
    }
}

static void archive(void *unused)
{
    (void)unused;
    for (uint32_t round = 1;; round++) {
        MK_TaskSleepUntil(round * 300);
        if (BENCH_PARAMETER == MASKS) {
            uint32_t state = MK_IntDisable(); /* masking */

            sum_up(50000);
            MK_IntRestore(state);
        }
        MK_TaskSleepUntil(round * 300 + 25);
        sum_up(BENCH_PARAMETER == INVERTS ? 12000 : 0);
        MK_MutexLock(&tuning, MK_FOREVER);
        sum_up(BENCH_PARAMETER == INVERTS ? 10000 : 1000);
        MK_MutexUnlock(&tuning);
        MK_Printf("archived %u\n", (unsigned)round);
    }
}

int main(void)
{
    static const struct {
        const char *name;
        void (*entry)(void *);
    } jobs[] = {
        { "regulate", regulate }, { "smooth", smooth }, { "uplink", uplink },
        { "draw", draw },         { "radio", radio },   { "archive", archive },
    };
    static MK_TASK tasks[6];
    static MK_STACK(stacks[6], 2048);
    static int32_t reading_slots[16], result_slots[8];
    static MK_IRQ sensor;

    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    MK_QueueCreate(&readings, "readings", 4, reading_slots,
                   sizeof reading_slots);
    MK_QueueCreate(&results, "results", 4, result_slots, sizeof result_slots);
    MK_MutexCreate(&tuning, "tuning",
                   BENCH_PARAMETER == INVERTS ? MK_NO_INHERIT : MK_INHERIT);
    MK_SemaphoreCreate(&slot, "slot", 0, 1);
    MK_TimerCreate(&beacon, on_beacon, NULL);
    MK_TimerStart(&beacon, 150, 150);
    for (unsigned i = 0; i < 6; i++) {
        MK_TaskCreate(&tasks[i], jobs[i].name, jobs[i].entry, NULL, stacks[i],
                      sizeof stacks[i], 2 + 3 * i, MK_FIFO);
    }
    S3C2800_REG(S3C2800_GPIO, S3C2800_PCON(SMDK2800_LED_PORT)) |=
        S3C2800_PCON_OUTPUT(0);
    MK_IrqAttach(&sensor, "sensor", S3C2800_INT_TIMER(2), 1, 0, on_sensor,
                 NULL);
    MK_IrqEnable(&sensor);
    S3C2800_REG(S3C2800_TIMER(2), S3C2800_TMDATA) = 12500000 / 2000 - 1;
    S3C2800_REG(S3C2800_TIMER(2), S3C2800_TMCON) =
        S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
    MK_MonitorStart(100, 7);
    MK_Start();
}
