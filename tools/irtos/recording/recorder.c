/* SPDX-License-Identifier: MIT */
/* Writing a recording as its packets come. */
#include "recording.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "notes.h"

/*
 * Looking an address up is slow. The addresses left out were seldom seen
 * running.
 */
#define MAX_PLACES 2000
#define WEIGHT_OF_A_CALL (1U << 30)

struct recorder {
    GHashTable *addresses; /* how often the trace has each */
    enum irtos_event_id last_id;
    char *directory;
    int streams[RECORDING_STREAMS];
    bool has_earlier;
    bool started;
    uint64_t packets[RECORDING_STREAMS];

    /* The recorder's own packets take numbers in the report too. */
    struct encoder notes;
    uint32_t renumbering;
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

static char **file_names(void)
{
    const char *names[] = { RECORDING_METADATA,   RECORDING_OLD_NOTES,
                            RECORDING_PROFILE,    recording_streams[0],
                            recording_streams[1], NULL };

    return g_strdupv((char **)names);
}

/* Returns whether it holds a recording. */
static bool need_room(const char *directory, bool replace)
{
    g_auto(GStrv) ours = file_names();
    g_autoptr(GDir) listing = g_dir_open(directory, 0, NULL);
    bool found = false;

    for (const char *name; listing && (name = g_dir_read_name(listing));
         found = true) {
        if (!g_strv_contains((const char *const *)ours, name)) {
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
    return found;
}

static void remove_earlier(const char *directory)
{
    g_auto(GStrv) ours = file_names();

    for (char **name = ours; *name; name++) {
        g_autofree char *path = g_build_filename(directory, *name, NULL);

        unlink(path);
    }
}

struct recorder *recorder_open(const char *directory, bool replace)
{
    struct recorder *recorder = g_new0(struct recorder, 1);

    recorder->directory = g_strdup(directory);
    recorder->addresses = g_hash_table_new(NULL, NULL);
    recorder->has_earlier = need_room(directory, replace);
    if (g_mkdir_with_parents(directory, 0777)) {
        cannot_write(recorder);
    }
    return recorder;
}

static void count_address(struct recorder *recorder, uint32_t address,
                          bool is_sample)
{
    void *key = GUINT_TO_POINTER(address);
    unsigned count =
        GPOINTER_TO_UINT(g_hash_table_lookup(recorder->addresses, key));

    g_hash_table_insert(recorder->addresses, key,
                        GUINT_TO_POINTER(is_sample
                                             ? MIN(count + 1, WEIGHT_OF_A_CALL)
                                             : WEIGHT_OF_A_CALL));
}

static void write_packet(struct recorder *recorder,
                         const struct irtos_packet_header *header)
{
    append(recorder, recorder->streams[header->stream_id], header,
           packet_bytes(header));
    recorder->packets[header->stream_id]++;
}

static void write_note(void *recorder, const struct packet *packet)
{
    write_packet(recorder, packet->header);
}

static void write_report(struct recorder *recorder,
                         const struct irtos_packet_header *header)
{
    g_autofree struct irtos_packet_header *copy =
        g_memdup2(header, packet_bytes(header));

    copy->packet_seq_num += recorder->renumbering;
    packet_seal(copy, copy->content_size / 8);
    write_packet(recorder, copy);
    recorder->notes.packets = copy->packet_seq_num + 1;
    recorder->notes.discarded = copy->events_discarded;
    recorder->notes.timer_hz = copy->timer_hz;
    recorder->notes.header.timestamp_end = copy->timestamp_end;
}

/* Only at the first packet, so that a run that never starts costs nothing. */
static void start(struct recorder *recorder, const struct usage *usage,
                  const struct irtos_packet_header *first)
{
    g_autofree char *metadata = ctf_metadata(first);
    struct encoder *notes = &recorder->notes;

    if (recorder->has_earlier) {
        remove_earlier(recorder->directory);
    }
    write_file(recorder, RECORDING_METADATA, metadata);
    for (size_t i = 0; i < RECORDING_STREAMS; i++) {
        recorder->streams[i] = create(recorder, recording_streams[i]);
    }
    recorder->started = true;
    *notes = (struct encoder){ .decoder = decoder_new(write_note, recorder),
                               .stream = IRTOS_STREAM_REPORT,
                               .timer_hz = first->timer_hz };
    encoder_prepare(notes, 0, IRTOS_ID_IDLE);
    encoder_add(notes, IRTOS_EVENT_recording_begin, NULL, NULL);
    notes_add_settings(notes, usage);
    encoder_flush(notes);
    recorder->renumbering = notes->packets;
}

void recorder_add(struct recorder *recorder, const struct usage *usage,
                  const struct packet *packet)
{
    struct event_reader reader = packet_events(packet);

    for (struct event event; event_read(&reader, &event);
         recorder->last_id = event.id) {
        if (event.id == IRTOS_EVENT_place) {
            count_address(recorder, EVENT_FIELDS(&event, place)->address,
                          recorder->last_id == IRTOS_EVENT_irq_enter);
        } else if (event.id == IRTOS_EVENT_sample) {
            count_address(recorder, EVENT_FIELDS(&event, sample)->address,
                          true);
        } else if (event.id == IRTOS_EVENT_irq_off) {
            count_address(recorder,
                          masked_call(EVENT_FIELDS(&event, irq_off)->address),
                          false);
        }
    }
    if (!recorder->started) {
        start(recorder, usage, packet->header);
    }
    if (packet->header->stream_id == IRTOS_STREAM_REPORT) {
        write_report(recorder, packet->header);
    } else {
        write_packet(recorder, packet->header);
    }
}

static int by_falling_count(const void *left, const void *right, void *counts)
{
    const void *a = g_hash_table_lookup(counts, left);
    const void *b = g_hash_table_lookup(counts, right);

    return a != b ? (a < b) - (a > b) : by_key(left, right, NULL);
}

/* Asks for the locations of the trace, so that they are saved. */
static void look_up_places(const struct recorder *recorder, struct usage *usage)
{
    g_autoptr(GList) addresses =
        g_list_sort_with_data(g_hash_table_get_keys(recorder->addresses),
                              by_falling_count, recorder->addresses);
    unsigned left = MAX_PLACES;

    for (const GList *at = addresses; at && left; at = at->next, left--) {
        usage_location(usage, GPOINTER_TO_UINT(at->data));
    }
}

static void write_end(struct recorder *recorder, const struct usage *usage)
{
    struct encoder *notes = &recorder->notes;

    encoder_prepare(notes, 0, IRTOS_ID_IDLE);
    notes_add_ending(notes, usage);
    encoder_flush(notes);
    encoder_prepare(notes, 0, IRTOS_ID_IDLE);
    encoder_add(notes, IRTOS_EVENT_recording_end,
                &(struct irtos_recording_end){
                    recorder->packets[IRTOS_STREAM_REPORT] + 1,
                    recorder->packets[IRTOS_STREAM_TRACE] },
                NULL);
    encoder_flush(notes);
}

void recorder_close(struct recorder *recorder, struct usage *usage)
{
    usage_find_locations(usage);
    look_up_places(recorder, usage);
    if (!recorder->started && recorder->has_earlier) {
        warn("nothing was recorded, so %s still holds the earlier recording",
             recorder->directory);
    }
    if (recorder->started) {
        write_end(recorder, usage);
        for (size_t i = 0; i < RECORDING_STREAMS; i++) {
            if (close(recorder->streams[i])) {
                cannot_write(recorder);
            }
        }
    }
    g_hash_table_unref(recorder->addresses);
    g_free(recorder->notes.decoder);
    g_free(recorder->directory);
    g_free(recorder);
}
