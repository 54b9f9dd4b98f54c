/*
 * Timed input from a file
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This is a test bench and no part of any chip.  It plays a file against the
 * virtual clock, so under icount each event meets the same instruction in every
 * run.  A line has a time in nanoseconds from power-on, a space, and an event.
 * Times may not go backwards.
 *
 * The board reads and plays its own events.  Every board has "stop", which may
 * be followed by a digit for QEMU's exit status, and the lines of
 * stimulus-actions.c.
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "qemu/units.h"
#include "hw/misc/stimulus-actions.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "trace.h"

#define FILE_MAX_SIZE (64 * MiB)

/* Playing */

static const StimulusEvent *stimulus_track_next(StimulusTrack *track)
{
    if (track->next >= track->events->len) {
        return NULL;
    }
    return &g_array_index(track->events, StimulusEvent, track->next);
}

static void stimulus_track_schedule(StimulusTrack *track)
{
    const StimulusEvent *event = stimulus_track_next(track);

    if (event) {
        timer_mod_ns(&track->timer, MAX(event->ns, track->free_ns));
    }
}

static void stimulus_track_play(void *opaque)
{
    StimulusTrack *track = opaque;
    const StimulusEvent *event = stimulus_track_next(track);

    if (!event) {
        return;
    }
    if (event->is_stop) {
        trace_stimulus_stop(event->ns);
        qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_HOST_QMP_QUIT,
                                               event->value);
        /* The main loop acts on that later; no instruction may run first. */
        cpu_stop_current();
    } else if (!track->play(track, event)) {
        return;
    }
    track->next++;
    stimulus_track_schedule(track);
}

void stimulus_track_init(StimulusTrack *track, StimulusPlay *play)
{
    track->events = g_array_new(false, false, sizeof(StimulusEvent));
    track->play = play;
}

void stimulus_track_destroy(StimulusTrack *track)
{
    g_array_unref(track->events);
}

void stimulus_track_add(StimulusTrack *track, int64_t ns, unsigned target,
                        uint32_t value)
{
    StimulusEvent event = { .ns = ns, .target = target, .value = value };

    g_array_append_val(track->events, event);
}

void stimulus_track_start(StimulusTrack *track)
{
    timer_init_ns(&track->timer, QEMU_CLOCK_VIRTUAL, stimulus_track_play,
                  track);
    stimulus_track_schedule(track);
}

void stimulus_track_occupy(StimulusTrack *track, int64_t ns)
{
    track->free_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + ns;
}

void stimulus_track_resume(StimulusTrack *track, int64_t ns)
{
    if (!timer_pending(&track->timer)) {
        stimulus_track_occupy(track, ns);
        stimulus_track_schedule(track);
    }
}

const VMStateDescription vmstate_stimulus_track = {
    .name = "stimulus-track",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_TIMER(timer, StimulusTrack),
        VMSTATE_UINT32(next, StimulusTrack),
        VMSTATE_INT64(free_ns, StimulusTrack),
        VMSTATE_END_OF_LIST()
    }
};

/* Reading the file */

static bool stimulus_parse_stop(StimulusTrack *track, int64_t ns,
                                const char *text)
{
    StimulusEvent event = { .ns = ns, .is_stop = true };

    if (!strstart(text, "stop", &text)) {
        return false;
    }
    if (text[0] == ' ' && g_ascii_isdigit(text[1]) && !text[2]) {
        event.value = text[1] - '0';
    } else if (*text) {
        return false;
    }
    g_array_append_val(track->events, event);
    return true;
}

bool stimulus_parse_bytes(StimulusTrack *track, int64_t ns, const char *hex)
{
    do {
        if (!g_ascii_isxdigit(hex[0]) || !g_ascii_isxdigit(hex[1])) {
            return false;
        }
        stimulus_track_add(track, ns, 0, g_ascii_xdigit_value(hex[0]) << 4 |
                                         g_ascii_xdigit_value(hex[1]));
        hex += 2;
    } while (*hex);
    return true;
}

static char *stimulus_read(const char *file, Error **errp)
{
    g_autoptr(GError) err = NULL;
    g_autofree char *text = NULL;
    struct stat st;
    gsize size;

    if (!stat(file, &st) &&
        (!S_ISREG(st.st_mode) || st.st_size > FILE_MAX_SIZE)) {
        error_setg(errp, "stimulus '%s' must be a regular file of at most "
                   "%d MiB", file, (int)(FILE_MAX_SIZE / MiB));
        return NULL;
    }
    if (!g_file_get_contents(file, &text, &size, &err)) {
        error_setg(errp, "stimulus: %s", err->message);
        return NULL;
    }
    if (strlen(text) != size) {
        error_setg(errp, "stimulus '%s' is not ASCII text", file);
        return NULL;
    }
    return g_steal_pointer(&text);
}

bool stimulus_load(const char *file, const StimulusSyntax *syntax, void *opaque,
                   StimulusTrack *stops, Error **errp)
{
    g_autofree char *contents = stimulus_read(file, errp);
    char *text = contents;
    int64_t last_ns = 0;

    for (unsigned number = 1; text; number++) {
        const char *line = g_strchomp(qemu_strsep(&text, "\n"));
        int64_t ns;

        if (!*line) {
            continue;
        }
        if (qemu_strtoi64(line, &line, 10, &ns) ||
            !strstart(line, " ", &line) ||
            !(stimulus_parse_stop(stops, ns, line) ||
              stimulus_actions_parse(syntax, opaque, ns, line) ||
              syntax->parse(opaque, ns, line))) {
            error_setg(errp, "%s:%u: expected %s, %s or 'NS stop'", file,
                       number, syntax->forms, STIMULUS_ACTION_FORMS);
            return false;
        }
        if (ns < last_ns) {
            error_setg(errp, "%s:%u: time goes backwards", file, number);
            return false;
        }
        last_ns = ns;
    }
    stimulus_actions_start(syntax, opaque);
    return contents;
}
