/*
 * Saving and restoring the SMDK2800 in mid-count
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "guest.h"
#include "migrate.h"
#include "smdk2800.h"

#define SMBCON0 0x10010004
#define PDATF   0x10100040
#define TIMER1  15

#define SAVED_AT_NS 100000
#define FRAME_NS    (20 * 10 * 16 * 27)

/* data/smdk2800-v1.vmstate.xz holds this state, so it must not change. */
static void make_busy(void)
{
    writel(0x08000000, 0x2800);
    writel(SMBCON0, 0x1234);
    writel(INTMSK, BIT(TIMER1));
    qtest_set_irq_in(global_qtest, GPIO_PATH, NULL, 5 * 8 + 5, 0);
    start_timer(1, 3, 1999);
    writel(TMDATA(1), 999);
    writel(UART(0) + ULCON, 3);
    writel(UART(0) + UBRDIV, 26);
    writel(UART(0) + UFCON, 1);
    writel(UART(0) + UCON, 0x25);
    writeb(UART(0) + UTXH, 'a');
    writeb(UART(0) + UTXH, 'b');
    clock_step(SAVED_AT_NS);
}

static void assert_goes_on(const char *scheme, const char *path)
{
    /* The qtest accelerator's clock is not part of the state. */
    global_qtest = qtest_initf(
        "-M smdk2800 -m 1 -incoming defer");
    clock_step(SAVED_AT_NS);
    load(scheme, path);

    assert_reg(0x08000000, 0x2800);
    assert_reg(SMBCON0, 0x1234);
    assert_reg(PLLCON, 0x5c010);
    assert_reg(PDATF, 0xdf);
    assert_reg(TMCNT(1), 1999 - SAVED_AT_NS / 80);
    assert_reg(INTMSK, BIT(TIMER1));
    assert_request_in(TIMER1, 2000 * 80 - SAVED_AT_NS);
    clock_step(2 * FRAME_NS - 2000 * 80 - 1);
    assert_reg(UART(0) + UFSTAT, 1);
    clock_step(1);
    assert_reg(UART(0) + UFSTAT, 2);
    assert_request_in(TIMER1, 3000 * 80 - 2 * FRAME_NS);
    assert_reg(UART(0) + URXH, 'a');
    assert_reg(UART(0) + URXH, 'b');
    qtest_end();
}

static void test_devices(void)
{
    start_board("-m 1");
    make_busy();
    assert_goes_on("file:", save());
}

static void test_stored_sample(void)
{
    g_autofree char *path = g_shell_quote(g_test_get_filename(G_TEST_DIST,
        "tests/qtest/data/smdk2800-v1.vmstate.xz", NULL));

    assert_goes_on("exec:xz -dc ", path);
}

/* This sample was saved at SAVED_AT_NS, while playing the same file. */
static void test_stored_stimulus(void)
{
    static const char lines[] = "50000 pin F5 0\n150000 pin F5 1\n"
                                "250000 pin F5 0\n900000 uart1 41\n";
    g_autofree char *path = g_shell_quote(g_test_get_filename(G_TEST_DIST,
        "tests/qtest/data/smdk2800-stimulus-v1.vmstate.xz", NULL));

    global_qtest = qtest_initf("-M smdk2800,stimulus=%s -m 1 -incoming defer",
                               scratch_file(lines, strlen(lines)));
    clock_step(SAVED_AT_NS);
    load("exec:xz -dc ", path);
    clock_step(150000 - SAVED_AT_NS - 1);
    assert_reg(PDATF, 0xdf);
    clock_step(1);
    assert_reg(PDATF, 0xff);
    clock_step(100000);
    assert_reg(PDATF, 0xdf);
    qtest_end();
}

/*
 * This sample is of the bare-metal example's kernel, in cycle time.  It has
 * echoed 109 of 3000 dots and a "!", and the rest wait on the UART's wire.
 */
static void test_stored_input(void)
{
    const char *console = scratch_file("", 0);
    g_autofree char *text = NULL;
    g_autofree char *path = g_shell_quote(g_test_get_filename(G_TEST_DIST,
        "tests/qtest/data/smdk2800-v2.vmstate.xz", NULL));
    unsigned dots = 0;

    global_qtest = qtest_initf(
        "-M smdk2800 -m 2 -accel tcg -icount shift=cycles -S -no-reboot "
        "-no-shutdown -serial file:%s -incoming defer", console);
    load("exec:xz -dc ", path);
    qtest_qmp_assert_success(global_qtest, "{'execute': 'cont'}");
    qtest_qmp_eventwait(global_qtest, "SHUTDOWN");
    qtest_end();
    g_assert_true(g_file_get_contents(console, &text, NULL, NULL));
    for (const char *at = text; *at && *at != '!'; at++) {
        dots += *at == '.';
    }
    g_assert_cmpuint(dots, ==, 3000 - 109);
    g_assert_nonnull(strstr(text, "busy is done"));
}

/* Boots iRTOS, and returns once it is in the middle of the experiment. */
static void start_paper(const char *arguments)
{
    uint32_t first;

    global_qtest = qtest_initf(
        "-M smdk2800 %s", arguments);
    while (!readl(TMCON(0))) {
        g_usleep(100);
    }
    first = readl(TMCNT(0));
    while (readl(TMCNT(0)) == first) {
        g_usleep(100);
    }
    qtest_qmp_assert_success(global_qtest, "{'execute': 'stop'}");
}

static void finish_paper(const char *console, const char *boot)
{
    g_autoptr(Run) unbroken = NULL;
    g_autofree char *text = NULL;

    qtest_qmp_assert_success(global_qtest, "{'execute': 'cont'}");
    qtest_qmp_eventwait(global_qtest, "SHUTDOWN");
    qtest_end();
    g_assert_true(g_file_get_contents(console, &text, NULL, NULL));
    unbroken = run_guest(boot);
    g_assert_nonnull(strstr(text, "T4"));
    g_assert_true(g_str_has_suffix(unbroken->console, text));
}

static void test_same_figures(void)
{
    const char *console = scratch_file("", 0), *state;
    g_autofree char *elf = guest_path("paper.elf");
    g_autofree char *boot = g_strconcat(ICOUNT " -kernel ", elf, NULL);

    start_paper(boot);
    state = save();
    global_qtest = qtest_initf(
        "-M smdk2800 %s -S -no-reboot -no-shutdown -serial file:%s "
        "-incoming defer", boot, console);
    load("file:", state);
    finish_paper(console, boot);
}

static void assert_monitor_is_silent(const char *command)
{
    g_autofree char *reply = qtest_hmp(global_qtest, "%s", command);

    g_assert_cmpstr(reply, ==, "");
}

static void test_savevm_and_loadvm(void)
{
    const char *console = scratch_file("", 0), *disk = scratch_file("", 0);
    g_autofree char *elf = guest_path("paper.elf");
    g_autofree char *boot = g_strconcat(ICOUNT " -kernel ", elf, NULL);
    g_autofree char *with_disk = g_strdup_printf(
        "%s -drive if=none,format=qcow2,file=%s", boot, disk);
    g_autofree char *qemu_img = g_find_program_in_path("qemu-img");

    g_assert_nonnull(qemu_img);
    g_setenv("QTEST_QEMU_IMG", qemu_img, true);
    g_assert_true(mkimg(disk, "qcow2", 1));
    start_paper(with_disk);
    assert_monitor_is_silent("savevm middle");
    qtest_end();

    global_qtest = qtest_initf(
        "-M smdk2800 %s -S -no-reboot -no-shutdown -serial file:%s", with_disk,
        console);
    assert_monitor_is_silent("loadvm middle");
    finish_paper(console, boot);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    qtest_add_func("/s3c2800/snapshot/devices", test_devices);
    qtest_add_func("/s3c2800/snapshot/stored-sample", test_stored_sample);
    qtest_add_func("/s3c2800/snapshot/stored-stimulus", test_stored_stimulus);
    qtest_add_func("/s3c2800/snapshot/stored-input", test_stored_input);
    qtest_add_func("/s3c2800/snapshot/same-figures", test_same_figures);
    qtest_add_func("/s3c2800/snapshot/savevm-and-loadvm",
                   test_savevm_and_loadvm);
    return g_test_run();
}
