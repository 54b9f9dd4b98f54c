/* SPDX-License-Identifier: MIT */
/* newlib from several tasks at once. */
#define _DEFAULT_SOURCE
#include <assert.h>
#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdint.h> /* newlib's stdatomic.h needs it first */
#include <stdatomic.h>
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
    MK_Printf("%+d|% d|%#x|%#o|%6.3d|%.0d|%hhd|%hu|%jd|%.2f|%d", 1, 2, 255U, 8U,
              -7, 0, 200, 65537, INTMAX_MIN, 1.5, 9);
}

static FILE *streams_of_main[3];

static __attribute__((constructor)) void note_streams(void)
{
    streams_of_main[0] = stdin;
    streams_of_main[1] = stdout;
    streams_of_main[2] = stderr;
}

CASE(the_streams_are_those_of_main)
{
    MK_ASSERT(stdin == streams_of_main[0] && stdout == streams_of_main[1] &&
              stderr == streams_of_main[2]);
    EXPECT(fprintf(streams_of_main[2], "log %d\n", 1), 6);
}

static void print_errors(void *name)
{
    for (int i = 0; i < 30; i++) {
        /* The last is longer than the driver's ring. */
        fprintf(stderr, "%c %d %*s\n", *(const char *)name, i,
                i < 29 ? 50 : 3000, "end");
        errno = EPERM;
        perror((char[]){ *(const char *)name, '\0' });
    }
}

HOSTED_CASE(printing_errors)
{
    setvbuf(stdout, NULL, _IOFBF, 4096);
    run_three(print_errors);
}

/*
 * MK_Printf() goes straight to the FIFO, so it shows what had gone out by then.
 */
static void mark(char letter)
{
    MK_TaskSleep(20);
    MK_Printf("%c", letter);
}

HOSTED_CASE(unfinished_lines)
{
    fputs("error", stderr);
    mark('1');
    fputs("busy", stderr);
    spin_tenths_of_a_tick(200);
    MK_Printf("2");
    printf("kept");
    mark('3');
    fflush(NULL);
    mark('4');
    setvbuf(stdout, NULL, _IONBF, 0);
    putchar('u');
    mark('5');
}

static MK_TASK victim;
static MK_STACK(victim_stack, 4096);
static MK_SEMAPHORE struck;
static volatile uint32_t strike_delay;
static volatile double measured = 21.5;
static _Thread_local int own_number = 7;

static void strike(void *unused)
{
    (void)unused;
    timer_stop();
    MK_SemaphorePut(&struck);
}

static void use_the_library(void *unused)
{
    (void)unused;
    timer_start(strike_delay / INSTRUCTIONS_PER_COUNT + 2);
    spin(INSTRUCTIONS_PER_COUNT - strike_delay % INSTRUCTIONS_PER_COUNT);
    fprintf(stderr, "%.1f\n", measured);
    printf("%d", own_number);
}

/* At every `parameter`th instruction from its first call to its end. */
HOSTED_CASE(a_task_may_be_stopped_anywhere)
{
    size_t used = 0;

    OK(MK_SemaphoreCreate(&struck, "struck", 0, 1));
    timer_irq(0, strike);
    for (bool ended = false; !ended; strike_delay += SETTING.parameter) {
        OK(MK_TaskCreate(&victim, "victim", use_the_library, NULL, victim_stack,
                         sizeof victim_stack, 200, MK_FIFO));
        OK(MK_SemaphoreGet(&struck, MK_FOREVER));
        ended = MK_TaskSuspend(&victim) != MK_OK;
        EXPECT(puts("!") >= 0, 1);
        MK_TaskDelete(&victim);
        used = strike_delay ? used : (size_t)mallinfo().uordblks;
        EXPECT(mallinfo().uordblks, used);
        MK_TaskSleep(1);
    }
    MK_ASSERT(strike_delay > 3000);
}

CASE(a_suspended_printer_holds_up_no_other)
{
    MK_TASK *printer = spawn("a", print_much, 1);

    for (int i = 0; i < 3; i++) {
        MK_TaskSleep(7);
        OK(MK_TaskSuspend(printer));
        EXPECT(printf("%01000d\n", 0), 1001);
        OK(MK_TaskResume(printer));
    }
}

static void use_what_newlib_allocates(void *unused)
{
    char text[32];

    (void)unused;
    snprintf(text, sizeof text, "%g", measured * 1e200);
    MK_ASSERT(strtod("1.2345678901234567890123e-200", NULL) > 0);
    srand(1);
    strtok(text, ".");
    MK_ASSERT(asctime(gmtime(&(time_t){ 0 })));
    MK_ASSERT(signal(SIGINT, SIG_IGN) != SIG_ERR);
    printf("%d", own_number);
}

CASE(an_ended_task_leaks_nothing)
{
    OK(MK_TaskJoin(spawn("first", use_what_newlib_allocates, 1), MK_FOREVER));

    size_t used = mallinfo().uordblks;

    OK(MK_TaskJoin(spawn("second", use_what_newlib_allocates, 1), MK_FOREVER));
    EXPECT(mallinfo().uordblks, used);
}

static _Thread_local _Alignas(64) char own_zeros[100];

static void keep_own_number(void *name)
{
    EXPECT(own_number, 7);
    EXPECT(own_zeros[99], 0);
    EXPECT((uintptr_t)own_zeros % 64, 0);
    own_number = own_zeros[99] = *(const char *)name;
    spin_tenths_of_a_tick(35);
    EXPECT(own_number + own_zeros[99], 2 * *(const char *)name);
}

CASE(each_task_has_its_own_thread_locals)
{
    run_three(keep_own_number);
    run_three(keep_own_number);
    EXPECT(own_number, 7);
}

struct triple {
    int parts[3];
};

static atomic_uint total;
static atomic_ullong wide_total;
static _Atomic struct triple triple_total;
static atomic_flag busy = ATOMIC_FLAG_INIT;
static volatile unsigned guarded_total, interrupts;

static void add_atomically(void)
{
    struct triple old = triple_total, sum;

    total++;
    wide_total += 1ULL << 31;
    do {
        sum = (struct triple){ { old.parts[0] + 1, 0, old.parts[2] - 1 } };
    } while (!atomic_compare_exchange_weak(&triple_total, &old, sum));
}

static void add_from_a_handler(void *unused)
{
    (void)unused;
    add_atomically();
    interrupts++;
    if (!atomic_flag_test_and_set(&busy)) {
        /* It stays set, so that the task must notice. */
        guarded_total++;
    }
}

/* Even FIQ, at a period that meets every instruction of the loop. */
CASE(atomics_are_atomic)
{
    unsigned taken = 0;

    timer_irq(-1, add_from_a_handler);
    timer_start(97);
    for (unsigned i = 0; i < 20000; i++) {
        add_atomically();
        taken += !atomic_flag_test_and_set(&busy);
        atomic_flag_clear(&busy);
        spin(i % 7);
    }
    timer_stop();

    struct triple sum = triple_total;

    EXPECT(total, 20000 + interrupts);
    EXPECT(wide_total >> 31, total);
    EXPECT(sum.parts[0] - sum.parts[2], 2 * total);
    EXPECT(taken + guarded_total, 20000 + atomic_flag_test_and_set(&busy));
}

/* The kernel's putc(), fflush() and setvbuf() serve these too. */
CASE(other_streams_keep_their_buffers)
{
    static const int modes[] = { _IOFBF, _IOLBF, _IONBF };
    static const char *const written[] = { "", "a\n", "a\nb" };

    for (int i = 0; i < 3; i++) {
        char text[64] = "";
        FILE *file = fmemopen(text, sizeof text, "w+");

        EXPECT(setvbuf(file, NULL, modes[i], 8), 0);
        for (const char *c = "a\nb"; *c; c++) {
            EXPECT(putc(*c, file), *c);
        }
        EXPECT(strcmp(text, written[i]), 0);
        for (int n = 0; n < 20; n++) {
            EXPECT(putc('c', file), 'c');
        }
        EXPECT(fflush(file), 0);
        EXPECT(strlen(text), 23);
        rewind(file);
        EXPECT(getc(file), 'a');
        EXPECT(fflush(file), 0);
        EXPECT(ftell(file), 1);
        EXPECT(getc(file), '\n');
        EXPECT(fclose(file), 0);
    }
}
