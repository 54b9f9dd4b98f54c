/* SPDX-License-Identifier: MIT */
/* Running a guest in QEMU, and listening to its two UARTs. */
#include "guest.h"

#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "foreign.h"
#include "image.h"
#include "settings.h"
#include "stimulus.h"

/* A kernel says that it is there as it starts. */
#define SILENCE_SECONDS 10

#define BLOCK_BYTES 65536

enum {
    CONSOLE,
    REPORT,
    OBSERVER,
    PIPES
};

static volatile sig_atomic_t caught_signal;

static void take_packet(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    if (guest->recorder && packet->new_run) {
        usage_conclude(&guest->usage, true);
        recorder_close(guest->recorder, &guest->usage);
        fail(EXIT_FAILED,
             "the guest started again; the recording holds its first run");
    }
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

static void connect_uarts(struct guest *guest)
{
    struct qemu *qemu = &guest->qemu;
    g_autofree char *input = NULL, *console = NULL, *report = NULL;

    console_init(&guest->console, qemu_share_pipe(qemu, true, &input));
    guest->from[CONSOLE] = qemu_share_pipe(qemu, false, &console);
    guest->from[REPORT] = qemu_share_pipe(qemu, false, &report);
    qemu_add_option(qemu, "-chardev", "file,id=console,path=%s,input-path=%s",
                    console, input);
    qemu_add_option(qemu, "-chardev", "file,id=report,path=%s", report);
    qemu_add_option(qemu, "-serial", "chardev:console");
    qemu_add_option(qemu, "-serial", "chardev:report");
}

bool guest_is_program(const char *path)
{
    return symbols_is_elf(path) || settings_elf || image_is_one(path);
}

static void load_program(struct guest *guest)
{
    bool is_image =
        guest_is_program(guest->path) && !symbols_is_elf(guest->path);
    g_autoptr(GError) error = NULL;

    guest->symbols_path = settings_elf || is_image ? settings_elf : guest->path;
    guest->symbols = guest->symbols_path
                         ? symbols_open(guest->symbols_path, &error)
                         : symbols_none();
    fail_on(error);
    if (is_image) {
        image_load(&guest->qemu, guest->path, guest->symbols);
    } else {
        qemu_add_option(&guest->qemu, "-kernel", "%s", guest->path);
    }
    if (!guest_is_irtos(guest)) {
        guest->foreign = foreign_options(guest->symbols, settings_current_task);
    } else if (settings_current_task) {
        fail(EXIT_BAD_INPUT,
             "--current-task is for other kernels, and %s is built on iRTOS",
             guest->path);
    }
}

struct guest *guest_new(const char *path)
{
    struct guest *guest = g_new0(struct guest, 1);
    struct qemu *qemu = &guest->qemu;

    guest->path = path;
    guest->usage.time = settings_time();
    guest->decoder = decoder_new(take_packet, guest);

    qemu_init(qemu);
    qemu_add_option(qemu, "-M", "smdk2800");
    qemu_add_flag(qemu, "-nodefaults");
    qemu_add_flag(qemu, "-no-reboot");
    qemu_add_option(qemu, "-display", "none");
    load_program(guest);
    connect_uarts(guest);

    /* A program without symbols may have the kernel in it too. */
    settings_apply(qemu, guest_is_irtos(guest) ||
                             !symbols_functions(guest->symbols)->len);
    return guest;
}

static void catch_signal(int number)
{
    caught_signal = number;
}

static void handle_signals(void (*handler)(int))
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
    const struct sigaction action = { .sa_handler = handler,
                                      .sa_flags = SA_RESTART };

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        sigaction(numbers[i], &action, NULL);
    }
}

void guest_start(struct guest *guest)
{
    guest->from[OBSERVER] = -1;
    if (guest->foreign && !guest->is_observed) {
        g_autofree char *events = NULL;

        guest->from[OBSERVER] = qemu_share_pipe(&guest->qemu, false, &events);

        g_autofree char *options = g_strdup_printf(",out=/dev/null,events=%s%s",
                                                   events, guest->foreign);

        qemu_add_observer(&guest->qemu, options);
        guest->witness = witness_new(guest->symbols, guest->decoder);
    }

    /* Last, so that they override ours. */
    for (char **word = settings_qemu_arguments; word && *word; word++) {
        qemu_add_flag(&guest->qemu, *word);
    }
    handle_signals(catch_signal);
    qemu_start(&guest->qemu);
    guest->start_us = g_get_monotonic_time();
}

static void read_pipe(struct guest *guest, int pipe)
{
    int *fd = &guest->from[pipe];
    char block[BLOCK_BYTES];
    ssize_t length = read(*fd, block, sizeof block);

    if (length <= 0) {
        close(*fd);
        *fd = -1;
    } else if (pipe == CONSOLE) {
        console_take(&guest->console, block, length);
    } else if (pipe == OBSERVER) {
        witness_feed(guest->witness, block, length);
    } else if (!guest->foreign) {
        decoder_feed(guest->decoder, block, length);
    }
}

static bool read_pipes(struct guest *guest)
{
    struct pollfd fds[PIPES];
    bool open = false;

    for (int pipe = 0; pipe < PIPES; pipe++) {
        fds[pipe] = (struct pollfd){ guest->from[pipe], POLLIN, 0 };
    }
    poll(fds, PIPES, 20);
    for (int pipe = 0; pipe < PIPES; pipe++) {
        if (fds[pipe].revents) {
            read_pipe(guest, pipe);
        }
        open |= guest->from[pipe] >= 0;
    }
    return open;
}

bool guest_poll(struct guest *guest)
{
    const struct snapshot *snapshot = guest->usage.snapshot;

    /* QEMU writes a byte at a time. Waking for each would slow it down. */
    g_usleep(guest->witness ? 100 : 2000);
    console_forward_input(&guest->console);
    if (guest->console.file && !guest->console.mid_line) {
        /* The line where the user types is the terminal's, and not ours. */
        progress_in_title(console_takes_typing(&guest->console));
        if (snapshot) {
            progress("%.1f s of guest time",
                     (double)(snapshot->head.start + snapshot->head.elapsed) /
                         snapshot->timer_hz);
        } else if (!guest->console.forward_input || !guest->console.used) {
            progress("running; Ctrl-C stops");
        }
    }
    guest->silent = !guest->may_be_silent && !guest->witness &&
                    !guest->decoder->packets &&
                    g_get_monotonic_time() - guest->start_us >
                        SILENCE_SECONDS * G_USEC_PER_SEC;
    guest->signal = caught_signal;
    return read_pipes(guest) && !guest->signal && !guest->silent;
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

static void note_silence(struct guest *guest)
{
    if (guest->decoder->newer_version) {
        usage_fail(&guest->usage, "silence",
                   "%s reports in format %u; upgrade irtos", guest->path,
                   guest->decoder->newer_version);
    }
    usage_fail(&guest->usage, "silence", "%s never reported on UART 1%s: %s",
               guest->path,
               guest->silent ? " in " G_STRINGIFY(SILENCE_SECONDS) " s" : "",
               guest_is_irtos(guest)
                   ? "it did not reach MK_Start()"
                   : "it does not seem to be built on iRTOS; for another "
                     "kernel, give --current-task");
}

/* What QEMU's status says, or -1 if a signal ended it. */
static int qemu_status(int wait_status)
{
    return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : -1;
}

static bool qemu_failed(int wait_status)
{
    return qemu_status(wait_status) > 0 &&
           qemu_status(wait_status) != STIMULUS_STOP_STATUS;
}

static void note_failure(struct guest *guest, int wait_status, bool killed)
{
    struct usage *usage = &guest->usage;

    if (guest->signal) {
        return;
    }
    if (WIFSIGNALED(wait_status) && !killed) {
        usage_fail(usage, "qemu", "QEMU was killed: %s",
                   g_strsignal(WTERMSIG(wait_status)));
    } else if (qemu_failed(wait_status)) {
        usage_fail(usage, "qemu", "QEMU failed; its reason is above");
    } else if (usage->exited || guest->may_be_silent) {
        return;
    } else if (guest->foreign) {
        usage_fail(usage, "reset",
                   "the guest reset the chip before the time of --for");
    } else if (!guest->decoder->packets) {
        note_silence(guest);
    } else if (qemu_status(wait_status) == STIMULUS_STOP_STATUS) {
        usage_fail(usage, "hang",
                   "the guest never sent its last report: it hung with "
                   "interrupts off, or in handlers");
    } else {
        usage_fail(usage, "reset",
                   "the guest never sent its last report: it reset the chip by "
                   "itself");
    }
}

/* Other firmware can end only by a reset, which is a failure before --for. */
static char *finish_witness(struct guest *guest, int wait_status)
{
    bool stopped = qemu_status(wait_status) == STIMULUS_STOP_STATUS;

    return witness_finish(g_steal_pointer(&guest->witness),
                          stopped ? settings_limit_ns() : 0,
                          !qemu_status(wait_status) && !settings_limit_ns());
}

static int explain(const struct guest *guest, int wait_status)
{
    int status = usage_warn_ending(&guest->usage);

    if (guest->signal) {
        if (guest->signal != SIGPIPE) {
            warn("interrupted%s",
                 settings_limit_ns()
                     ? ""
                     : "; to end a run with all its figures, give --for TIME");
        }
        return EXIT_SIGNAL + guest->signal;
    }
    return qemu_failed(wait_status) &&
                   (!guest->decoder->packets || guest->foreign)
               ? EXIT_BAD_INPUT
               : status;
}

int guest_finish(struct guest *guest)
{
    bool killed = guest->from[CONSOLE] >= 0 || guest->from[REPORT] >= 0;
    int wait_status = 0;

    if (killed) {
        /* Unless we gave up on it, the caller has seen enough. */
        guest->may_be_silent |= !guest->signal && !guest->silent;
        kill(guest->qemu.pid, SIGKILL);
    }
    while (read_pipes(guest)) {
    }
    waitpid(guest->qemu.pid, &wait_status, 0);
    handle_signals(SIG_DFL);

    console_finish(&guest->console);
    progress_clear();

    g_autofree char *hang =
        guest->witness ? finish_witness(guest, wait_status) : NULL;

    /* A packet that we cut off ourselves is no damage. */
    if (!killed) {
        decoder_finish(guest->decoder);
    }
    guest->usage.losses = guest->decoder->losses;
    find_places(guest);
    usage_conclude(&guest->usage, false);
    if (hang) {
        usage_fail(&guest->usage, "hang", "%s", hang);
    }
    note_failure(guest, wait_status, killed);
    if (guest->recorder) {
        recorder_close(guest->recorder, &guest->usage);
    }

    /* Nothing is missing from a run that was not bound to report its end. */
    if (guest->usage.exited ||
        (guest->decoder->packets && !guest->may_be_silent)) {
        usage_warn_losses(&guest->usage);
    }
    return explain(guest, wait_status);
}

int guest_run(struct guest *guest)
{
    guest_start(guest);
    while (guest_poll(guest)) {
    }
    return guest_finish(guest);
}
