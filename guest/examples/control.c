/* SPDX-License-Identifier: MIT */
/*
 * A motor's speed controller.
 *
 * A sensor interrupts at 2 kHz and queues its samples. The control loop drains
 * the queue at 1 kHz, and writes its output over a bus that it shares with a
 * task that checks the temperature. A logger prints at its leisure, and a timer
 * moves the set point. The motor itself is a few lines in the handler.
 */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>
#include <stdio.h>
#include <stdlib.h>

#define RUN_MS 2000
#define SENSOR S3C2800_TIMER(2)
#define SENSOR_HZ 2000
#define TAPS 512
#define ONE 256 /* in fixed point */

struct status {
    int32_t ms, target_rpm, rpm, drive;
};

static MK_TASK control_task, thermal_task, logger_task;
static MK_STACK(control_stack, 2048);
static MK_STACK(thermal_stack, 2048);
static MK_STACK(logger_stack, 4096);
static MK_IRQ sensor_irq;
static MK_QUEUE samples, statuses;
static MK_MUTEX bus;
static MK_TIMER profile;

static volatile int32_t target_rpm = 1000, drive, celsius = 20 * ONE;

static void on_sensor(void *unused)
{
    static int32_t speed;
    static uint32_t noise = 1;

    (void)unused;
    speed += (drive * ONE - speed) / 64;
    noise = noise * 1664525 + 1013904223;

    int32_t sample = speed / ONE + (int32_t)(noise >> 27) - 16;

    MK_QueueSend(&samples, &sample, MK_NO_WAIT);
}

/* The bus is driven by software, with a delay for each bit. */
static void transfer(unsigned bytes)
{
    MK_MutexLock(&bus, MK_FOREVER);
    for (unsigned bit = 0; bit < 8 * bytes; bit++) {
        for (volatile unsigned delay = 0; delay < 24; delay++) {
        }
    }
    MK_MutexUnlock(&bus);
}

static int32_t filter(int32_t sample)
{
    static int32_t history[TAPS];
    static unsigned newest;
    int64_t sum = 0;
    int32_t weights = 0, weight = 1 << 20;

    history[++newest % TAPS] = sample;
    for (unsigned age = 0; age < TAPS; age++) {
        sum += (int64_t)weight * history[(newest - age) % TAPS];
        weights += weight;
        weight -= weight / 16;
    }
    return sum / weights;
}

static void control(void *unused)
{
    static MK_PERIOD period;
    int32_t rpm = 0, integral = 0;

    (void)unused;
    MK_PeriodStart(&period, 1, 0);
    for (int32_t ms = 1;; ms++) {
        for (int32_t sample;
             MK_QueueReceive(&samples, &sample, MK_NO_WAIT) == MK_OK;) {
            rpm = filter(sample);
        }
        integral += target_rpm - rpm;
        drive = (target_rpm - rpm) + integral / 24;
        transfer(4);
        if (ms % 200 == 0) {
            MK_QueueSend(&statuses,
                         &(struct status){ ms, target_rpm, rpm, drive },
                         MK_NO_WAIT);
        }
        MK_PeriodWait();
    }
}

/* Reads a sensor's memory in pieces, so that the loop never waits long. */
static void thermal(void *unused)
{
    static MK_PERIOD period;

    (void)unused;
    MK_PeriodStart(&period, 20, 0);
    for (;;) {
        for (unsigned piece = 0; piece < 16; piece++) {
            transfer(32);
        }
        celsius += (abs(drive) * 6 + 20 * ONE - celsius) / 32;
        MK_PeriodWait();
    }
}

static void next_target(void *unused)
{
    (void)unused;
    target_rpm = target_rpm % 3000 + 1000;
    MK_TraceMark("new target", target_rpm);
}

static void logger(void *unused)
{
    struct status status = { 0 };

    (void)unused;
    printf("   ms  target   rpm  drive  celsius\n");
    while (status.ms < RUN_MS) {
        MK_QueueReceive(&statuses, &status, MK_FOREVER);
        printf("%5ld %7ld %5ld %6ld %8.1f\n", (long)status.ms,
               (long)status.target_rpm, (long)status.rpm, (long)status.drive,
               (double)celsius / ONE);
    }
    exit(0);
}

int main(void)
{
    static int32_t sample_storage[16];
    static struct status status_storage[4];

    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    MK_QueueCreate(&samples, "samples", sizeof *sample_storage, sample_storage,
                   sizeof sample_storage);
    MK_QueueCreate(&statuses, "statuses", sizeof *status_storage,
                   status_storage, sizeof status_storage);
    MK_MutexCreate(&bus, "bus", MK_INHERIT);
    MK_TaskCreate(&control_task, "control", control, NULL, control_stack,
                  sizeof control_stack, 1, MK_FIFO);
    MK_TaskCreate(&thermal_task, "thermal", thermal, NULL, thermal_stack,
                  sizeof thermal_stack, 10, MK_FIFO);
    MK_TaskCreate(&logger_task, "logger", logger, NULL, logger_stack,
                  sizeof logger_stack, 20, MK_FIFO);
    MK_TimerCreate(&profile, next_target, NULL);
    MK_TimerStart(&profile, 610, 600);
    MK_MonitorStart(100, 5);

    MK_IrqAttach(&sensor_irq, "sensor", S3C2800_INT_TIMER(2), 0, 0, on_sensor,
                 NULL);
    MK_IrqEnable(&sensor_irq);
    S3C2800_REG(SENSOR, S3C2800_TMDATA) = MK_ClockHz() / SENSOR_HZ - 1;
    S3C2800_REG(SENSOR, S3C2800_TMCON) = S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
    MK_Start();
}
