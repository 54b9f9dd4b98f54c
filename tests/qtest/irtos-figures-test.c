/*
 * iRTOS's figures at other ticks and speeds, and as the snapshot carries them
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include <math.h>
#include "guest.h"

#define PLAIN "tests/figures.elf"
#define STATS "tests/figures-stats.elf"

/* A tick's handler runs less than 2000 instructions in any build. */
#define PATH_COUNTS 200

/* What the fast path runs before its first reading and from its second on. */
#define OVERHEAD_INSTRUCTIONS 20

typedef struct Setting {
    const char *name;
    unsigned tick_us;           /* 0 is the paper's */
    unsigned shift;
    bool stray;
} Setting;

static const Setting settings[] = {
    { "reload_at_each_boundary", 100, 3, true },
    { "reload_at_each_boundary", 1000, 3, true },
    { "reload_at_each_boundary", 0, 3, true },
    { "reload_at_each_boundary", 10000, 4, true },
    { "mean_error", 0, 0 },
    { "mean_error", 100, 3, true },
    { "mean_error", 0, 7, true },
    { "masked_to_the_limit", 100, 4 },
    { "masked_to_the_limit", 500, 6, true },
    { "masked_to_the_limit", 100000, 7 },
    { "jobs_shorter_than_a_count", 100000, 1 },
};

static Run *run_setting(const char *elf, const Setting *s)
{
    g_autofree char *usual = case_arguments(elf, s->name, s->tick_us,
                                            1 << s->shift);
    g_autofree char *arguments = g_strdup_printf(
        "%s -icount shift=%u -global s3c2800-timer.stray-read=%s", usual,
        s->shift, s->stray ? "on" : "off");

    return passed(run_guest(arguments));
}

static double instruction_64ths(const struct snapshot *snapshot, unsigned shift)
{
    return (64 << shift) * (snapshot->timer_hz / 1e9);
}

/*
 * The length of the C is up to the compiler.  It must still be one whole number
 * of instructions at every speed, and tests/observer checks that number.
 */
static unsigned overhead_instructions(const char *elf)
{
    const Setting slow = { "mean_error", 0, 7 };
    g_autoptr(Run) run = NULL;

    if (has_fast_paths()) {
        return OVERHEAD_INSTRUCTIONS;
    }
    run = run_setting(elf, &slow);
    return lround(run->usage.snapshot->head.overhead_64ths /
                  instruction_64ths(run->usage.snapshot, slow.shift));
}

static void test_setting(const void *data)
{
    static const char *const elfs[] = { PLAIN, STATS };
    const Setting *s = data;

    for (int i = 0; i < ARRAY_SIZE(elfs); i++) {
        g_autoptr(Run) run = run_setting(elfs[i], s);
        const struct snapshot *snapshot = run->usage.snapshot;

        /* The calibration is good to half of a 64th, and then rounded. */
        g_assert_cmpfloat_with_epsilon(snapshot->head.overhead_64ths,
                                       overhead_instructions(elfs[i]) *
                                       instruction_64ths(snapshot, s->shift),
                                       1);
    }
}

static void test_case(const void *name)
{
    for (unsigned tick_us = 0; tick_us <= 1000; tick_us += 1000) {
        run_free(passed(run_case(PLAIN, name, tick_us, 0)));
    }
}

static void test_exit_in_handlers(void)
{
    for (int depth = 1; depth <= 3; depth++) {
        run_free(passed(run_case(PLAIN, "exit_in_handlers", 0, depth)));
    }
}

static void test_past_32_bits(void)
{
    g_autoptr(Run) run = passed(run_case("tests/cases.elf", "past_32_bits", 0,
                                         0));
    const struct irtos_context *idle = &row(run, "idle")->totals;
    uint64_t ticks = 65536 * 101 / 100;

    g_assert_cmpuint(idle->counts, >, UINT32_MAX);
    g_assert_cmpuint(idle->sampled_ticks, ==, ticks);
    g_assert_cmpuint(run->usage.snapshot->head.elapsed / 65536, ==, ticks);
}

/*
 * A figure is the schedule's, but for the kernel's paths: one for each tick
 * that it spans, and one for each of its two ends.
 */
#define assert_ticks(counts, ticks)                        \
    g_assert_cmpfloat_with_epsilon(counts, (ticks) * tick, \
                                   ((ticks) + 2) * PATH_COUNTS)

static void test_known_schedule(const void *tick_us)
{
    g_autoptr(Run) run = passed(run_case(STATS, "known_schedule",
                                         GPOINTER_TO_UINT(tick_us), 0));
    const struct irtos_snapshot *head = &run->usage.snapshot->head;
    const struct context *periodic = row(run, "periodic");
    const struct context *hog = row(run, "hog"), *irq = row(run, "irq");
    const struct irtos_jobs *jobs = &periodic->jobs;
    double tick = head->tick_counts;

    g_assert_cmpuint(jobs->period_ticks, ==, 10);
    g_assert_cmpuint(jobs->deadline_ticks, ==, 5);
    g_assert_cmpuint(jobs->jobs, ==, 4);
    g_assert_cmpuint(jobs->missed, ==, 1);
    assert_ticks(jobs->min_cpu, 1);
    assert_ticks(jobs->max_cpu, 6);
    assert_ticks(jobs->total_cpu, 12);
    assert_ticks(jobs->min_latency, 0);
    assert_ticks(jobs->max_latency, 1.5);
    assert_ticks(jobs->min_response, 1);
    assert_ticks(jobs->max_response, 6);
    assert_ticks(jobs->total_response, 13.5);

    /* It waited 1.5 ticks, and for the handler of each tick that it ran. */
    g_assert_cmpfloat_with_epsilon(periodic->task.ready_counts, 1.5 * tick,
                                   (12 + 2 * 5) * PATH_COUNTS);
    g_assert_cmpuint(periodic->task.voluntary_switches, ==, 5);
    g_assert_cmpuint(periodic->task.forced_switches, ==, 0);

    assert_ticks(hog->totals.counts, 2);
    g_assert_cmpuint(hog->task.budget_overruns, ==, 2);
    g_assert_cmpuint(hog->task.voluntary_switches, ==, 0);
    g_assert_cmpuint(hog->task.forced_switches, ==, 2);

    g_assert_cmpuint(irq->interrupt.runs, ==, 1);
    assert_ticks(irq->interrupt.longest_run_counts, 0.5);
    assert_ticks(head->masked_counts, 1);
    g_assert_cmpuint(head->masked_context, ==,
                     row(run, "case")->totals.context);
}

static void test_cut_short(const void *tick_us)
{
    g_autoptr(Run) run = passed(run_case(STATS, "exit_in_a_long_masked_span",
                                         GPOINTER_TO_UINT(tick_us), 0));
    const struct irtos_snapshot *head = &run->usage.snapshot->head;
    double tick = head->tick_counts;

    assert_ticks(head->masked_counts, 2);
    assert_ticks(row(run, "irq")->interrupt.longest_run_counts, 3);
}

static void test_known_loads(const void *tick_us)
{
    g_autoptr(Run) run = passed(run_case(PLAIN, "known_loads",
                                         GPOINTER_TO_UINT(tick_us), 0));
    const struct irtos_snapshot *head = &run->usage.snapshot->head;
    const struct irtos_context *task = &row(run, "case")->totals;
    double tick = head->tick_counts;

    assert_ticks(head->window, 20);
    assert_ticks(task->load_ppm / 1e6 * head->window, 6);
    assert_ticks(task->peak_load_ppm / 1e6 * head->window, 12);
}

static void check_snapshot(void *data, const struct packet *packet)
{
    struct usage *usage = data;
    uint64_t sum = 0;

    usage_take_packet(usage, packet);
    if (usage->snapshot) {
        FOR_EACH_CONTEXT(context, usage->snapshot) {
            sum += context->totals.counts;
            g_assert_cmpuint(context->totals.peak_load_ppm, <=, 1000000);
        }
        g_assert_cmpuint(sum, ==, usage->snapshot->head.elapsed);
    }
}

static void test_every_snapshot(const void *tick_us)
{
    g_autoptr(Run) run = passed(run_case(STATS, "monitor_among_short_lives",
                                         GPOINTER_TO_UINT(tick_us), 0));
    struct usage usage = { 0 };
    g_autofree struct decoder *decoder = decoder_new(check_snapshot, &usage);

    decoder_feed(decoder, g_bytes_get_data(run->capture, NULL),
                 g_bytes_get_size(run->capture));
    g_assert_cmpuint(usage.snapshots, >=, 20);
    usage_clear(&usage);
}

static void add_at_each_tick(const char *name, void (*test)(const void *))
{
    for (unsigned tick_us = 0; tick_us <= 1000; tick_us += 1000) {
        g_autofree char *path = g_strdup_printf("%s/tick-%u", name, tick_us);

        qtest_add_data_func(path, GUINT_TO_POINTER(tick_us), test);
    }
}

int main(int argc, char **argv)
{
    static const char *const cases[] = {
        "a_reset_does_not_spoil_later_stopwatches",
        "a_stopwatch_in_a_handler_leaves_out_what_nests",
        "a_job_keeps_what_it_used_before_a_reset",
        "a_reset_does_not_refill_a_budget",
    };

    g_test_init(&argc, &argv, NULL);

    for (int i = 0; i < ARRAY_SIZE(settings); i++) {
        const Setting *s = &settings[i];
        g_autofree char *path = g_strdup_printf("%s/tick-%u/shift-%u/%s",
                                                s->name, s->tick_us, s->shift,
                                                s->stray ? "stray" : "sound");

        qtest_add_data_func(path, s, test_setting);
    }
    for (int i = 0; i < ARRAY_SIZE(cases); i++) {
        qtest_add_data_func(cases[i], cases[i], test_case);
    }
    qtest_add_func("totals-add-up-at-an-exit-in-nested-handlers",
                   test_exit_in_handlers);
    qtest_add_func("a-total-passes-32-bits", test_past_32_bits);
    add_at_each_tick("figures-of-a-known-schedule", test_known_schedule);
    add_at_each_tick("what-the-stop-cuts-short-counts", test_cut_short);
    add_at_each_tick("load-and-peak", test_known_loads);
    add_at_each_tick("every-snapshot-adds-up", test_every_snapshot);
    return g_test_run();
}
