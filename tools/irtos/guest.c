/* SPDX-License-Identifier: MIT */
/* Running a guest in QEMU, and listening to its two UARTs. */
#include "guest.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "command.h"
#include "show.h"
#include "stimulus.h"
#include "text.h"

#define QEMU "libexec/irtos/qemu-system-arm"
#define DEFAULT_SHIFT 3

/* A kernel says that it is there as it starts. */
#define SILENCE_SECONDS 10

/* Guest time after --for: interrupts may be off for 10 s, then it reports. */
#define GRACE_NS 12000000000ULL

#define BLOCK_BYTES 65536

enum {
    CONSOLE,
    REPORT,
    UARTS
};

struct guest_private {
    char *path;
    uint64_t limit_ns;
    char *stimulus;
    struct decoder *decoder;
    int from[UARTS]; /* -1 once closed */
    int to_console;
    GArray *inherited;
    GString *unshown; /* the start of a character, or a CR */
    bool mid_line;
    gint64 start_us;
    bool silent;
};

static char *limit_text, *stimulus_path;
static volatile sig_atomic_t caught_signal;

char **guest_qemu_arguments;

const GOptionEntry guest_options[] = {
    { "for", 0, 0, G_OPTION_ARG_STRING, &limit_text,
      "Stop after this much guest time, such as 2s", "TIME" },
    { "stimulus", 0, 0, G_OPTION_ARG_FILENAME, &stimulus_path,
      "Play pin changes and console input from a file", "FILE" },
    { 0 },
};

bool guest_options_given(void)
{
    return limit_text || stimulus_path || guest_qemu_arguments;
}

static void take_packet(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    if (guest->recorder) {
        recorder_add(guest->recorder, packet);
    }
    usage_take_packet(&guest->usage, packet);
    if (guest->listener) {
        guest->listener(guest->listener_data, packet);
    }
}

bool guest_is_irtos(const struct guest *guest)
{
    uint32_t address;

    return symbols_find(guest->symbols, "MK_UsageBegins", &address, NULL);
}

static void read_options(struct guest *guest)
{
    struct guest_private *private = guest->private;
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = NULL;
    uint64_t stop_ns = 0;

    if (limit_text) {
        if (!text_parse_ns(limit_text, &private->limit_ns, &error)) {
            fail(EXIT_BAD_INPUT, "--for: %s", error->message);
        }
        if (!private->limit_ns) {
            fail(EXIT_BAD_INPUT, "--for: the time must be more than 0");
        }

        /* A program without symbols may have the kernel in it too. */
        bool foreign =
            !guest_is_irtos(guest) && symbols_functions(guest->symbols)->len;

        stop_ns = private->limit_ns + (foreign ? 0 : GRACE_NS);
    }
    if (stimulus_path) {
        lines = text_read_lines(stimulus_path, STIMULUS_MAX_BYTES, &error);
        fail_on(error);
    }
    private->stimulus = stimulus_translate(lines, stop_ns, &error);
    if (error) {
        fail(EXIT_BAD_INPUT, "%s:%s", stimulus_path, error->message);
    }
}

struct guest *guest_new(const char *path)
{
    struct guest *guest = g_new0(struct guest, 1);
    g_autoptr(GError) error = NULL;

    guest->symbols = symbols_open(path, &error);
    fail_on(error);
    guest->arguments = g_ptr_array_new_with_free_func(g_free);
    guest->console_text = g_string_new(NULL);
    guest->private = g_new0(struct guest_private, 1);
    guest->private->path = g_strdup(path);
    guest->private->decoder = decoder_new(take_packet, guest);
    guest->private->inherited = g_array_new(FALSE, FALSE, sizeof(int));
    guest->private->unshown = g_string_new(NULL);
    read_options(guest);
    return guest;
}

/* The value of the user's own -icount, or NULL. */
static const char *users_icount(void)
{
    const char *value = NULL;

    for (char **word = guest_qemu_arguments; word && *word; word++) {
        if (g_str_equal(*word, "-icount") || g_str_equal(*word, "--icount")) {
            value = word[1];
        }
    }
    return value;
}

unsigned guest_ns_per_instruction(void)
{
    if (!users_icount()) {
        return 1U << DEFAULT_SHIFT;
    }

    g_auto(GStrv) parts = g_regex_split_simple(
        "(?:^|(?:^|,)shift=)([0-9]|10)(?:,|$)", users_icount(), 0, 0);

    if (g_strv_length(parts) < 2) {
        fail(EXIT_BAD_INPUT, "this needs -icount with a shift from 0 to 10");
    }
    return 1U << g_ascii_strtoull(parts[1], NULL, 10);
}

void guest_share_descriptor(struct guest *guest, int fd)
{
    g_array_append_val(guest->private->inherited, fd);
}

static char *share(struct guest *guest, int fd)
{
    guest_share_descriptor(guest, fd);
    return g_strdup_printf("/dev/fd/%d", fd);
}

int guest_share_file(struct guest *guest, const char *text, char **path)
{
    int fd = memfd_create("irtos", MFD_CLOEXEC);

    if (fd < 0 || write(fd, text, strlen(text)) != (ssize_t)strlen(text)) {
        fail(EXIT_BAD_INPUT, "cannot make a file in memory: %s",
             g_strerror(errno));
    }
    *path = share(guest, fd);
    return dup(fd);
}

/* Returns our end of a pipe, and the path of QEMU's. */
static int share_pipe(struct guest *guest, bool to_qemu, char **path)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC)) {
        fail(EXIT_BAD_INPUT, "cannot make a pipe: %s", g_strerror(errno));
    }
    *path = share(guest, ends[!to_qemu]);
    return ends[to_qemu];
}

static G_GNUC_PRINTF(3, 4) void add_option(GPtrArray *argv, const char *name,
                                           const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(argv, g_strdup(name));
    g_ptr_array_add(argv, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

static void add_word(GPtrArray *argv, size_t offset, uint64_t value)
{
    add_option(argv, "-device", "loader,addr=%zu,data=%" PRIu64 ",data-len=8",
               IRTOS_REQUEST_ADDRESS + offset, value);
}

static GPtrArray *qemu_command(struct guest *guest)
{
    struct guest_private *private = guest->private;
    GPtrArray *argv = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *input = NULL, *console = NULL, *report = NULL;
    const char *icount = users_icount();

    private->to_console = share_pipe(guest, true, &input);

    /* We keep the far end open too, so that writing is always safe. */
    fcntl(g_array_index(private->inherited, int, private->inherited->len - 1),
          F_DUPFD_CLOEXEC, 0);
    private->from[CONSOLE] = share_pipe(guest, false, &console);
    private->from[REPORT] = share_pipe(guest, false, &report);

    g_ptr_array_add(argv, installed_path(QEMU));
    add_option(argv, "-M", "smdk2800");
    add_option(argv, "-nodefaults", "-no-reboot");
    add_option(argv, "-display", "none");
    add_option(argv, "-kernel", "%s", private->path);
    add_option(argv, "-chardev", "file,id=console,path=%s,input-path=%s",
               console, input);
    add_option(argv, "-chardev", "file,id=report,path=%s", report);
    add_option(argv, "-serial", "chardev:console");
    add_option(argv, "-serial", "chardev:report");
    if (!icount) {
        add_option(argv, "-icount", "shift=%d", DEFAULT_SHIFT);
    }

    /* QEMU merges these. Sleeping for real would make runs differ. */
    if (!icount || (!strstr(icount, "sleep") && !strstr(icount, "auto") &&
                    !strstr(icount, "align"))) {
        add_option(argv, "-icount", "sleep=off");
    }
    if (private->limit_ns) {
        add_word(argv, offsetof(struct irtos_request, magic),
                 IRTOS_REQUEST_MAGIC);
        add_word(argv, offsetof(struct irtos_request, limit_ns),
                 private->limit_ns);
    }
    if (*private->stimulus) {
        g_autofree char *path = NULL;

        close(guest_share_file(guest, private->stimulus, &path));
        add_option(argv, "-M", "stimulus=%s", path);
    }
    g_ptr_array_extend_and_steal(argv, g_steal_pointer(&guest->arguments));
    for (char **word = guest_qemu_arguments; word && *word; word++) {
        g_ptr_array_add(argv, g_strdup(*word));
    }
    g_ptr_array_add(argv, NULL);
    return argv;
}

/* QEMU gets no signal from the terminal, and does not outlive us. */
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

static void catch_signal(int number)
{
    caught_signal = number;
}

void guest_start(struct guest *guest)
{
    struct guest_private *private = guest->private;
    g_autoptr(GPtrArray) argv = qemu_command(guest);
    g_autoptr(GError) error = NULL;
    const struct sigaction action = { .sa_handler = catch_signal,
                                      .sa_flags = SA_RESTART };

    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
    g_spawn_async(NULL, (char **)argv->pdata, NULL, G_SPAWN_DO_NOT_REAP_CHILD,
                  prepare_child, private->inherited, &guest->pid, &error);
    fail_on(error);

    for (unsigned i = 0; i < private->inherited->len; i++) {
        close(g_array_index(private->inherited, int, i));
    }
    private->start_us = g_get_monotonic_time();
}

static void show_console(struct guest *guest, const char *bytes, size_t length)
{
    struct guest_private *private = guest->private;
    GString *unshown = private->unshown, *text = guest->console_text;

    g_string_append_len(unshown, bytes, length);

    /* Lines end in LF alone. A CR at the end waits for what follows. */
    size_t kept = 0;

    for (size_t i = 0; i < unshown->len; i++) {
        if (unshown->str[i] != '\r' || unshown->str[i + 1] != '\n') {
            unshown->str[kept++] = unshown->str[i];
        }
    }
    g_string_truncate(unshown, kept);

    size_t held = length && unshown->str[kept - 1] == '\r';

    held += text_append_safe(text, unshown->str, kept - held, "\n\t", length);
    g_string_erase(unshown, 0, kept - held);
    if (guest->console && text->len) {
        progress_clear();
        fwrite(text->str, 1, text->len, guest->console);
        fflush(guest->console);
        guest->console_used = true;
        private->mid_line = text->str[text->len - 1] != '\n';
        g_string_truncate(text, 0);
    }
}

static void read_uart(struct guest *guest, int uart)
{
    int *fd = &guest->private->from[uart];
    char block[BLOCK_BYTES];
    ssize_t length = read(*fd, block, sizeof block);

    if (length <= 0) {
        close(*fd);
        *fd = -1;
    } else if (uart == CONSOLE) {
        show_console(guest, block, length);
    } else {
        decoder_feed(guest->private->decoder, block, length);
    }
}

/* A pipe that polls as writable takes PIPE_BUF bytes without waiting. */
static void forward_input(struct guest *guest)
{
    struct pollfd ends[] = { { STDIN_FILENO, POLLIN, 0 },
                             { guest->private->to_console, POLLOUT, 0 } };
    char block[PIPE_BUF];

    if ((isatty(STDIN_FILENO) && tcgetpgrp(STDIN_FILENO) != getpgrp()) ||
        poll(ends, 2, 0) != 2) {
        return;
    }

    ssize_t length = read(STDIN_FILENO, block, sizeof block);

    guest->forward_input =
        length > 0 && write(ends[1].fd, block, length) == length;
}

static bool read_uarts(struct guest *guest)
{
    const int *from = guest->private->from;
    struct pollfd fds[UARTS] = { { from[CONSOLE], POLLIN, 0 },
                                 { from[REPORT], POLLIN, 0 } };

    if (poll(fds, UARTS, 20) > 0) {
        for (int uart = 0; uart < UARTS; uart++) {
            if (fds[uart].revents) {
                read_uart(guest, uart);
            }
        }
    }
    return from[CONSOLE] >= 0 || from[REPORT] >= 0;
}

bool guest_poll(struct guest *guest)
{
    struct guest_private *private = guest->private;
    const struct snapshot *snapshot = guest->usage.snapshot;

    /* QEMU writes a byte at a time. Waking for each would slow it down. */
    g_usleep(2000);
    if (guest->forward_input) {
        forward_input(guest);
    }
    if (guest->console && !private->mid_line) {
        if (snapshot) {
            progress("%.1f s of guest time",
                     snapshot_seconds(snapshot, snapshot->head.start +
                                                    snapshot->head.elapsed));
        } else if (!guest->forward_input || !guest->console_used) {
            progress("running; Ctrl-C stops");
        }
    }
    private->silent = !guest->may_be_silent && !private->decoder->packets &&
                      g_get_monotonic_time() - private->start_us >
                          SILENCE_SECONDS * G_USEC_PER_SEC;
    guest->signal = caught_signal;
    return read_uarts(guest) && !guest->signal && !private->silent;
}

static void find_places(struct guest *guest)
{
    struct usage *usage = &guest->usage;

    /* A return address is just past its call, and odd in Thumb code. */
    if (usage->snapshot && usage->snapshot->head.masked_counts) {
        usage->masked_place = symbols_place(
            guest->symbols, (usage->snapshot->head.masked_address & ~1U) - 2);
    }
    if (usage->fault_cause) {
        usage->fault_place =
            symbols_place(guest->symbols, usage->fault.address);
    }
}

static int explain(const struct guest *guest, int wait_status, bool killed)
{
    const struct guest_private *private = guest->private;
    const struct usage *usage = &guest->usage;

    if (guest->signal) {
        if (guest->signal != SIGPIPE) {
            warn("interrupted");
        }
        return EXIT_SIGNAL + guest->signal;
    }
    if (WIFSIGNALED(wait_status) && !killed) {
        warn("QEMU was killed: %s", g_strsignal(WTERMSIG(wait_status)));
        return EXIT_FAILED;
    }
    if (WIFEXITED(wait_status) && WEXITSTATUS(wait_status)) {
        warn("QEMU failed; its reason is above");
        return private->decoder->packets ? EXIT_FAILED : EXIT_BAD_INPUT;
    }
    if (usage->exited) {
        return show_ending(usage);
    }
    if (guest->may_be_silent || (killed && !private->silent)) {
        return EXIT_OK;
    }
    if (private->decoder->newer_version && !private->decoder->packets) {
        warn("%s reports in format %u; upgrade irtos", private->path,
             private->decoder->newer_version);
    } else if (!private->decoder->packets) {
        warn("%s never reported on UART 1%s: %s", private->path,
             private->silent ? " in " G_STRINGIFY(SILENCE_SECONDS) " s" : "",
             guest_is_irtos(guest) ? "it did not reach MK_Start()"
                                   : "it does not seem to be built on iRTOS");
    } else {
        warn("%s never sent its last report: it reset the chip by itself, or "
             "hung with interrupts off",
             private->path);
    }
    return EXIT_FAILED;
}

int guest_finish(struct guest *guest)
{
    struct guest_private *private = guest->private;
    bool killed = private->from[CONSOLE] >= 0 || private->from[REPORT] >= 0;
    int wait_status = 0;

    if (killed) {
        kill(guest->pid, SIGKILL);
    }
    while (read_uarts(guest)) {
    }
    waitpid(guest->pid, &wait_status, 0);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    signal(SIGHUP, SIG_DFL);
    signal(SIGPIPE, SIG_DFL);

    show_console(guest, "", 0);
    if (private->mid_line) {
        fputc('\n', guest->console);
    }
    progress_clear();

    /* A packet that we cut off ourselves is no damage. */
    if (!killed) {
        decoder_finish(private->decoder);
    }
    guest->usage.losses = private->decoder->losses;
    find_places(guest);
    if (guest->recorder) {
        recorder_close(guest->recorder, &guest->usage);
    }

    /* Nothing is missing from a run that was not bound to report its end. */
    if (guest->usage.exited ||
        (private->decoder->packets && !guest->may_be_silent)) {
        show_losses(&guest->usage);
    }
    return explain(guest, wait_status, killed);
}

int guest_run(struct guest *guest)
{
    guest_start(guest);
    while (guest_poll(guest)) {
    }
    return guest_finish(guest);
}

char *guest_qemu_version(void)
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
