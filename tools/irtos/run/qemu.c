/* SPDX-License-Identifier: MIT */
/* Our QEMU as a child process. */
#include "qemu.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "../base/base.h"

#define QEMU "libexec/irtos/qemu-system-arm"

void qemu_init(struct qemu *qemu)
{
    qemu->argv = g_ptr_array_new_with_free_func(g_free);
    qemu->inherited = g_array_new(FALSE, FALSE, sizeof(int));
    g_ptr_array_add(qemu->argv, installed_path(QEMU));
}

void qemu_add_flag(struct qemu *qemu, const char *flag)
{
    g_ptr_array_add(qemu->argv, g_strdup(flag));
}

void qemu_add_option(struct qemu *qemu, const char *name, const char *format,
                     ...)
{
    va_list arguments;

    va_start(arguments, format);
    qemu_add_flag(qemu, name);
    g_ptr_array_add(qemu->argv, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

int qemu_share_descriptor(struct qemu *qemu, int fd)
{
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);

    if (copy < 0) {
        fail(EXIT_BAD_INPUT, "cannot pass a file to QEMU: %s",
             g_strerror(errno));
    }
    g_array_append_val(qemu->inherited, copy);
    return copy;
}

static char *share_as_path(struct qemu *qemu, int fd)
{
    return g_strdup_printf("/dev/fd/%d", qemu_share_descriptor(qemu, fd));
}

int qemu_share_bytes(struct qemu *qemu, const void *bytes, size_t length,
                     char **path)
{
    int fd = memfd_create("irtos", MFD_CLOEXEC);

    if (fd < 0 || write(fd, bytes, length) != (ssize_t)length) {
        fail(EXIT_BAD_INPUT, "cannot make a file in memory: %s",
             g_strerror(errno));
    }
    *path = share_as_path(qemu, fd);
    return fd;
}

int qemu_share_file(struct qemu *qemu, const char *text, char **path)
{
    return qemu_share_bytes(qemu, text, strlen(text), path);
}

void qemu_share_input(struct qemu *qemu, const void *bytes, size_t length,
                      char **path)
{
    int ends[2] = { -1, -1 };

    if (!pipe2(ends, O_CLOEXEC) && length < INT_MAX &&
        fcntl(ends[1], F_SETPIPE_SZ, (int)length + 1) > (int)length &&
        write(ends[1], bytes, length) == (ssize_t)length) {
        *path = share_as_path(qemu, ends[0]);
    } else {
        close(qemu_share_bytes(qemu, bytes, length, path));
    }
    close(ends[0]);
    close(ends[1]);
}

void qemu_add_observer(struct qemu *qemu, const char *options)
{
    g_autofree char *path = installed_path("libexec/irtos/observer.so");
    g_autoptr(GString) file = g_string_new(path);

    g_string_replace(file, ",", ",,", 0);
    qemu_add_option(qemu, "-plugin", "file=%s%s", file->str, options);
}

int qemu_share_pipe(struct qemu *qemu, bool to_qemu, char **path)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC)) {
        fail(EXIT_BAD_INPUT, "cannot make a pipe: %s", g_strerror(errno));
    }
    *path = share_as_path(qemu, ends[!to_qemu]);

    /* A reading end stays open here, so that writing is safe after QEMU. */
    if (!to_qemu) {
        close(ends[1]);
    }
    return ends[to_qemu];
}

static void prepare_child(void *data)
{
    const GArray *inherited = data;

    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGTTOU, SIG_IGN);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    for (unsigned i = 0; i < inherited->len; i++) {
        fcntl(g_array_index(inherited, int, i), F_SETFD, 0);
    }
}

void qemu_start(struct qemu *qemu)
{
    g_autoptr(GError) error = NULL;

    g_ptr_array_add(qemu->argv, NULL);
    g_spawn_async(NULL, (char **)qemu->argv->pdata, NULL,
                  G_SPAWN_DO_NOT_REAP_CHILD, prepare_child, qemu->inherited,
                  &qemu->pid, &error);
    fail_on(error);
    for (unsigned i = 0; i < qemu->inherited->len; i++) {
        close(g_array_index(qemu->inherited, int, i));
    }
}

char *qemu_version(void)
{
    g_autofree char *qemu = installed_path(QEMU);
    g_autofree char *output = NULL;
    g_autoptr(GError) error = NULL;
    const char *argv[] = { qemu, "--version", NULL };

    g_spawn_sync(NULL, (char **)argv, NULL, 0, NULL, NULL, &output, NULL, NULL,
                 &error);
    fail_on(error);

    g_auto(GStrv) parts = g_regex_split_simple("version (\\S+)", output, 0, 0);

    return g_strdup(g_strv_length(parts) > 1 ? parts[1] : "unknown");
}
