/*
 * The cases of tests/guest, on each kernel and at each tick
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "guest.h"

#define CASES "tests/cases.elf"
#define STATS "tests/cases-stats.elf"
#define TRACE "tests/cases-trace.elf"
#define DEBUG "tests/cases-debug.elf"
#define LIBC  "tests/libc.elf"

/* 0 is the paper's. */
static const unsigned ticks_us[] = { 0, 1000 };

typedef struct Case {
    const char *elf;
    char *name;
    unsigned tick_us;
    uint64_t parameter;
} Case;

static void test_case(const void *data)
{
    const Case *c = data;

    run_free(passed(run_case(c->elf, c->name, c->tick_us, c->parameter)));
}

static void add_case(const char *elf, const char *name, unsigned tick_us,
                     uint64_t parameter)
{
    g_autofree char *path = g_strdup_printf("%s/%s/tick-%u/%" PRIu64, elf, name,
                                            tick_us, parameter);
    Case c = { elf, g_strdup(name), tick_us, parameter };

    qtest_add_data_func(path, g_memdup2(&c, sizeof(c)), test_case);
}

static void add_at_each_tick(const char *elf, const char *name,
                             uint64_t parameter)
{
    /* To save time, a kernel without fast paths has only the shorter one. */
    for (int i = !has_fast_paths(); i < ARRAY_SIZE(ticks_us); i++) {
        add_case(elf, name, ticks_us[i], parameter);
    }
}

static void add_listed(const char *elf)
{
    g_auto(GStrv) names = list_cases(elf);

    for (char **name = names; *name; name++) {
        add_at_each_tick(elf, *name, 0);
    }
}

static void test_deadlock(void)
{
    g_autoptr(Run) run = passed(run_case(CASES, "deadlock", 0, 0));

    g_assert_cmpstr(run->console, ==,
                    "iRTOS: deadlock: case waits for second, held by m, which "
                    "waits for first, held by case\r\n");
}

static void test_formats(void)
{
    g_autoptr(Run) run = passed(run_case(LIBC, "formats", 0, 0));

    g_assert_cmpstr(run->console, ==,
                    "-12|   34|56   |-0078|ab|CD|18446744073709551615|"
                    "-1099511627776|c|te|  ab|4|0x1f|%"
                    "+1| 2|0xff|010|  -007||-56|1|-9223372036854775808|"
                    "<%.2f needs printf()>|9");
}

static void test_printing(void)
{
    g_autoptr(Run) run = passed(run_case(LIBC, "printing", 1000, 0));
    g_auto(GStrv) lines = g_strsplit(run->console, "\r\n", -1);
    int next[3] = { 0 };

    g_assert_cmpuint(g_strv_length(lines), ==, 3 * 40 + 1);
    for (int i = 0; i < 3 * 40; i++) {
        int n = next[(lines[i][0] - 'a') % 3u]++;
        g_autofree char *line = g_strdup_printf("%c %d %.3f end", lines[i][0],
                                                n, n / 8.0);

        g_assert_cmpstr(lines[i], ==, line);
    }
    g_assert_cmpstr(lines[3 * 40], ==, "last words");
}

static void test_printing_after_the_stop(void)
{
    g_autoptr(Run) run = passed(run_case(LIBC, "printing_after_the_stop", 0,
                                         0));

    g_assert_cmpstr(run->console, ==,
                    "queued\r\nbuffered stopped\r\nunfinished");
}

/* The prompt shows before the read, and then every byte arrives, in order. */
static void test_reading(void)
{
    const size_t size = 8192; /* more than FIFO, ring and stdio hold */
    g_autofree uint8_t *input = g_malloc(size);
    g_autofree char *boot = case_arguments(LIBC, "reading", 0, size);
    g_autofree char *arguments = NULL;
    g_autofree char *expected = NULL;
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(Run) run = NULL;
    uint32_t sum = 0;

    for (size_t i = 0; i < size; i++) {
        input[i] = g_rand_int(rand);
        sum = sum * 31 + input[i];
    }
    arguments = g_strdup_printf("%s -set chardev.console.input-path=%s", boot,
                                scratch_file(input, size));
    expected = g_strdup_printf("sum? is %" PRIu32 "\r\n", sum);
    run = passed(run_guest(arguments));
    g_assert_cmpstr(run->console, ==, expected);
}

static const struct {
    const char *elf, *name, *pattern;
} faults[] = {
    { CASES, "assertion_in_handler",
      "*fault in handler culprit at 0x082*: assertion failed: unused ==*" },
    { CASES, "null_pointer",
      "*fault in task case at 0x082*: data abort: access to 0x00000000*" },
    { CASES, "undefined_instruction",
      "*fault in task case at 0x082*: undefined instruction*" },
    { CASES, "runaway_on_a_guarded_stack",
      "*fault in task culprit at 0x082*: stack overflow*" },
    { CASES, "overflow_of_a_plain_stack", "*stack overflow: culprit*" },
    { CASES, "overflow_just_before_the_end",
      "*fault in task job at *: stack overflow: job has only 2048 bytes*" },
    { CASES, "end_hook_overflows",
      "*fault in task job at *: stack overflow*stack of the end hooks*" },
    { CASES, "end_hook_exits",
      "*fault in task job at *: MK_TaskExit() in an end hook*" },
    { CASES, "fault_hook",
      "*: undefined instruction\r\n"
      "hook: undefined instruction in case, at 82\r\n" },
    { LIBC, "libc_assertion", "*fault in task case*assertion failed: SETT*" },
    { LIBC, "libc_signal", "*fault in task case*signal 15*" },
    { LIBC, "libc_abort", "queued\r\nbuffered*fault in task case*abort()*" },
};

static void test_fault(const void *data)
{
    int i = GPOINTER_TO_INT(data);
    g_autoptr(Run) run = run_case(faults[i].elf, faults[i].name, 0, 0);

    g_test_message("%s", run->console);
    g_assert_true(g_pattern_match_simple(faults[i].pattern, run->console));
    g_assert_cmpint(run->usage.exit.status, ==, 1);
    g_assert_nonnull(strstr(run->console, run->usage.fault_cause));
    g_assert_nonnull(run->usage.snapshot);
}

static void test_faulty_hooks(void)
{
    g_autoptr(Run) fault = run_case(CASES, "fault_hook", 0, 1);

    g_assert_true(g_pattern_match_simple(
        "*: undefined instruction*hook: undefined*: again\r\n",
        fault->console));
    g_assert_cmpint(fault->usage.exit.status, ==, 1);
}

/* However the hook leaves, the fault is reported as one, with the usage. */
static void test_leaving_the_fault_hook(const void *elf)
{
    for (unsigned way = 0; way <= 5; way++) {
        g_autoptr(Run) run = run_case(elf, "calls_from_the_fault_hook", 0, way);

        g_assert_cmpstr(run->usage.fault_cause, ==, "the first cause");
        g_assert_cmpint(run->usage.exit.status, ==, way == 2 ? 7 : 1);
        g_assert_cmpuint(row(run, "case")->totals.counts, >, 0);

        /* Only the last two ways are faults themselves. */
        g_assert_cmpint(g_pattern_match_simple("*fault in*fault in*",
                                               run->console), ==, way >= 4);
    }
}

/* A period on the stack, and the stack's use, outlast the hook. */
static void test_life_whose_stack_went_back(void)
{
    g_autoptr(Run) run = passed(run_case(CASES,
                                         "an_end_hook_gives_back_the_stack",
                                         0, 0));
    const struct context *job = &g_array_index(run->usage.snapshot->ended,
                                               struct context, 0);

    g_assert_cmpstr(job->name, ==, "job");
    g_assert_cmpuint(job->jobs.jobs, ==, 3);
    g_assert_cmpuint(job->task.stack_used_bytes, <, 1024);
}

/*
 * A handler faults at each instruction of a task's own fault, from the last to
 * the first.  One of the two is the cause, and the hook hears of it once.
 */
static void test_fault_sweep(const void *data)
{
    bool before = false;

    for (unsigned delay = 0; !before; delay++) {
        g_autoptr(Run) run = run_case(CASES, "sweep_fault", 0,
                                      delay << 2 | GPOINTER_TO_INT(data));
        const char *cause = run->usage.fault_cause ?: "none";
        g_autofree char *line = g_strdup_printf("hook: %s.\r\n", cause);
        bool during = g_str_equal(cause, "during");

        before = g_str_equal(cause, "before");
        g_assert_true(delay || !(before || during));
        g_assert_cmpstr(strstr(run->console, "hook:"), ==, line);
        g_assert_true(strstr(run->console, before || during ?
                             "fault in handler timer" : "fault in task case"));
        g_assert_cmpint(run->usage.exit.status, ==, 1);
        g_assert_cmpuint(delay, <, 100);
    }
}

static void test_large_frames(void)
{
    for (unsigned kib = 5; kib <= 65; kib += 4) {
        g_autoptr(Run) run = run_case(CASES, "large_frame", 0,
                                      MIN(kib, 64) * 1024);

        g_assert_true(g_pattern_match_simple(
            "stack overflow: * below the stack of culprit",
            run->usage.fault_cause ?: "none"));
    }
}

static void test_large_frame_in_a_handler(void)
{
    g_autoptr(Run) run = run_case(CASES, "large_frame_in_a_handler", 0, 65536);

    g_assert_true(g_pattern_match_simple(
        "*in handler culprit*stack overflow: * of main() and the handlers*",
        run->console));
}

int main(int argc, char **argv)
{
    static const char *const sweeps[] = {
        "sweep_semaphore", "sweep_queue", "sweep_flags", "sweep_switches",
        "sweep_suspension", "sweep_timers", "sweep_misses_no_instruction",
        "sweep_flags_that_never_meet", "sweep_restartable_calls",
        "sweep_beside_an_equal_handler", "sweep_inside_a_lower_handler",
        "sweep_beside_an_edge", "sweep_inside_an_edge", "sweep_task_flags",
        "sweep_peek", "sweep_send_front", "sweep_overwrite", "sweep_wait_set",
        "sweep_stream_reader", "sweep_stream_writer", "sweep_work",
        "sweep_abort", "sweep_idle_hook", "sweep_sleep", "sweep_time_out",
    };

    g_test_init(&argc, &argv, NULL);

    add_listed(CASES);
    add_listed(DEBUG);
    add_listed(LIBC);
    add_listed("tests/cmsis.elf");
    add_listed("tests/cmsis-debug.elf");
    for (int i = 0; i < ARRAY_SIZE(sweeps); i++) {
        add_at_each_tick(CASES, sweeps[i], 200);

        /* In the C, the other builds only add to the switch and the entry. */
        if (has_fast_paths() || strstr(sweeps[i], "switches") ||
            strstr(sweeps[i], "handler")) {
            add_case(DEBUG, sweeps[i], 1000, 400);
        }
        if (has_fast_paths()) {
            add_case(STATS, sweeps[i], 1000, 300);
            add_case(TRACE, sweeps[i], 1000, 400);
        }
    }
    for (int seed = 1; seed <= 8; seed++) {
        add_case(seed > 6 ? DEBUG : CASES, "random_program",
                 ticks_us[seed % 2], seed);
    }
    for (int seed = 1; seed <= 3; seed++) {
        /* A short tick, for many time-outs. */
        add_case(seed > 2 ? DEBUG : CASES, "random_races", 200, seed);
    }
    for (int seed = 1; seed <= (has_fast_paths() ? 24 : 2); seed++) {
        add_case(CASES, "random_peers_that_inherit", 200, seed);
    }
    add_at_each_tick(CASES, "random_races", 4);
    add_at_each_tick(DEBUG, "statistics", 0);
    add_at_each_tick(CASES, "masked_for_10_s", 0);
    add_case(CASES, "masked_for_11_s", 1000, 0);
    add_case(DEBUG, "checks", 0, 0);
    add_case(CASES, "sweep_deletes", 0, 0);
    for (int i = 0; i < ARRAY_SIZE(faults); i++) {
        g_autofree char *path = g_strconcat("fault/", faults[i].name, NULL);

        qtest_add_data_func(path, GINT_TO_POINTER(i), test_fault);
    }
    qtest_add_func("fault/in-hooks", test_faulty_hooks);
    qtest_add_data_func("fault/leaving-the-hook", CASES,
                        test_leaving_the_fault_hook);
    qtest_add_data_func("fault/leaving-the-hook-debug", DEBUG,
                        test_leaving_the_fault_hook);
    qtest_add_func("end/stack-went-back", test_life_whose_stack_went_back);
    for (int kinds = 0; kinds < 4; kinds++) {
        g_autofree char *path = g_strdup_printf("fault/sweep/%s/%s",
                                                kinds & 1 ? "fiq" : "irq",
                                                kinds & 2 ? "trap" : "panic");

        qtest_add_data_func(path, GINT_TO_POINTER(kinds), test_fault_sweep);
    }
    qtest_add_func("fault/large-frames", test_large_frames);
    qtest_add_func("fault/large-frame-in-a-handler",
                   test_large_frame_in_a_handler);
    qtest_add_func("deadlock", test_deadlock);
    qtest_add_func("console/formats", test_formats);
    qtest_add_func("console/lines-do-not-mix", test_printing);
    qtest_add_func("console/after-the-stop", test_printing_after_the_stop);
    qtest_add_func("console/input", test_reading);
    return g_test_run();
}
