/* SPDX-License-Identifier: MIT */
/* newlib from several tasks at once. */
#include <assert.h>
#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "harness.h"

static void run_three(void (*entry)(void *))
{
    MK_TASK *tasks[3];

    for (int i = 0; i < 3; i++) {
        tasks[i] = spawn_sliced(&"abc"[i], entry, 200, 1);
    }
    for (int i = 0; i < 3; i++) {
        OK(MK_TaskJoin(tasks[i], MK_FOREVER));
    }
}

static void keep_errno(void *name)
{
    errno = *(const char *)name;
    spin_tenths_of_a_tick(35);
    EXPECT(errno, *(const char *)name);
}

CASE(each_task_has_its_own_errno)
{
    run_three(keep_errno);
    EXPECT(errno, 0);
    MK_ASSERT(!malloc(64 << 20));
    EXPECT(errno, ENOMEM);
}

static MK_TASK *rival;

static void fail_otherwise(void *unused)
{
    (void)unused;
    for (;;) {
        MK_TaskSuspend(MK_TaskSelf());
        lseek(STDOUT_FILENO, 0, SEEK_SET);
    }
}

static void resume_rival(void *unused)
{
    (void)unused;
    timer_stop();
    MK_TaskResume(rival);
}

/* Another task's call fails at each instruction of this one's. */
CASE(a_system_call_keeps_its_errno)
{
    rival = spawn("rival", fail_otherwise, 1);
    timer_irq(0, resume_rival);
    for (unsigned delay = 0; delay < 200; delay++) {
        errno = 0;
        timer_start(20);
        spin(delay);
        EXPECT(close(7), -1);
        EXPECT(errno, EBADF);
        spin(200);
    }
}

static void churn_heap(void *name)
{
    char *blocks[8] = { 0 };
    char letter = *(const char *)name;

    for (int i = 0; i < 8000 + 8; i++) {
        char **block = &blocks[i % 8];

        MK_ASSERT(!*block ||
                  strspn(*block, (char[]){ letter, 0 }) == strlen(*block));
        free(*block);
        if (i < 8000) {
            size_t bytes = 2 + random_below(60);

            *block = calloc(bytes, 1);
            memset(*block, letter, bytes - 1);
        }
    }
}

CASE(tasks_share_the_heap_and_leave_nothing)
{
    size_t used = mallinfo().uordblks;

    run_three(churn_heap);
    EXPECT(mallinfo().uordblks, used);
}

static void print_lines(void *name)
{
    for (int i = 0; i < 40; i++) {
        printf("%c %d ", *(const char *)name, i);
        spin_tenths_of_a_tick(3);
        printf("%.3f end\n", i / 8.0);
    }
}

HOSTED_CASE(printing)
{
    run_three(print_lines);
    printf("last words");
    exit(0);
}

HOSTED_CASE(reading)
{
    uint32_t sum = 0;

    printf("sum? ");
    for (uint32_t i = 0; i < SETTING.parameter; i++) {
        sum = sum * 31 + getchar();
        if (i == 0) {
            /* Past stdio's buffer, and long enough for the driver's to fill. */
            write(STDOUT_FILENO, "is ", 3);
            MK_TaskSleep(100);
        }
    }
    printf("%lu\n", (unsigned long)sum);
}

static void print_much(void *name)
{
    for (;;) {
        printf("%s %0200d\n", (const char *)name, 0);
    }
}

CASE(a_printer_waits_and_may_be_deleted)
{
    size_t used = mallinfo().uordblks;
    MK_TASK *first = spawn("a", print_much, 1);
    MK_TASK *second = spawn("b", print_much, 1);

    MK_TaskSleep(MK_MsToTicks(500));
    MK_ASSERT(usage_of("idle").counts > last_snapshot.elapsed_counts * 9 / 10);
    OK(MK_TaskDelete(first));
    OK(MK_TaskDelete(second));
    EXPECT(mallinfo().uordblks, used);
    EXPECT(write(STDOUT_FILENO, "\n", 1), 1);
}

CASE(the_time_counts_from_the_start)
{
    MK_TaskSleep(MK_MsToTicks(2500));
    EXPECT(time(NULL), 2);
    EXPECT(clock(), CLOCKS_PER_SEC * 5 / 2);
}

CASE(there_are_no_files)
{
    MK_ASSERT(!fopen("a", "r"));
    EXPECT(remove("a"), -1);
    EXPECT(rename("a", "b"), -1);
    EXPECT(errno, ENOENT);
}

HOSTED_CASE(libc_signal)
{
    raise(SIGTERM);
}

HOSTED_CASE(printing_after_the_stop)
{
    printf("queued\nbuffered ");
    MK_Stop();
    printf("stopped\nunfinished");
}

HOSTED_CASE(libc_abort)
{
    printf("queued\nbuffered");
    abort();
}

HOSTED_CASE(libc_assertion)
{
    assert(SETTING.parameter);
}

HOSTED_CASE(formats)
{
    MK_Printf("%d|%5i|%-5u|%05d|%x|%X|%llu|%lld|%c|%.2s|%*s|%zu|%p|%%", -12, 34,
              56U, -78, 0xabU, 0xcdU, 18446744073709551615ULL, -(1LL << 40),
              'c', "text", 4, "ab", sizeof(int), (void *)0x1f);
}
