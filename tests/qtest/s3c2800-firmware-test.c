/*
 * Other people's firmware on the SMDK2800
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/units.h"
#include "guest.h"
#include "smdk2800.h"

#define BLINK_OUTPUT "tick 00000001\ntick 00000002\ntick 00000003\n"

static char *firmware_path(const char *name)
{
    return g_build_filename(g_getenv("IRTOS_GUEST_DIR"), "tests/firmware", name,
                            NULL);
}

/* A copy of a program, cut or padded to @size unless that is 0. */
static const char *image(const char *name, off_t size)
{
    g_autofree char *path = firmware_path(name), *bytes = NULL;
    const char *copy;
    gsize length;

    g_assert_true(g_file_get_contents(path, &bytes, &length, NULL));
    copy = scratch_file(bytes, length);
    g_assert_no_errno(truncate(copy, size ?: length));
    return copy;
}

static void assert_prints(const char *option, const char *file,
                          const char *expected)
{
    g_autofree char *arguments = g_strconcat(ICOUNT " ", option, file, NULL);
    g_autoptr(Run) run = run_guest(arguments);

    g_assert_cmpstr(run->console, ==, expected);
    g_assert_cmpstr(run->log, ==, "");
}

/* Runs QEMU without qtest, from a shell.  Returns all that it printed. */
static char *G_GNUC_PRINTF(2, 3) shell(int status, const char *format, ...)
{
    g_autofree char *command = NULL, *script = NULL;
    const char *argv[] = { "sh", "-c", NULL, NULL };
    char *output;
    int wait_status;
    va_list ap;

    va_start(ap, format);
    command = g_strdup_vprintf(format, ap);
    va_end(ap);
    script = g_strconcat("board() { timeout 400 \"$QTEST_QEMU_BINARY\" "
                         "-M smdk2800 -display none -no-reboot \"$@\"; }; "
                         "exec 2>&1; ", command, NULL);
    argv[2] = script;
    alarm(0);
    g_assert_true(g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH,
                               NULL, NULL, &output, NULL, &wait_status, NULL));
    g_test_message("%s", output);
    g_assert_cmpint(WEXITSTATUS(wait_status), ==, status);
    return output;
}

static void test_boot_from_flash(void)
{
    assert_prints("-bios ", image("blink.bin", 0), BLINK_OUTPUT);
    assert_prints("-M swap-flash=on -m 128 -bios ", image("blink.bin", 0),
                  BLINK_OUTPUT);
    assert_prints("-drive if=pflash,format=raw,file=",
                  image("blink.bin", 16 * MiB), BLINK_OUTPUT);
    assert_prints("-M swap-flash=on -drive if=pflash,index=1,format=raw,file=",
                  image("blink.bin", MiB), BLINK_OUTPUT);
}

static void test_processor(void)
{
    assert_prints("-bios ", image("cpu.bin", 0),
                  "id 41129200\ncache 0d172172\nundefined 00000008\n"
                  "stays arm 00000001\ncontrol c000307d\nalias 00002800\n"
                  "fault status 00000005\nfault address c0080000\n"
                  "control 00000078\nwoken at 00001000\nidle until 00001000\n");
}

/* 0x29c5a581 is 0xa1b2c3d4 ^ 0x88776655: the first word alone is written. */
#define UNALIGNED "ldr 11443322\nswp 33221144\nldm 44332211\n" \
                  "str 29c5a581\nstm 29c5a581\n"

static void test_armv4(void)
{
    static const char *const options[] = {
        "-bios ", "-icount shift=cycles -bios "
    };

    for (int i = 0; i < ARRAY_SIZE(options); i++) {
        assert_prints(options[i], image("armv4.bin", 0),
                      "cpsr 000000d3\nstr pc 0000000c\nstm pc 0000000c\n"
                      "accepted a1b2c3d4\n" UNALIGNED UNALIGNED
                      "no page 20000017\nprocess 00000001\nremapped 00000002\n"
                      "modified 40200005\nspsr 00000000\nchecked a1b2c3d4\n");
    }
}

static void test_flash_keeps_writes(void)
{
    const uint32_t amd = 0x02000000;
    const char *intel_file = image("blink.bin", 16 * MiB);
    const char *amd_file = image("blink.bin", MiB);

    for (int start = 0; start < 2; start++) {
        global_qtest = qtest_initf(
            "-M smdk2800 -drive if=pflash,format=raw,file=%s "
            "-drive if=pflash,format=raw,file=%s",
            intel_file, amd_file);
        if (start == 0) {
            /* Erase a block and program a word; clear bits of a half word. */
            writel(0x40000, 0x00200020);
            writel(0x40000, 0x00d000d0);
            writel(0x40000, 0x00400040);
            writel(0x40000, 0x12345678);
            writel(0x40000, 0x00ff00ff);
            writew(amd + 2 * 0x555, 0xaa);
            writew(amd + 2 * 0x2aa, 0x55);
            writew(amd + 2 * 0x555, 0xa0);
            writew(amd + 2, 0x0a00);
        }
        assert_reg(0x40000, 0x12345678);
        assert_reg(0x7fffc, 0xffffffff);
        assert_reg(0x80000, 0);
        /* The reset vector was a branch, 0xea00 in its upper half. */
        g_assert_cmphex(readw(amd + 2), ==, 0x0a00);
        qtest_end();
    }
}

static void test_megabyte_pasted(void)
{
    g_autofree uint8_t *input = g_malloc0(MiB + 1);
    g_autofree char *expected = NULL, *output = NULL;
    uint32_t hash = 0;

    for (int i = 0; i < MiB; i++) {
        input[i] = 1 + i % 251;
        hash = hash * 33 + input[i];
    }
    expected = g_strdup_printf("bytes %08x\n", hash);
    output = shell(0, "board -icount shift=3,sleep=off -bios %s "
                   "-serial stdio < %s",
                   image("digest.bin", 0), scratch_file(input, MiB + 1));
    g_assert_nonnull(strstr(output, expected));
}

static void test_without_icount(void)
{
    g_autofree char *output = shell(0, "board -bios %s -serial stdio < %s",
                                    image("digest.bin", 0),
                                    scratch_file("ab", 3));

    g_assert_nonnull(strstr(output, "bytes 00000ce3\n"));
    g_assert_nonnull(strstr(output, "follow the host's load"));
}

/* With a stop at 2 ms, which comes only if guest time goes on. */
static void assert_stray(const char *image_option, const char *message)
{
    g_autofree char *output = shell(7,
        "board -icount shift=3,sleep=off -d guest_errors -M stimulus=%s %s",
        scratch_file("2000000 stop 7", 14), image_option);

    g_assert_true(g_str_has_prefix(output, message));
}

static void test_stray_firmware(void)
{
    static const struct {
        const char *name, *message;
    } strays[] = {
        { "prefetch-loop.elf",
          "arm920t: endless loop of prefetch aborts at 0x0000000c" },
        { "data-loop.elf",
          "arm920t: endless loop of data aborts at 0x00000010" },
        { "no-vectors.elf",
          "arm920t: running in empty flash at 0x00000008, an exception" },
    };

    for (int i = 0; i < ARRAY_SIZE(strays); i++) {
        g_autofree char *option = g_strconcat("-kernel ",
                                              image(strays[i].name, 0), NULL);
        g_autofree char *in_cycles = g_strconcat(option,
                                                 " -icount shift=cycles", NULL);

        assert_stray(option, strays[i].message);
        assert_stray(in_cycles, strays[i].message);
    }
}

static void test_kernel_finds_leds_as_outputs(void)
{
    const uint32_t pconc = 0x10100018, pdatc = 0x1010001c;

    global_qtest = qtest_initf("-M smdk2800 -kernel %s", image("blink.elf", 0));
    assert_reg(pconc, 0x15);
    assert_reg(pdatc, 0xff);
    writel(pdatc, 0x5);
    assert_reg(pdatc, 0xfd);
    qtest_end();
}

static void test_empty_pci_slots(void)
{
    global_qtest = qtest_init("-M smdk2800");
    writel(0x28000800, 0);
    assert_reg(0x28000800, 0xffffffff);
    g_assert_cmphex(readw(0x2a010002), ==, 0xffff);
    qtest_end();
}

/* The output depends on the instant at which the host gave each byte. */
static void test_record_and_replay(void)
{
    const char *log = scratch_file("", 0), *bios = image("digest.bin", 0);
    g_autofree char *recorded = shell(0,
        "{ printf a; sleep 0.3; printf 'b\\0'; } | board -bios %s "
        "-serial stdio -icount shift=3,rr=record,rrfile=%s", bios, log);
    g_autofree char *replayed = shell(0, "board -bios %s -serial stdio "
        "-icount shift=3,rr=replay,rrfile=%s", bios, log);

    /* 'a' * 33 + 'b' */
    g_assert_true(g_str_has_prefix(recorded, "bytes 00000ce3\ntimes "));
    g_assert_cmpstr(replayed, ==, recorded);
}

/* QEMU may exit before gdb hears back, so "kill" is not the last command. */
static void test_debugger(void)
{
    g_autofree char *output = shell(0,
        "timeout 100 gdb-multiarch -nx -batch %s -ex 'target remote | "
        "exec \"$QTEST_QEMU_BINARY\" -M smdk2800 -display none -S -gdb stdio "
        "-icount shift=3,sleep=off -bios %s' -ex 'hbreak on_irq' -ex continue "
        "-ex continue -ex 'print ticks' -ex 'print *(int *)0x10130008' "
        "-ex kill -ex 'echo done'",
        image("blink.elf", 0), image("blink.bin", 0));

    g_assert_nonnull(strstr(output, "$1 = 1\n$2 = 4999\n"));
}

static void assert_refused(const char *option, const char *value,
                           const char *reason)
{
    g_autofree char *output = shell(1, "board -icount 3 %s%s", option, value);

    g_assert_nonnull(strstr(output, reason));
    g_assert_cmpstr(strchr(output, '\n'), ==, "\n");
}

static void test_bad_input(void)
{
    g_autofree char *cpu = shell(1, "board -cpu arm926");

    g_assert_nonnull(strstr(cpu, "arm920t"));
    assert_refused("-kernel ", image("blink.elf", 30), "truncated");
    assert_refused("-kernel ", image("blink.elf", 4200), "truncated");
    assert_refused("-kernel ", "/bin/sh", "another processor");
    assert_refused("-kernel ", image("blink.bin", 31 * MiB), "too large");
    assert_refused("-bios ", image("blink.bin", 16 * MiB + 1), "too large");
    assert_refused("-bios ", image("blink.elf", 0), "objcopy");
    assert_refused("-bios ", scratch_file("", 0), "empty");
    assert_refused("-drive if=pflash,format=raw,file=", image("blink.bin", 0),
                   "exactly 16 MiB");
    assert_refused("-global s3c2800-timing.ahb=", "0", "from 1 to 100");
    assert_refused("-global s3c2800-timing.estimates=", "max", "low, typical");
    assert_refused("-m ", "129", "from 1 to 128");
    assert_refused("-M crystal-hz=", "0", "must be from");
    assert_refused("-M stimulus=", scratch_file("1 pin G0 1", 10), ":1: ");
    assert_refused("-M stimulus=", scratch_file("2 stop\n1 stop", 13),
                   ":2: time goes backwards");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    qtest_add_func("/s3c2800/firmware/boot-from-flash", test_boot_from_flash);
    qtest_add_func("/s3c2800/firmware/processor", test_processor);
    qtest_add_func("/s3c2800/firmware/armv4", test_armv4);
    qtest_add_func("/s3c2800/firmware/flash-keeps-writes",
                   test_flash_keeps_writes);
    qtest_add_func("/s3c2800/firmware/megabyte-pasted", test_megabyte_pasted);
    qtest_add_func("/s3c2800/firmware/without-icount", test_without_icount);
    qtest_add_func("/s3c2800/firmware/stray", test_stray_firmware);
    qtest_add_func("/s3c2800/firmware/leds", test_kernel_finds_leds_as_outputs);
    qtest_add_func("/s3c2800/firmware/empty-pci-slots", test_empty_pci_slots);
    qtest_add_func("/s3c2800/firmware/record-and-replay",
                   test_record_and_replay);
    qtest_add_func("/s3c2800/firmware/debugger", test_debugger);
    qtest_add_func("/s3c2800/firmware/bad-input", test_bad_input);
    return g_test_run();
}
