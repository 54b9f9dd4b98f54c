/* SPDX-License-Identifier: MIT */
/*
 * Running a guest in QEMU, and listening to its console, reports and observer.
 */
#include "guest.h"

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "choice.h"
#include "frames.h"
#include "image.h"
#include "outcome.h"
#include "settings.h"
#include "signals.h"
#include "stimulus.h"

/* Guest time past --for, before the observer stops a kernel that has not. */
#define GRACE_NS 600000000

/* For QEMU to end when it is asked to. */
#define PATIENCE_US (2L * G_USEC_PER_SEC)

#define BLOCK_BYTES 65536
#define PIPE_BYTES (1 << 20)

enum {
    OBSERVER, /* first, as reading a report may empty this pipe */
    CONSOLE,
    REPORT,
    PIPES
};

static void take_packet(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    guest->reported = true;
    if (guest->translator && translator_old_format(guest->translator)) {
        guest->usage.old_format = translator_old_format(guest->translator);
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

        translator_feed(guest->translator, block, length);
        left -= (int)length;
    }
}

void guest_catch_up(struct guest *guest)
{
    read_observer(guest);
}

/* What the observer saw before the kernel sent `packet` is in its pipe. */
static void take_report(void *data, const struct packet *packet)
{
    struct guest *guest = data;

    if (packet->header->stream_id == IRTOS_STREAM_REPORT || packet->new_run) {
        read_observer(guest);
    }
    translator_take_packet(guest->translator, packet);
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
    if (board->has_probe) {
        uint32_t rtt = 0;

        symbols_find(guest->symbols, "_SEGGER_RTT", &rtt, NULL);
        qemu_add_option(qemu, "-M", "probe=on,rtt=%u", rtt);
    }
    if (board->report_line) {
        qemu_add_option(qemu, "-serial", "chardev:report");
    }
}

bool guest_is_program(const char *path)
{
    if (symbols_is_elf(path)) {
        return true;
    }

    /* With --elf, any file may be an image, but for a damaged capture. */
    bool is_image = program_is_image(path);

    return (is_image || settings_elf) && !recording_is_one(path, !is_image);
}

/* Whether the file has the packets' magic, or is text that may spell it. */
static bool may_hold_reporter(const char *path)
{
    const uint32_t magic = GUINT32_TO_LE(IRTOS_PACKET_MAGIC);
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    const char *bytes = file ? g_mapped_file_get_contents(file) : NULL;

    return !bytes ||
           (!symbols_is_elf(path) && (*bytes == ':' || *bytes == 'S')) ||
           memmem(bytes, g_mapped_file_get_length(file), &magic, sizeof magic);
}

/* Also sets `board`. */
static void load_program(struct guest *guest)
{
    const struct board *given = settings_board();
    bool is_image = !symbols_is_elf(guest->path) &&
                    (settings_elf || program_is_image(guest->path));
    g_autoptr(GError) error = NULL;

    guest->symbols_path = settings_elf || is_image ? settings_elf : guest->path;
    guest->symbols = guest->symbols_path
                         ? symbols_open(guest->symbols_path, &error)
                         : symbols_none();
    fail_on(error);
    program_read(&guest->program, guest->path, guest->symbols, given);
    board = choice_make(&guest->program, given);
    qemu_add_option(&guest->qemu, "-M", "%s", board->machine);
    image_load(&guest->qemu, &guest->program);
    exceptions_begin(guest->symbols, guest->program.table.data,
                     guest->program.table.bytes);
    guest->firmware = (struct firmware){
        .symbols = guest->symbols,
        .path = guest->path,
        .current_task = settings_current_task,
        .idle_task = settings_idle_task,
        .may_load_more = settings_flash ||
                         settings_qemu_has("file=|^--?(kernel|bios|pflash)$") ||
                         (board->report_line && may_hold_reporter(guest->path)),
    };
    kernels_find(&guest->firmware);
}

struct guest *guest_new(const char *path)
{
    struct guest *guest = g_new0(struct guest, 1);
    struct qemu *qemu = &guest->qemu;

    guest->path = path;
    guest->wakes_poll = -1;
    guest->reports = decoder_new(take_report, guest);
    guest->decoder = decoder_new(take_packet, guest);
    guest->observer = g_string_new(NULL);

    qemu_init(qemu);
    qemu_add_flag(qemu, "-nodefaults");
    qemu_add_flag(qemu, "-no-reboot");
    qemu_add_option(qemu, "-display", "none");
    load_program(guest);
    board_add_taps(guest->observer);
    guest->usage.symbols = guest->symbols;
    guest->usage.time = settings_time();
    guest->usage.board_name = g_strdup(board->machine);
    if (guest_reports(guest) != KERNEL_REPORTS_PERHAPS) {
        guest->usage.kernel_name = g_strdup(guest->firmware.kernel->name);
    }
    connect_uarts(guest);
    settings_apply(qemu, &guest->program, &guest->firmware);
    return guest;
}

static void share_with_observer(struct guest *guest, const char *key,
                                const void *bytes, size_t length)
{
    g_autofree char *path = NULL;

    qemu_share_input(&guest->qemu, bytes, length, &path);
    g_string_append_printf(guest->observer, ",%s=%s", key, path);
}

/* Whether the user's arguments let a debugger or the wall clock hold QEMU. */
static bool qemu_may_wait(void)
{
    return settings_qemu_has("^--?(s|S|gdb|monitor|qmp|mon)$|"
                             "(sleep|align)=(on|yes|true)");
}

static void add_translator(struct guest *guest)
{
    const struct firmware *firmware = &guest->firmware;
    g_autofree char *events = NULL;
    const GArray *frames = guest->frames = frames_read(firmware);

    guest->usage.frames = frames;
    guest->from[OBSERVER] = qemu_share_pipe(&guest->qemu, false, &events);
    fcntl(guest->from[OBSERVER], F_SETPIPE_SZ, PIPE_BYTES);
    g_string_append_printf(guest->observer, ",events=%s%s", events,
                           firmware->options->str);
    share_with_observer(guest, "frames", frames->data,
                        frames->len * sizeof(struct frame_row));
    if (firmware->watches) {
        share_with_observer(guest, "watches", firmware->watches->data,
                            firmware->watches->len * sizeof(struct watch_rule));
    }
    if (firmware->probes) {
        share_with_observer(guest, "probes", firmware->probes,
                            strlen(firmware->probes));
    }
    if (settings_limit_ns()) {
        g_string_append_printf(guest->observer, ",limit=%" PRIu64 ":%d",
                               settings_limit_ns() + GRACE_NS,
                               STIMULUS_STOP_STATUS);
    }
    outcome_add_options(firmware, !guest->has_debugger && !qemu_may_wait(),
                        guest->observer);
    qemu_add_observer(&guest->qemu, guest->observer->str);
    guest->translator = translator_new(&(struct translator_settings){
        .source = firmware->events,
        .source_data = firmware->source_data,
        .symbols = guest->symbols,
        .decoder = guest->decoder,
        .prefers_own_trace = settings_trace_is_observers(),
        .limit_ns = settings_limit_ns(),
    });
}

void guest_start(struct guest *guest)
{
    add_translator(guest);

    /* Last, so that the user's arguments override those of irtos. */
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
        translator_feed(guest->translator, block, length);
        read_observer(guest);
    } else if (pipe == REPORT && guest_reports(guest) != KERNEL_REPORTS_NEVER) {
        decoder_feed(guest->reports, block, length);
    }
}

static bool read_pipes(struct guest *guest)
{
    struct pollfd fds[PIPES + 1] = { [PIPES] = { guest->wakes_poll, POLLIN } };
    bool open = false;

    for (int pipe = 0; pipe < PIPES; pipe++) {
        fds[pipe] = (struct pollfd){ guest->from[pipe], POLLIN, 0 };
    }
    poll(fds, G_N_ELEMENTS(fds), 20);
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
                     (double)(snapshot_end_counts(&snapshot->head)) /
                         snapshot->timer_hz);
        } else if (!guest->console.forward_input || !guest->console.used) {
            progress("running; Ctrl-C stops");
        }
    }
    guest->silent = !guest->may_be_silent &&
                    guest_reports(guest) != KERNEL_REPORTS_NEVER &&
                    !guest->reported &&
                    g_get_monotonic_time() - guest->start_us >
                        SILENCE_SECONDS * G_USEC_PER_SEC;
    guest->signal = signals_caught();
    return read_pipes(guest) && !guest->signal && !guest->silent;
}

/*
 * At SIGURG the observer ends QEMU at its next poll, and says where the guest
 * was. SIGTERM does the same even if nothing runs, but QEMU makes a remark.
 * Returns whether the guest ran too little to get to a poll.
 */
static bool end_qemu(struct guest *guest)
{
    static const int requests[] = { SIGURG, SIGTERM };
    bool ran_nothing = false;

    kill(guest->qemu.pid, SIGCONT);
    for (size_t i = 0;
         (guest->signal || guest->silent) && i < G_N_ELEMENTS(requests); i++) {
        gint64 deadline_us = g_get_monotonic_time() + PATIENCE_US;

        kill(guest->qemu.pid, requests[i]);
        while (read_pipes(guest) && g_get_monotonic_time() < deadline_us) {
        }
        ran_nothing |= !i && guest->from[CONSOLE] >= 0;
    }
    kill(guest->qemu.pid, SIGKILL);
    return ran_nothing;
}

int guest_finish(struct guest *guest)
{
    struct usage *usage = &guest->usage;
    struct outcome outcome = {
        .path = guest->path,
        .signal = guest->signal,
        .ended_by_us = guest->from[CONSOLE] >= 0 || guest->from[REPORT] >= 0,
        .may_be_silent = guest->may_be_silent,
        .must_not_fault = guest->must_not_fault,
        .gave_up = guest->silent,
        .kernel = guest->firmware.kernel,
        .frames = guest->frames,
    };
    struct irtos_exit ending;

    if (outcome.ended_by_us) {
        /* Unless the guest was silent, the caller has seen enough. */
        outcome.may_be_silent |= !guest->signal && !guest->silent;
        outcome.ran_nothing = end_qemu(guest) && !qemu_may_wait();
    }
    outcome.was_stopped =
        guest->signal ||
        (outcome.ended_by_us && !guest->may_be_silent && !guest->silent);
    while (read_pipes(guest)) {
    }
    waitpid(guest->qemu.pid, &outcome.wait_status, 0);
    signals_release();
    console_finish(&guest->console);
    progress_clear();

    /* A packet that we or a reset cut off is no damage. */
    if (!outcome.ended_by_us && (usage->exited || !guest->firmware.probes)) {
        decoder_finish(guest->reports);
    }
    translator_conclude(guest->translator, &outcome.final);
    translator_finish(g_steal_pointer(&guest->translator), outcome.final.fault,
                      outcome_observed_ending(&outcome, &ending) ? &ending
                                                                 : NULL);
    usage->losses = guest->reports->losses;
    outcome.reported = guest->reported;
    outcome.newer_version = guest->reports->newer_version;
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
