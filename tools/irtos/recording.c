/* SPDX-License-Identifier: MIT */
/* Writing and reading recordings. */
#include "recording.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"

#define METADATA "metadata"

/* CTF readers pass over hidden files. */
#define PLACES ".places"

static const char *const stream_names[] = {
    [IRTOS_STREAM_REPORT] = "report",
    [IRTOS_STREAM_TRACE] = "trace",
};

struct recorder {
    char *directory;
    int streams[G_N_ELEMENTS(stream_names)];
    bool started;
};

static G_GNUC_NORETURN void cannot_write(const struct recorder *recorder)
{
    fail(EXIT_BAD_INPUT, "cannot write the recording %s: %s",
         recorder->directory, g_strerror(errno));
}

static int create(const struct recorder *recorder, const char *name)
{
    g_autofree char *path = g_build_filename(recorder->directory, name, NULL);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (fd < 0) {
        cannot_write(recorder);
    }
    return fd;
}

/* What cannot be written whole is taken back, so the rest stays readable. */
static void append(const struct recorder *recorder, int fd, const void *bytes,
                   size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t part = write(fd, (const char *)bytes + done, length - done);
        int cause = errno;

        if (part < 0 && cause != EINTR) {
            if (!ftruncate(fd, lseek(fd, 0, SEEK_CUR) - done)) {
                errno = cause;
            }
            cannot_write(recorder);
        }
        done += MAX(part, 0);
    }
}

static void write_file(const struct recorder *recorder, const char *name,
                       const char *text)
{
    int fd = create(recorder, name);

    append(recorder, fd, text, strlen(text));
    if (close(fd)) {
        cannot_write(recorder);
    }
}

static void make_room(const char *directory, bool replace)
{
    const char *const ours[] = { METADATA, PLACES, stream_names[0],
                                 stream_names[1], NULL };
    g_autoptr(GDir) listing = g_dir_open(directory, 0, NULL);

    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        if (!g_strv_contains(ours, name)) {
            fail(EXIT_BAD_INPUT,
                 "%s holds %s, which is no part of a recording; name a new "
                 "directory",
                 directory, name);
        }
        if (!replace) {
            fail(EXIT_BAD_INPUT,
                 "%s holds an earlier recording; name a new directory, or "
                 "replace it with --force",
                 directory);
        }
    }
    for (const char *const *name = ours; replace && *name; name++) {
        g_autofree char *path = g_build_filename(directory, *name, NULL);

        unlink(path);
    }
}

struct recorder *recorder_open(const char *directory, bool replace)
{
    struct recorder *recorder = g_new0(struct recorder, 1);

    recorder->directory = g_strdup(directory);
    make_room(directory, replace);
    if (g_mkdir_with_parents(directory, 0777)) {
        cannot_write(recorder);
    }
    return recorder;
}

void recorder_add(struct recorder *recorder, const struct packet *packet)
{
    if (packet->new_run) {
        fail(EXIT_FAILED, "the guest started again; %s holds its first run",
             recorder->directory);
    }
    if (!recorder->started) {
        g_autofree char *metadata = ctf_metadata(packet->header->timer_hz);

        write_file(recorder, METADATA, metadata);
        for (size_t i = 0; i < G_N_ELEMENTS(stream_names); i++) {
            recorder->streams[i] = create(recorder, stream_names[i]);
        }
        recorder->started = true;
    }
    append(recorder, recorder->streams[packet->header->stream_id],
           packet->header, packet->bytes);
}

void recorder_close(struct recorder *recorder, const struct usage *usage)
{
    g_autoptr(GKeyFile) places = g_key_file_new();

    if (usage->masked_place) {
        g_key_file_set_string(places, "places", "masked", usage->masked_place);
    }
    if (usage->fault_place) {
        g_key_file_set_string(places, "places", "fault", usage->fault_place);
    }
    if (recorder->started) {
        g_autofree char *text = g_key_file_to_data(places, NULL, NULL);

        write_file(recorder, PLACES, text);
        for (size_t i = 0; i < G_N_ELEMENTS(stream_names); i++) {
            if (close(recorder->streams[i])) {
                cannot_write(recorder);
            }
        }
    }
    g_free(recorder->directory);
    g_free(recorder);
}

struct reader {
    struct usage *usage;
    packet_handler *handler;
    void *data;
};

static void take_packet(void *data, const struct packet *packet)
{
    const struct reader *reader = data;

    usage_take_packet(reader->usage, packet);
    if (reader->handler) {
        reader->handler(reader->data, packet);
    }
}

/* Packets are at most 1 KiB, so this much without one is something else. */
#define MAX_LEAD_IN_BYTES (16 << 20)

static void read_file(const char *path, struct decoder *decoder)
{
    FILE *file = fopen(path, "rb");
    char block[32 * 1024];
    uint64_t total = 0;

    for (size_t length; file &&
                        (length = fread(block, 1, sizeof block, file)) &&
                        (decoder->packets || total < MAX_LEAD_IN_BYTES);) {
        decoder_feed(decoder, block, length);
        total += length;
        progress("read %.0f MB", total / 1e6);
    }
    if (!file || ferror(file)) {
        fail(EXIT_BAD_INPUT, "%s: %s", path, g_strerror(errno));
    }
    fclose(file);
    decoder_finish(decoder);
    progress_clear();
}

static void read_directory(const char *directory, struct decoder *decoder,
                           struct usage *usage)
{
    g_autoptr(GKeyFile) places = g_key_file_new();
    g_autofree char *places_path = g_build_filename(directory, PLACES, NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(stream_names); i++) {
        g_autofree char *path =
            g_build_filename(directory, stream_names[i], NULL);

        if (g_file_test(path, G_FILE_TEST_EXISTS)) {
            read_file(path, decoder);
        }
    }
    if (g_key_file_load_from_file(places, places_path, 0, NULL)) {
        usage->masked_place =
            g_key_file_get_string(places, "places", "masked", NULL);
        usage->fault_place =
            g_key_file_get_string(places, "places", "fault", NULL);
    }
}

void recording_read(const char *path, struct usage *usage,
                    packet_handler *handler, void *data)
{
    struct reader reader = { usage, handler, data };
    g_autofree struct decoder *decoder = decoder_new(take_packet, &reader);

    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        read_directory(path, decoder, usage);
    } else {
        read_file(path, decoder);
    }
    if (!decoder->packets && decoder->newer_version) {
        fail(EXIT_BAD_INPUT,
             "%s is in recording format %u, and this irtos reads up to format "
             "%d; upgrade irtos",
             path, decoder->newer_version, IRTOS_FORMAT_VERSION);
    }
    if (!decoder->packets) {
        fail(EXIT_BAD_INPUT,
             "%s is not a recording: it has no whole iRTOS packet. Make one "
             "with irtos run --record",
             path);
    }
    usage->losses = decoder->losses;
}

void recording_need_snapshot(const char *path, const struct usage *usage)
{
    if (!usage->snapshot) {
        fail(EXIT_BAD_INPUT,
             "%s has no whole snapshot. A guest sends one as it ends, and more "
             "if it calls MK_MonitorStart()",
             path);
    }
}
