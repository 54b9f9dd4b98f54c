/* SPDX-License-Identifier: MIT */
/* Running a guest in QEMU, and listening to its two UARTs. */
#include "guest.h"

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "foreign.h"
#include "image.h"
#include "outcome.h"
#include "probes.h"
#include "settings.h"
#include "signals.h"
#include "stimulus.h"
#include "taps.h"

/* Guest time past --for, before the observer stops a kernel that has not. */
#define GRACE_NS 600000000

/* For QEMU to end when it is asked to. */
#define PATIENCE_US (2L * G_USEC_PER_SEC)

#define BLOCK_BYTES 65536
#define PIPE_BYTES (1 << 20)

enum {
    OBSERVER, /* first, as reading UART 1 may empty it */
    CONSOLE,
    REPORT,
    PIPES
};

static void take_packet(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    guest->reported = true;
    if (guest->witness && witness_old_format(guest->witness)) {
        guest->usage.old_format = witness_old_format(guest->witness);
    }
    if (guest->recorder && packet->new_run) {
        usage_conclude(&guest->usage, true);
        recorder_close(guest->recorder, &guest->usage);
        fail(EXIT_FAILED,
             "the guest started again; the recording holds its first run");
    }
    if (guest->recorder) {
        recorder_add(guest->recorder, &guest->usage, packet);
    }
    usage_take_packet(&guest->usage, packet);
    if (guest->listener) {
        guest->listener(guest->listener_data, packet);
    }
}

/* Returns how many bytes came. */
static size_t read_some(int *fd, char block[BLOCK_BYTES])
{
    ssize_t length = read(*fd, block, BLOCK_BYTES);

    if (length <= 0) {
        close(*fd);
        *fd = -1;
    }
    return MAX(length, 0);
}

/* All that is in the pipe now, and no more, as more may never stop coming. */
static void read_observer(struct guest *guest)
{
    int *fd = &guest->from[OBSERVER], left = 0;
    char block[BLOCK_BYTES];

    for (ioctl(*fd, FIONREAD, &left); left > 0 && *fd >= 0;) {
        size_t length = read_some(fd, block);

        witness_feed(guest->witness, block, length);
        left -= (int)length;
    }
}

/* What the observer saw before the kernel sent this is in its pipe by now. */
static void take_from_uart(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    if (packet->header->stream_id == IRTOS_STREAM_REPORT || packet->new_run) {
        read_observer(guest);
    }
    witness_take_packet(guest->witness, packet);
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
    if (symbols_is_elf(path)) {
        return true;
    }

    /* With --elf, any file may be an image, but for a damaged capture. */
    bool is_image = image_is_one(path);

    return (is_image || settings_elf) && !recording_is_one(path, !is_image);
}

static void load_program(struct guest *guest)
{
    bool is_image = !symbols_is_elf(guest->path) &&
                    (settings_elf || image_is_one(guest->path));
    g_autoptr(GError) error = NULL;

    guest->symbols_path = settings_elf || is_image ? settings_elf : guest->path;
    guest->symbols = guest->symbols_path
                         ? symbols_open(guest->symbols_path, &error)
                         : symbols_none();
    fail_on(error);
    image_load(&guest->qemu, guest->path, guest->symbols);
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
    guest->uart = decoder_new(take_from_uart, guest);
    guest->decoder = decoder_new(take_packet, guest);
    guest->observer = g_string_new(NULL);
    taps_add_options(guest->observer);

    qemu_init(qemu);
    qemu_add_option(qemu, "-M", "smdk2800");
    qemu_add_flag(qemu, "-nodefaults");
    qemu_add_flag(qemu, "-no-reboot");
    qemu_add_option(qemu, "-display", "none");
    load_program(guest);
    guest->usage.symbols = guest->symbols;
    connect_uarts(guest);

    /* A program without symbols may have the kernel in it too. */
    settings_apply(qemu, guest_is_irtos(guest) ||
                             !symbols_functions(guest->symbols)->len);
    return guest;
}

static void share_with_observer(struct guest *guest, const char *key,
                                const void *bytes, size_t length)
{
    g_autofree char *path = NULL;

    qemu_share_input(&guest->qemu, bytes, length, &path);
    g_string_append_printf(guest->observer, ",%s=%s", key, path);
}

static void add_witness(struct guest *guest)
{
    g_autofree char *events = NULL, *probes = probes_list(guest->symbols);
    const GArray *frames = guest->frames = frames_read(guest->symbols);

    guest->from[OBSERVER] = qemu_share_pipe(&guest->qemu, false, &events);
    fcntl(guest->from[OBSERVER], F_SETPIPE_SZ, PIPE_BYTES);
    g_string_append_printf(guest->observer, ",events=%s%s", events,
                           guest->foreign ?: "");
    share_with_observer(guest, "frames", frames->data,
                        frames->len * sizeof(struct frame_row));
    if (probes && !guest->foreign) {
        share_with_observer(guest, "probes", probes, strlen(probes));
        guest->has_probes = true;
    }
    if (settings_limit_ns()) {
        g_string_append_printf(guest->observer, ",limit=%" PRIu64 ":%d",
                               settings_limit_ns() + GRACE_NS,
                               STIMULUS_STOP_STATUS);
    }
    qemu_add_observer(&guest->qemu, guest->observer->str);
    guest->witness = witness_new(&(struct witness_settings){
        .symbols = guest->symbols,
        .decoder = guest->decoder,
        .is_foreign = guest->foreign,
        .prefers_own_trace = settings_trace_is_observers(),
        .limit_ns = settings_limit_ns(),
    });
}

void guest_start(struct guest *guest)
{
    add_witness(guest);

    /* Last, so that they override ours. */
    for (char **word = settings_qemu_arguments; word && *word; word++) {
        qemu_add_flag(&guest->qemu, *word);
    }
    signals_catch();
    qemu_start(&guest->qemu);
    guest->start_us = g_get_monotonic_time();
}

static void read_pipe(struct guest *guest, int pipe)
{
    char block[BLOCK_BYTES];
    size_t length = read_some(&guest->from[pipe], block);

    if (pipe == CONSOLE) {
        console_take(&guest->console, block, length);
    } else if (pipe == OBSERVER && length) {
        witness_feed(guest->witness, block, length);
        read_observer(guest);
    } else if (pipe == REPORT && !guest->foreign) {
        decoder_feed(guest->uart, block, length);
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
    g_usleep(2000);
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
    guest->silent = !guest->may_be_silent && !guest->foreign &&
                    !guest->reported &&
                    g_get_monotonic_time() - guest->start_us >
                        SILENCE_SECONDS * G_USEC_PER_SEC;
    guest->signal = signals_caught();
    return read_pipes(guest) && !guest->signal && !guest->silent;
}

/*
 * With the first signal the observer ends QEMU at its next look, and says where
 * the guest was. With the second it can do that even if nothing runs, but QEMU
 * makes a remark.
 */
static void end_qemu(struct guest *guest)
{
    static const int requests[] = { SIGURG, SIGTERM };

    kill(guest->qemu.pid, SIGCONT);
    for (size_t i = 0;
         (guest->signal || guest->silent) && i < G_N_ELEMENTS(requests); i++) {
        gint64 deadline_us = g_get_monotonic_time() + PATIENCE_US;

        kill(guest->qemu.pid, requests[i]);
        while (read_pipes(guest) && g_get_monotonic_time() < deadline_us) {
        }
    }
    kill(guest->qemu.pid, SIGKILL);
}

int guest_finish(struct guest *guest)
{
    struct usage *usage = &guest->usage;
    struct outcome outcome = {
        .path = guest->path,
        .signal = guest->signal,
        .ended_by_us = guest->from[CONSOLE] >= 0 || guest->from[REPORT] >= 0,
        .may_be_silent = guest->may_be_silent,
        .must_not_abort = guest->must_not_abort,
        .gave_up = guest->silent,
        .is_irtos = guest_is_irtos(guest),
        .is_foreign = guest->foreign,
        .frames = guest->frames,
    };
    struct irtos_exit ending;

    if (outcome.ended_by_us) {
        /* Unless we gave up on it, the caller has seen enough. */
        outcome.may_be_silent |= !guest->signal && !guest->silent;
        end_qemu(guest);
    }
    while (read_pipes(guest)) {
    }
    waitpid(guest->qemu.pid, &outcome.wait_status, 0);
    signals_release();
    console_finish(&guest->console);
    progress_clear();

    /* A packet that we or a reset cut off is no damage. */
    if (!outcome.ended_by_us && (usage->exited || !guest->has_probes)) {
        decoder_finish(guest->uart);
    }
    witness_look(guest->witness, &outcome.sight);
    witness_finish(g_steal_pointer(&guest->witness), outcome.sight.abort,
                   outcome_foreign_ending(&outcome, &ending) ? &ending : NULL);
    usage->losses = guest->uart->losses;
    outcome.reported = guest->reported;
    outcome.newer_version = guest->uart->newer_version;
    outcome_conclude(&outcome, usage);
    if (guest->recorder) {
        recorder_close(guest->recorder, usage);
    }

    /* Nothing is missing from a run that was not bound to report its end. */
    if (usage->exited || (guest->reported && !outcome.may_be_silent)) {
        usage_warn_losses(usage);
    }
    return outcome_explain(&outcome, usage);
}

int guest_run(struct guest *guest)
{
    guest_start(guest);
    while (guest_poll(guest)) {
    }
    return guest_finish(guest);
}
