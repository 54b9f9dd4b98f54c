/*
 * The usage that iRTOS reports, against loops of known length
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "guest.h"

#define INSTRUCTIONS_PER_COUNT 10
#define TICK_COUNTS 65536

/*
 * Each case runs twice, with a loop of 0 and of @instructions, which @context
 * runs @times.  The kernel's own instructions are the same in both, and cancel.
 * A reading is less than a count early, so a total is off by less than a count
 * for each slice, and a difference by less than the slices of both runs.
 */
typedef struct Loop {
    const char *title, *name, *context;
    uint32_t instructions;
    unsigned times;
    const char *bystander;      /* whose time must stay as it is */
    unsigned extra_counts;
} Loop;

/*
 * The reading after a masked reload goes through the clock's C code instead of
 * being one subtraction: under 100 instructions, which are the task's own.
 */
#define CATCH_UP_COUNTS (100 / INSTRUCTIONS_PER_COUNT)

static const Loop loops[] = {
    { "1-a-task-starts", "first_slice", "worker", 1230, 1, "case" },
    { "2-an-interrupt-arrives", "handler", "worker", 7770, 10, "case" },
    { "3-the-last-interrupt-returns", "interrupted_task", "worker", 50000, 1 },
    { "4-a-switch", "switching", "worker", 2340, 10, "bystander" },
    { "5-interrupts-off-for-1.5-ticks", "masked", "worker",
      TICK_COUNTS * 15, 1, "case", CATCH_UP_COUNTS },
    { "5-interrupts-off-for-2-ticks", "masked", "worker",
      TICK_COUNTS * 20, 1, "case", CATCH_UP_COUNTS },
    { "nesting", "nested_handler", "worker", 7770, 10, "bystander" },
    { "many-reloads", "first_slice", "worker", 20000000, 1, "case" },
    { "fiq", "fiq_in_a_critical_section", "timer", 7770, 1, "case" },
};

static void assert_gain(const Run *without, const Run *with, const char *name,
                        int64_t counts, unsigned extra_counts)
{
    const struct irtos_context *a = &row(without, name)->totals;
    const struct irtos_context *b = &row(with, name)->totals;
    int64_t error = b->counts - a->counts - counts;

    g_assert_cmpint(ABS(error), <=, a->slices + b->slices + extra_counts);
}

static void test_loop(const void *data)
{
    const Loop *loop = data;

    for (unsigned tick_us = 0; tick_us <= 1000; tick_us += 1000) {
        g_autoptr(Run) without = passed(run_case("tests/cases.elf", loop->name,
                                                 tick_us, 0));
        g_autoptr(Run) with = passed(run_case("tests/cases.elf", loop->name,
                                              tick_us, loop->instructions));

        assert_gain(without, with, loop->context,
                    loop->instructions * loop->times / INSTRUCTIONS_PER_COUNT,
                    loop->extra_counts);
        if (loop->bystander) {
            assert_gain(without, with, loop->bystander, 0, 0);
        }
    }
}

/*
 * The last turn of a task that never waits ends at the nearest tick.  Turns go
 * by the readings, and the figure is the readings less the 20 instructions that
 * go back to a handler for each return to the task.  Every slice began with a
 * return, unless it was the first or came after a switch.
 */
static void assert_turns_took(const struct context *task, unsigned ticks)
{
    const unsigned return_counts = 20 / INSTRUCTIONS_PER_COUNT;
    uint64_t most = task->totals.slices;
    uint64_t fewest = most - 1 - task->task.forced_switches;

    g_assert_cmpuint(task->task.voluntary_switches, ==, 0);
    g_assert_cmpuint(task->totals.counts + most * return_counts, >=,
                     ticks * TICK_COUNTS - TICK_COUNTS / 2);
    g_assert_cmpuint(task->totals.counts + fewest * return_counts, <=,
                     ticks * TICK_COUNTS + TICK_COUNTS / 2);
}

static void test_figure_6(void)
{
    g_autoptr(Run) run = passed(run_example("paper.elf"));
    const struct irtos_context *t4 = &row(run, "T4")->totals;
    g_autofree char *line = g_strdup_printf("*\nT4 *task *%" PRIu64 " *",
                                            t4->counts);

    g_assert_cmpuint(t4->counts, >=, 23 * TICK_COUNTS);
    g_assert_cmpuint(t4->sampled_ticks, ==, 0);
    g_assert_true(g_pattern_match_simple(line, run->console));

    for (char name[] = "T1"; name[1] < '4'; name[1]++) {
        assert_turns_took(row(run, name), 30 * 6);
    }

    /* Tick counting gives T4's time to T1, which runs after it. */
    g_assert_cmpuint(row(run, "T1")->totals.sampled_ticks, >=,
                     180 + t4->counts / TICK_COUNTS);
}

static uint64_t number_after(const Run *run, const char *label)
{
    const char *at = strstr(run->console, label);

    g_assert_nonnull(at);
    return g_ascii_strtoull(at + strlen(label), NULL, 10);
}

static void test_figure_3(void)
{
    /* In hundredths of a tick: 0-100-130, 140-160, 185-200-250. */
    static const int hundredths[] = { 100, 30, 20, 15, 50 };
    g_autoptr(Run) run = passed(run_example("segments.elf"));
    uint64_t sum = 0;

    for (int i = 0; i < ARRAY_SIZE(hundredths); i++) {
        uint64_t counts = number_after(run, (char[]){ '\n', 'A' + i, ' ', 0 });

        /* What comes between pieces runs under 1000 instructions over. */
        g_assert_cmpfloat_with_epsilon(counts,
                                       TICK_COUNTS * hundredths[i] / 100., 100);
        sum += counts;
    }
    g_assert_cmpuint(number_after(run, "\nsum "), ==, sum);
    g_assert_cmpuint(row(run, "task1")->totals.counts, ==, sum);
    g_assert_cmpuint(row(run, "task1")->totals.slices, ==, 5);
    g_assert_cmpuint(row(run, "task1")->totals.sampled_ticks, ==, 2);
    g_assert_cmpuint(row(run, "task2")->totals.sampled_ticks, ==, 0);
}

static void test_inversion(void)
{
    g_autoptr(Run) run = passed(run_example("inversion.elf"));

    /* The 2 ms that low has left, and without inheritance medium's 20 too. */
    g_assert_cmpuint(number_after(run, "without inheritance: high waited") /
                     1000, ==, 22);
    g_assert_cmpuint(number_after(run, "with    inheritance: high waited") /
                     1000, ==, 2);
    g_assert_cmpuint(row(run, "high")->jobs.missed, ==, 2);
}

static void test_control(void)
{
    g_autoptr(Run) run = passed(run_example("control.elf"));

    g_assert_cmpuint(row(run, "control")->jobs.jobs, ==, 2000);
    g_assert_cmpuint(row(run, "control")->jobs.missed, ==, 0);
    g_assert_cmpuint(row(run, "idle")->totals.counts, >, 0);
    g_assert_cmpuint(run->usage.losses.dropped_events, ==, 0);
}

/* The same program from flash, from the other flash, and as a raw kernel. */
static void test_images(void)
{
    static const char *const ways[] = {
        "-bios", "-M swap-flash=on -bios", "-kernel"
    };
    g_autofree char *path = guest_path("segments.bin");

    for (int i = 0; i < ARRAY_SIZE(ways); i++) {
        g_autofree char *args = g_strdup_printf(ICOUNT " %s %s", ways[i], path);
        g_autoptr(Run) run = passed(run_guest(args));

        g_assert_cmpuint(run->usage.snapshot->timer_hz, ==, 12500000);
        g_assert_cmpuint(row(run, "task1")->totals.slices, ==, 5);
    }
}

static void test_repeatable(void)
{
    g_autoptr(Run) first = passed(run_example("inversion.elf"));
    g_autoptr(Run) second = passed(run_example("inversion.elf"));

    g_assert_cmpstr(first->console, ==, second->console);
    g_assert_true(g_bytes_equal(first->capture, second->capture));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    for (int i = 0; i < ARRAY_SIZE(loops); i++) {
        qtest_add_data_func(loops[i].title, &loops[i], test_loop);
    }
    qtest_add_func("figure-6", test_figure_6);
    qtest_add_func("figure-3", test_figure_3);
    qtest_add_func("inversion", test_inversion);
    qtest_add_func("control", test_control);
    qtest_add_func("flash-and-raw-images", test_images);
    qtest_add_func("two-runs-are-identical", test_repeatable);
    return g_test_run();
}
