/* SPDX-License-Identifier: MIT */
/* irtos debug */
#include "commands.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

static char *gdb_name;
static char **gdb_commands;
static gboolean batch;

static char *directory, *symbols_copy;
static struct sockaddr_un address = { .sun_family = AF_UNIX };

/* GDB's script sends a byte at its end of these, and gets a line of JSON. */
enum {
    OUR_END,
    GDBS_END
};
static int questions[2];
static int pause_file = -1;

static char *find_gdb(void)
{
    static const char *const names[] = { "gdb-multiarch", "arm-none-eabi-gdb" };
    char *path = gdb_name ? g_find_program_in_path(gdb_name) : NULL;

    if (gdb_name && !path) {
        fail(EXIT_BAD_INPUT, "--gdb: there is no program %s", gdb_name);
    }
    for (size_t i = 0; !path && i < G_N_ELEMENTS(names); i++) {
        path = g_find_program_in_path(names[i]);
    }
    if (!path) {
        fail(EXIT_BAD_INPUT, "install gdb-multiarch, or name a GDB for ARM "
                             "with --gdb");
    }
    return path;
}

static void remove_socket(void)
{
    unlink(address.sun_path);
    rmdir(directory);
}

static void remove_files(void)
{
    if (symbols_copy) {
        unlink(symbols_copy);
    }
    remove_socket();
}

/* Only this user may enter the directory. */
static int listen_privately(void)
{
    g_autoptr(GError) error = NULL;
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

    directory = g_dir_make_tmp("irtos-XXXXXX", &error);
    fail_on(error);
    atexit(remove_files);
    if (strlen(directory) + sizeof "/gdb" > sizeof address.sun_path) {
        fail(EXIT_BAD_INPUT, "TMPDIR is too long for a socket's name");
    }
    snprintf(address.sun_path, sizeof address.sun_path, "%s/gdb", directory);
    if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof address) ||
        listen(fd, 1)) {
        fail(EXIT_BAD_INPUT, "cannot listen on %s: %s", address.sun_path,
             g_strerror(errno));
    }
    return fd;
}

/*
 * A linker leaves the debug information of the code that it drops, with 0 for
 * its address. GDB believes that if a section starts at 0, and then gives the
 * code near 0 wrong names and frames. So it reads a copy in which none does.
 */
static const char *symbols_for_gdb(const struct guest *guest)
{
    g_autoptr(GBytes) bytes = symbols_copy_without_zero(guest->symbols);
    g_autofree char *name = g_path_get_basename(guest->symbols_path);
    g_autoptr(GError) error = NULL;

    if (!bytes) {
        return guest->symbols_path;
    }
    symbols_copy = g_strconcat(directory, "/symbols of ", name, NULL);
    if (!g_file_set_contents_full(symbols_copy, g_bytes_get_data(bytes, NULL),
                                  (gssize)g_bytes_get_size(bytes),
                                  G_FILE_SET_CONTENTS_NONE, 0600, &error)) {
        warn("GDB may misname code near address 0: %s", error->message);
        return guest->symbols_path;
    }
    return symbols_copy;
}

static void add_pair(GPtrArray *argv, const char *name, const char *value)
{
    g_ptr_array_add(argv, g_strdup(name));
    g_ptr_array_add(argv, g_strdup(value));
}

static void prepare_gdb(void *unused)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    fcntl(questions[GDBS_END], F_SETFD, 0);
}

/* GDB's environment, which names its end. */
static char **open_questions(void)
{
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, questions)) {
        fail(EXIT_BAD_INPUT, "cannot make a socket: %s", g_strerror(errno));
    }

    g_autofree char *number = g_strdup_printf("%d", questions[GDBS_END]);

    return g_environ_setenv(g_get_environ(), "IRTOS_DEBUG_SOCKET", number,
                            TRUE);
}

static GPid start_gdb(const char *gdb, const struct guest *guest,
                      const char *const *scripts)
{
    g_autoptr(GPtrArray) argv = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *beside = g_path_get_dirname(guest->symbols_path);
    g_autofree char *target =
        g_strconcat("target remote ", address.sun_path, NULL);
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) environment = open_questions();
    GPid pid;

    add_pair(argv, gdb, batch ? "-batch" : "-quiet");
    add_pair(argv, "-e", guest->symbols_path);
    add_pair(argv, "-s", symbols_for_gdb(guest));

    /* An installed example has its source beside it, not where it was built. */
    add_pair(argv, "-d", beside);
    add_pair(argv, "-ex", "set remotetimeout 30");
    add_pair(argv, "-ex", target);
    for (; *scripts; scripts++) {
        g_autofree char *name = g_strconcat("share/irtos/", *scripts, NULL);
        g_autofree char *script = installed_path(name);

        add_pair(argv, "-x", script);
    }
    for (char **command = gdb_commands; command && *command; command++) {
        add_pair(argv, "-ex", *command);
    }
    g_ptr_array_add(argv, NULL);
    g_spawn_async(NULL, (char **)argv->pdata, environment,
                  G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CHILD_INHERITS_STDIN,
                  prepare_gdb, NULL, &pid, &error);
    fail_on(error);
    close(questions[GDBS_END]);
    return pid;
}

static int accept_gdb(int listener, GPid pid)
{
    struct pollfd waiting = { listener, POLLIN, 0 };

    while (poll(&waiting, 1, 50) <= 0) {
        if (waitpid(pid, NULL, WNOHANG) == pid) {
            fail(EXIT_BAD_INPUT, "GDB ended before it had connected");
        }
    }

    int connection = accept4(listener, NULL, NULL, SOCK_CLOEXEC);

    if (connection < 0) {
        fail(EXIT_BAD_INPUT, "cannot connect to GDB: %s", g_strerror(errno));
    }
    close(listener);
    remove_socket();
    return connection;
}

/* As console.file would, but with no line of progress over GDB's prompt. */
static void print_console(struct guest *guest)
{
    fputs(guest->console.text->str, stdout);
    fflush(stdout);
    g_string_truncate(guest->console.text, 0);
}

/* A child answers, so that no question can change the figures of the run. */
static void answer_questions(struct guest *guest)
{
    int fd = questions[OUR_END];

    while (recv(fd, &(char){ 0 }, 1, MSG_DONTWAIT) == 1) {
        guest_catch_up(guest);

        pid_t child = fork();

        if (!child) {
            struct paused_guest pause;

            /* Any warning will come from the parent too. */
            close(STDERR_FILENO);
            pause_read(guest, pause_file, &pause);
            _exit(dprintf(fd, "%s", gdb_describe_pause(&pause)) < 0);
        }
        if (child > 0) {
            waitpid(child, NULL, 0);
        }
        send(fd, "\n", 1, MSG_NOSIGNAL);
    }
}

static int run(const char *path)
{
    struct guest *guest = guest_new(path);

    if (!guest->symbols_path) {
        fail(EXIT_BAD_INPUT, "%s is an image; give its symbols with --elf",
             path);
    }

    g_autofree char *gdb = find_gdb();
    int listener = listen_privately();
    const char *const *scripts = guest->firmware.kernel->gdb_scripts;
    GPid pid =
        start_gdb(gdb, guest,
                  scripts ?: (const char *const[]){ "gdb-observed.py", NULL });

    /*
     * QEMU ends without waiting for GDB's last acknowledgement. Our copy of the
     * connection saves GDB from a broken pipe.
     */
    int connection = accept_gdb(listener, pid);

    qemu_add_option(&guest->qemu, "-chardev", "socket,id=gdb,fd=%d",
                    qemu_share_descriptor(&guest->qemu, connection));
    qemu_add_option(&guest->qemu, "-gdb", "chardev:gdb");
    qemu_add_flag(&guest->qemu, "-S");
    guest->may_be_silent = true;
    if (!scripts) {
        pause_file = pause_prepare(guest);
        guest->wakes_poll = questions[OUR_END];
        guest->must_not_fault = true;
    }
    guest->has_debugger = true;

    struct incidents *incidents = findings_watch(guest);

    guest_start(guest);

    /* Ctrl-C is for GDB, which stops the guest. */
    signal(SIGINT, SIG_IGN);

    int gdb_status = 0;
    bool gdb_ended = false;

    while (!gdb_ended && guest_poll(guest)) {
        print_console(guest);
        answer_questions(guest);
        gdb_ended = waitpid(pid, &gdb_status, WNOHANG) == pid;
    }
    guest->wakes_poll = -1;
    close(questions[OUR_END]);
    if (!gdb_ended) {
        print_console(guest);
        shutdown(connection, SHUT_WR);
        if (guest->signal) {
            kill(pid, SIGTERM);
        }
        waitpid(pid, &gdb_status, 0);
    }

    int status = guest_finish(guest);

    findings_conclude(incidents, &guest->usage);
    print_console(guest);
    if (guest->usage.exited && guest->usage.snapshot) {
        putchar('\n');
        show_tables(&guest->usage);
        show_findings(&guest->usage);
    }
    return status == EXIT_OK && gdb_status ? EXIT_FAILED : status;
}

const struct command debug_command = {
    .name = "debug",
    .operand = "ELF",
    .summary = "Debug a program in GDB, which then knows its tasks",
    .example = "irtos debug app.elf --ex 'break control' --ex continue "
               "--ex 'irtos tasks'",
    .options =
        (const GOptionEntry[]){
            { "ex", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &gdb_commands,
              "Run a GDB command at the start; may be repeated", "COMMAND" },
            { "batch", 0, 0, G_OPTION_ARG_NONE, &batch,
              "End after those commands", NULL },
            { "gdb", 0, 0, G_OPTION_ARG_FILENAME, &gdb_name,
              "Use this instead of gdb-multiarch", "PROGRAM" },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
