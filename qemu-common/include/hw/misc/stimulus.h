/*
 * Timed input from a file
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_STIMULUS_H
#define HW_MISC_STIMULUS_H

#include "qemu/timer.h"

/* The board gives @target and @value their meaning. */
typedef struct StimulusEvent {
    int64_t ns;
    uint32_t value;
    uint16_t target;
    bool is_stop;       /* ends QEMU with the status @value */
} StimulusEvent;

typedef struct StimulusTrack StimulusTrack;

/* Return false to hold the event until stimulus_track_resume(). */
typedef bool StimulusPlay(StimulusTrack *track, const StimulusEvent *event);

/* Events that are played in order.  One that waits holds up only its track. */
struct StimulusTrack {
    GArray *events;
    StimulusPlay *play;
    QEMUTimer timer;
    uint32_t next;      /* the first event that is still to come */
    int64_t free_ns;    /* which is played no sooner than this */
};

extern const VMStateDescription vmstate_stimulus_track;

void stimulus_track_init(StimulusTrack *track, StimulusPlay *play);
void stimulus_track_destroy(StimulusTrack *track);
void stimulus_track_add(StimulusTrack *track, int64_t ns, unsigned target,
                        uint32_t value);

/* Call it once the events have been added. */
void stimulus_track_start(StimulusTrack *track);

/* The next event comes at least @ns from now.  For a StimulusPlay. */
void stimulus_track_occupy(StimulusTrack *track, int64_t ns);

/* Try a held event again in @ns.  Does nothing if an event is scheduled. */
void stimulus_track_resume(StimulusTrack *track, int64_t ns);

/* What a board adds to the file's format. */
typedef struct StimulusSyntax {
    /* @text follows the time and a space.  Return false if it is wrong. */
    bool (*parse)(void *opaque, int64_t ns, const char *text);
    const char *forms;  /* of its lines, for an error */

    /* For "interrupt N", which makes a source pending once. */
    bool (*has_source)(void *opaque, unsigned source);
    void (*interrupt)(void *opaque, unsigned source);
} StimulusSyntax;

/* Add an event for each pair of digits.  Return false if @hex is wrong. */
bool stimulus_parse_bytes(StimulusTrack *track, int64_t ns, const char *hex);

/* Each "stop" in the file is added to @stops. */
bool stimulus_load(const char *file, const StimulusSyntax *syntax, void *opaque,
                   StimulusTrack *stops, Error **errp);

#endif
