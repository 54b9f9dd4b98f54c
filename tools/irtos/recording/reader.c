/* SPDX-License-Identifier: MIT */
/* Reading recordings. */
#include "recording.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "capture.h"

const char *const recording_streams[] = {
    [IRTOS_STREAM_REPORT] = "report",
    [IRTOS_STREAM_TRACE] = "trace",
};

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

#define MAX_KEPT_BYTES (1 << 30)

static void read_file(const char *path, struct decoder *decoder,
                      bool is_capture)
{
    FILE *file = g_str_equal(path, "-") ? stdin : fopen(path, "rb");
    g_autofree uint8_t *block = g_malloc(CAPTURE_SAMPLE_BYTES);
    size_t length = file ? fread(block, 1, CAPTURE_SAMPLE_BYTES, file) : 0;
    struct capture *capture =
        capture_new(decoder, block, is_capture ? length : 0);

    for (uint64_t total = 0;
         length && (decoder->packets || total < MAX_LEAD_IN_BYTES);
         length = ferror(file) || feof(file)
                      ? 0
                      : fread(block, 1, CAPTURE_SAMPLE_BYTES, file)) {
        capture_feed(capture, block, length);
        total += length;
        progress("read %.0f MB", total / 1e6);
    }
    if (!file || ferror(file)) {
        fail(EXIT_BAD_INPUT, "%s: %s", path, g_strerror(errno));
    }
    fclose(file);
    decoder->losses.repair = capture_finish(capture);
    decoder_finish(decoder);
    progress_clear();
}

static void read_directory(const char *directory, struct decoder *decoder,
                           struct usage *usage)
{
    for (size_t i = 0; i < RECORDING_STREAMS; i++) {
        g_autofree char *path =
            g_build_filename(directory, recording_streams[i], NULL);

        if (g_file_test(path, G_FILE_TEST_EXISTS)) {
            read_file(path, decoder, false);
        }
    }
    usage->board_name = usage->board_name ?: g_strdup(board->machine);
    if (usage->parts.has_begin || usage->parts.has_end) {
        return;
    }
    if (usage->old_format) {
        old_notes_read(usage, directory);
    } else {
        usage->missing = "its report is cut short";
    }
}

void recording_read(const char *path, struct usage *usage,
                    packet_handler *handler, void *data)
{
    struct reader reader = { usage, handler, data };
    g_autofree struct decoder *decoder = decoder_new(take_packet, &reader);

    /* Recordings had no name for the board while there was only one. */
    board = boards[0];
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        read_directory(path, decoder, usage);
    } else {
        read_file(path, decoder, true);
    }
    if (!decoder->packets && symbols_is_elf(path)) {
        fail(EXIT_BAD_INPUT,
             "%s is a program, not a recording. Make one with irtos run "
             "--record",
             path);
    }
    if (!decoder->packets && decoder->losses.cause) {
        fail(EXIT_BAD_INPUT, "%s has no whole packet: %s", path,
             decoder->losses.cause);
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
    usage_find_locations(usage);
    usage_conclude(usage, false);
    hang_find_unnoted(usage);
}

static bool is_stream(const char *path)
{
    return g_str_equal(path, "-") ||
           (g_file_test(path, G_FILE_TEST_EXISTS) &&
            !g_file_test(path, G_FILE_TEST_IS_DIR | G_FILE_TEST_IS_REGULAR));
}

static void ignore_packet(void *data, const struct packet *packet)
{
}

bool recording_is_one(const char *path, bool even_spoilt)
{
    if (is_stream(path) || g_file_test(path, G_FILE_TEST_IS_DIR)) {
        return true;
    }

    FILE *file = fopen(path, "rb");
    g_autofree uint8_t *block = g_malloc(CAPTURE_SAMPLE_BYTES);
    g_autofree struct decoder *decoder = decoder_new(ignore_packet, NULL);
    size_t length = file ? fread(block, 1, CAPTURE_SAMPLE_BYTES, file) : 0;
    struct capture *capture = capture_new(decoder, block, length);

    capture_feed(capture, block, length);
    capture_finish(capture);
    if (file) {
        fclose(file);
    }
    return decoder->packets || (even_spoilt && decoder->losses.cause);
}

char *recording_keep(const char *path)
{
    if (!is_stream(path)) {
        return g_strdup(path);
    }

    /* The copy has no name, and lasts as long as we do. */
    static FILE *copy;
    int from = g_str_equal(path, "-") ? STDIN_FILENO : open(path, O_RDONLY);
    char block[BUFSIZ];
    ssize_t length = -1;

    copy = tmpfile();
    for (uint64_t total = 0; from >= 0 && copy &&
                             (length = read(from, block, sizeof block)) > 0 &&
                             fwrite(block, length, 1, copy);) {
        if ((total += length) > MAX_KEPT_BYTES) {
            fail(EXIT_BAD_INPUT, "%s is over 1 GiB; save it to a file", path);
        }
    }
    if (length || fflush(copy)) {
        fail(EXIT_BAD_INPUT, "cannot keep a copy of %s: %s", path,
             g_strerror(errno));
    }
    return g_strdup_printf("/dev/fd/%d", fileno(copy));
}
