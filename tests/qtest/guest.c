/*
 * Booting a guest under qtest with icount
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "guest.h"

#define SETTING 0x08000100

/* libqtest kills QEMU when the test dies. */
#define TIMEOUT_SECONDS 120

static GSList *scratch_files;

bool has_fast_paths(void)
{
    return !g_str_has_suffix(g_getenv("IRTOS_GUEST_DIR"), "-c");
}

char *guest_path(const char *name)
{
    g_autofree char *path = g_build_filename(g_getenv("IRTOS_GUEST_DIR"), name,
                                             NULL);

    return g_shell_quote(path);
}

static void remove_scratch_files(void)
{
    for (GSList *item = scratch_files; item; item = item->next) {
        unlink(item->data);
    }
}

const char *scratch_file(const void *data, size_t size)
{
    char *path;

    close(g_file_open_tmp("irtos-qtest-XXXXXX", &path, NULL));
    g_assert_true(g_file_set_contents_full(path, data, size, 0, 0600, NULL));
    if (!scratch_files) {
        atexit(remove_scratch_files);
    }
    scratch_files = g_slist_prepend(scratch_files, path);
    return path;
}

char *case_arguments(const char *elf, const char *name, unsigned tick_us,
                     uint64_t parameter)
{
    g_autofree char *path = guest_path(elf);
    uint8_t setting[16 + 64] = { 0 };

    stq_le_p(setting, tick_us);
    stq_le_p(setting + 8, parameter);
    g_strlcpy((char *)setting + 16, name, 64);
    return g_strdup_printf(ICOUNT " -kernel %s -device loader,addr=%d,file=%s",
                           path, SETTING,
                           scratch_file(setting, sizeof(setting)));
}

Run *run_guest(const char *arguments)
{
    const char *console = scratch_file("", 0), *capture = scratch_file("", 0);
    const char *log = scratch_file("", 0);
    Run *run = g_new0(Run, 1);
    g_autofree struct decoder *decoder = decoder_new(usage_take_packet,
                                                     &run->usage);
    QTestState *qts;
    char *bytes;
    gsize size;

    alarm(TIMEOUT_SECONDS);
    qts = qtest_initf("-M smdk2800 -S -no-reboot -no-shutdown "
                      "-chardev file,id=console,path=%s "
                      "-serial chardev:console "
                      "-serial file:%s -d guest_errors,unimp -D %s %s",
                      console, capture, log, arguments);
    qtest_qmp_assert_success(qts, "{'execute': 'cont'}");
    qtest_qmp_eventwait(qts, "SHUTDOWN");
    qtest_quit(qts);
    alarm(0);

    g_assert_true(g_file_get_contents(console, &run->console, NULL, NULL));
    g_assert_true(g_file_get_contents(log, &run->log, NULL, NULL));
    g_assert_true(g_file_get_contents(capture, &bytes, &size, NULL));
    run->capture = g_bytes_new_take(bytes, size);
    decoder_feed(decoder, bytes, size);
    decoder_finish(decoder);
    run->usage.losses = decoder->losses;
    return run;
}

Run *run_example(const char *name)
{
    g_autofree char *path = guest_path(name);
    g_autofree char *arguments = g_strconcat(ICOUNT " -kernel ", path, NULL);

    return run_guest(arguments);
}

Run *run_case(const char *elf, const char *name, unsigned tick_us,
              uint64_t parameter)
{
    g_autofree char *arguments = case_arguments(elf, name, tick_us, parameter);

    return run_guest(arguments);
}

GStrv list_cases(const char *elf)
{
    g_autoptr(Run) run = run_case(elf, "", 0, 0);
    GStrv names = g_strsplit(g_strchomp(run->console), "\r\n", -1);

    g_assert_nonnull(names[0]);
    return names;
}

Run *passed(Run *run)
{
    const struct usage *usage = &run->usage;
    uint64_t sum = 0;

    g_assert_cmpstr(usage->fault_cause, ==, NULL);
    g_assert_true(usage->exited);
    g_assert_cmpint(usage->exit.status, ==, 0);
    g_assert_cmpstr(run->log, ==, "");
    g_assert_cmpuint(usage->losses.damaged_bytes, ==, 0);
    g_assert_cmpuint(usage->losses.missing_packets, ==, 0);
    g_assert_cmpuint(usage->earlier_runs, ==, 0);
    g_assert_nonnull(usage->snapshot);
    FOR_EACH_CONTEXT(context, usage->snapshot) {
        sum += context->totals.counts;
    }
    g_assert_cmpuint(sum, ==, usage->snapshot->head.elapsed);
    return run;
}

const struct context *row(const Run *run, const char *name)
{
    FOR_EACH_CONTEXT(context, run->usage.snapshot) {
        if (g_str_equal(context->name, name)) {
            return context;
        }
    }
    g_error("there is no row for %s", name);
}

void run_free(Run *run)
{
    g_free(run->console);
    g_free(run->log);
    g_bytes_unref(run->capture);
    usage_clear(&run->usage);
    g_free(run);
}
