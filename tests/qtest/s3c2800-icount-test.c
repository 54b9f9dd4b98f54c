/*
 * Which instruction sees what, under icount
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "guest.h"
#include "smdk2800.h"

/* The words that tests/guest/instants.S leaves in DRAM. */
typedef struct Notes {
    uint32_t counts[10][3];
    uint32_t request_before, request_at;
    uint32_t before_timer_irq, before_unmasked_irq;
    uint32_t after_wfi[2], after_idle[2];
    uint32_t laps;
} Notes;

static Notes run_until(int ns)
{
    g_autofree char *elf = guest_path("tests/instants.elf");
    g_autofree char *stop = g_strdup_printf("%d stop\n", ns);
    Notes notes;

    global_qtest = qtest_initf("-M smdk2800,stimulus=%s -S -no-shutdown "
                               ICOUNT " -device loader,file=%s",
                               scratch_file(stop, strlen(stop)), elf);
    qtest_qmp_assert_success(global_qtest, "{'execute': 'cont'}");
    qtest_qmp_eventwait(global_qtest, "STOP");
    for (int i = 0; i < sizeof(notes) / 4; i++) {
        ((uint32_t *)&notes)[i] = readl(0x08000000 + 4 * i);
    }
    qtest_end();
    return notes;
}

/* Ten instructions make a count, and an access sees the end of its own. */
static void test_access_sees_its_own_instruction(void)
{
    static const int position[] = { 1, 2, 6 };
    Notes notes = run_until(1000000);

    for (int lap = 0; lap < 10; lap++) {
        for (int i = 0; i < 3; i++) {
            g_assert_cmpint(notes.counts[lap][i], ==,
                            9 - (7 * lap + position[i]) / 10);
        }
    }
    g_assert_cmphex(notes.request_before, ==, 0);
    g_assert_cmphex(notes.request_at, ==, BIT(14));
}

static void test_interrupts_come_at_once(void)
{
    Notes notes = run_until(1000000);

    /* A period is 100 instructions, and four of them do not add. */
    g_assert_cmpint(notes.before_timer_irq, ==, 96);
    g_assert_cmpint(notes.before_unmasked_irq, ==, 0);
}

static void test_sleep_ends_at_the_reload(void)
{
    Notes notes = run_until(1000000);

    g_assert_cmpint(notes.after_wfi[0], ==, 999);
    g_assert_cmpint(notes.after_wfi[1], ==, 998);
    g_assert_cmpint(notes.after_idle[0], ==, 999);
    g_assert_cmpint(notes.after_idle[1], ==, 998);
}

static void test_stop_is_exact(void)
{
    uint32_t laps = run_until(1000000).laps;

    g_assert_cmpint(run_until(1000000 + 1000 * 3 * 8).laps, ==, laps + 1000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    qtest_add_func("/s3c2800/icount/access-sees-its-own-instruction",
                   test_access_sees_its_own_instruction);
    qtest_add_func("/s3c2800/icount/interrupts-come-at-once",
                   test_interrupts_come_at_once);
    qtest_add_func("/s3c2800/icount/sleep-ends-at-the-reload",
                   test_sleep_ends_at_the_reload);
    qtest_add_func("/s3c2800/icount/stop-is-exact", test_stop_is_exact);

    return g_test_run();
}
