/*
 * The kernel's drivers, against the board's pins and the flash parts' files
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/units.h"
#include "guest.h"

#define DRIVERS "tests/drivers.elf"
#define SLOW    "tests/slow-flash.elf"
#define MS      1000000

enum { INTEL, AMD };

static const size_t part_bytes[] = { [INTEL] = 16 * MiB, [AMD] = MiB };

static Run *run_with(const char *name, unsigned tick_us, uint64_t parameter,
                     const char *option, const char *value)
{
    g_autofree char *boot = case_arguments(DRIVERS, name, tick_us, parameter);
    g_autofree char *arguments = g_strconcat(boot, " ", option, value, NULL);

    return run_guest(arguments);
}

static Run *play(const char *name, uint64_t parameter, const GString *stimulus)
{
    return passed(run_with(name, 1000, parameter, "-M stimulus=",
                           scratch_file(stimulus->str, stimulus->len)));
}

static void drive(GString *stimulus, int64_t ns, int pin, int level)
{
    g_string_append_printf(stimulus, "%" PRId64 " pin F%d %d\n", ns, pin,
                           level);
}

/* The longest tick slows the kernel's clock, and must not slow timer 2. */
static void test_case(const void *name)
{
    run_free(passed(run_case(DRIVERS, name, 0, 0)));
    if (g_str_equal(name, "periods_do_not_drift")) {
        run_free(passed(run_case(DRIVERS, name, 100000, 0)));
    }
}

/* From @first on, each of @count pins went low and then high, and no other. */
static void assert_walk(const char *name, int first, int count)
{
    g_autoptr(Run) run = run_with(name, 0, 0, "-trace ", "s3c2800_gpio_pin");
    g_autoptr(GString) wanted = g_string_new(NULL);

    for (int i = 2 * first; i < 2 * (first + count); i++) {
        g_string_append_printf(wanted, "s3c2800_gpio_pin %c%d is %d\n",
                               'A' + i / 16, i / 2 % 8, i % 2);
    }
    g_assert_cmpstr(run->log, ==, wanted->str);
    *run->log = '\0';
    passed(run);
}

static void test_outputs(void)
{
    assert_walk("walk_the_pins", 0, 48);
    assert_walk("walk_the_leds", 16, 3);
}

static void test_triggers(void)
{
    g_autoptr(GString) stimulus = g_string_new(NULL);
    g_autoptr(Run) run = NULL;

    /* Low from the start, then four rises and three falls. */
    for (int edge = 0; edge < 8; edge++) {
        for (int pin = 0; pin < 5; pin++) {
            drive(stimulus, edge ? (20 + edge) * MS : 0, pin, edge % 2);
        }
    }
    run = play("count_each_trigger", 0, stimulus);

    /* Each level comes once, and the one that holds again when enabled. */
    g_assert_cmpstr(run->console, ==, "3 4 7 1 2");
}

static void bounce(GString *stimulus, int ms, int pin, int level)
{
    static const int after_ns[] = { 0, 100, 1500, 300000, MS, 4 * MS, 9 * MS };

    for (int i = 0; i < ARRAY_SIZE(after_ns); i++) {
        drive(stimulus, ms * MS + after_ns[i], pin, level ^ (i % 2));
    }
}

static void test_switches(void)
{
    g_autoptr(GString) stimulus = g_string_new(NULL);
    g_autoptr(Run) run = NULL;

    /* Switch 1 is held at the start, which is no press. */
    drive(stimulus, 0, 7, 0);
    for (int i = 0; i < 5; i++) {
        bounce(stimulus, 20 + 20 * i, 5, i % 2);
    }
    for (int i = 0; i < 3; i++) {
        bounce(stimulus, 120 + 20 * i, 7, !(i % 2));
    }
    run = play("count_presses", 0, stimulus);
    g_assert_cmpstr(run->console, ==, "3 1, held 1 0");
}

static void test_restart(void)
{
    const int rounds = 1000, instruction_ns = 8;
    g_autoptr(GString) stimulus = g_string_new(NULL);

    for (int i = 0; i < rounds; i++) {
        int64_t start = 20 * MS + i * 250000LL;

        drive(stimulus, start, 0, i % 2);
        drive(stimulus, start + 22000 + i * instruction_ns, 1, i % 2);
    }
    run_free(play("restart_from_a_higher_handler", rounds, stimulus));
}

static const char *const flash_cases[] = {
    "write_at_every_alignment", "flash_refuses", "other_tasks_go_on",
    "writers_take_turns", "a_deleted_task_leaves_the_part_usable",
};

static void test_flash_case(const void *name)
{
    for (int part = INTEL; part <= AMD; part++) {
        run_free(passed(run_case(DRIVERS, name, 1000, part)));
    }
}

static void test_blocks(void)
{
    static const char *const wanted[] = {
        [INTEL] = "256K from 0K, 16384K in all",
        [AMD] = "16K from 0K, 8K from 16K, 32K from 32K, 64K from 64K, "
                "1024K in all",
    };

    for (int i = 0; i < 4; i++) {
        g_autoptr(Run) run = run_with("list_the_blocks", 0, i % 2,
                                      "-M swap-flash=", i / 2 ? "on" : "off");

        g_assert_cmpstr(passed(run)->console, ==, wanted[i % 2]);
    }
}

/* Runs a case on a part that is filled with 0x77, and returns its file. */
static GBytes *run_on_file(const char *name, int part, uint64_t parameter,
                           const char *more, const char *console)
{
    g_autofree char *filled = g_strnfill(part_bytes[part], 0x77);
    const char *path = scratch_file(filled, part_bytes[part]);
    g_autofree char *drive_option = g_strdup_printf(
        "if=pflash,format=raw,index=%d,file=%s%s", part, path, more);
    g_autoptr(Run) run = run_with(name, 1000, parameter, "-drive ",
                                  drive_option);
    char *contents;
    gsize size;

    g_assert_cmpstr(passed(run)->console, ==, console);
    g_assert_true(g_file_get_contents(path, &contents, &size, NULL));
    return g_bytes_new_take(contents, size);
}

static void test_file(void)
{
    static const char *const boards[] = {
        "", " -M swap-flash=on", " -M amd-flash-cfi=off",
        " -M amd-flash-cfi=off,amd-flash-top-boot=on,swap-flash=on",
    };

    for (int i = 0; i < 2 * ARRAY_SIZE(boards); i++) {
        int part = i % 2;
        g_autofree char *wanted = g_strnfill(part_bytes[part], 0x77);
        g_autoptr(GBytes) file = run_on_file("leave_a_mark", part, part,
                                             boards[i / 2], "MK_OK 77");

        memset(wanted, 0xff, 256 * KiB);
        memcpy(wanted + 16 * KiB - 3, "written", sizeof("written") - 1);
        g_assert_cmpmem(g_bytes_get_data(file, NULL), g_bytes_get_size(file),
                        wanted, part_bytes[part]);
    }
}

/* Only those bytes of the AMD part have changed. */
static void assert_erased(GBytes *file, size_t offset, size_t bytes)
{
    g_autofree char *wanted = g_strnfill(MiB, 0x77);

    memset(wanted + offset, 0xff, bytes);
    g_assert_cmpmem(g_bytes_get_data(file, NULL), g_bytes_get_size(file),
                    wanted, MiB);
    g_bytes_unref(file);
}

static void test_top_boot(void)
{
    g_autoptr(Run) run = run_with("list_the_blocks", 0, AMD,
                                  "-M amd-flash-top-boot=", "on");

    g_assert_cmpstr(passed(run)->console, ==, "64K from 0K, 32K from 960K, "
                    "8K from 992K, 16K from 1008K, 1024K in all");
    assert_erased(run_on_file("erase_the_last_block", AMD, 0,
                              " -M amd-flash-top-boot=on", ""),
                  1008 * KiB, 16 * KiB);
}

/* flash-probe.c has the states. */
static void test_found(const void *name)
{
    for (int state = 0; state < 6; state++) {
        int bank = state % 2;
        const char *board = bank ? " -M amd-flash-cfi=off"
                                 : " -M swap-flash=on";

        assert_erased(run_on_file(name, AMD, 2 * state + bank, board, ""),
                      512 * KiB, 64 * KiB);
    }
}

static void test_write_protected(void)
{
    for (int part = INTEL; part <= AMD; part++) {
        g_bytes_unref(run_on_file("write_protected", part, part,
                                  ",readonly=on", ""));
    }
}

static void test_null_pointer(void)
{
    g_autoptr(Run) run = run_case(DRIVERS, "a_null_pointer_still_faults", 0, 0);

    g_assert_true(g_pattern_match_simple("data abort*0x00000000*",
                                         run->usage.fault_cause ?: "none"));
}

static void test_slow_flash(const void *name)
{
    run_free(passed(run_case(SLOW, name, 0, 0)));
}

static void add_listed(const char *elf, GTestDataFunc test)
{
    g_auto(GStrv) names = list_cases(elf);

    for (char **name = names; *name; name++) {
        qtest_add_data_func_full(*name, g_strdup(*name), test, g_free);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add_listed(DRIVERS, test_case);
    add_listed(SLOW, test_slow_flash);
    for (int i = 0; i < ARRAY_SIZE(flash_cases); i++) {
        g_autofree char *path = g_strconcat("flash/", flash_cases[i], NULL);

        qtest_add_data_func(path, flash_cases[i], test_flash_case);
    }
    qtest_add_func("flash/blocks", test_blocks);
    qtest_add_func("flash/file", test_file);
    qtest_add_func("flash/top-boot", test_top_boot);
    qtest_add_data_func("flash/found/task", "found_by_a_task", test_found);
    qtest_add_data_func("flash/found/main", "found_before_the_start",
                        test_found);
    qtest_add_func("flash/write-protected", test_write_protected);
    qtest_add_func("flash/null-pointer", test_null_pointer);
    qtest_add_func("gpio/outputs", test_outputs);
    qtest_add_func("gpio/triggers", test_triggers);
    qtest_add_func("gpio/switches", test_switches);
    qtest_add_func("timer2/restart", test_restart);
    return g_test_run();
}
