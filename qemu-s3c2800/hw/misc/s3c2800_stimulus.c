/*
 * Timed input for the Samsung S3C2800
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This is a test bench and no part of the chip: the guest sees only the pins
 * and the UARTs.  It plays a file against the virtual clock, so under icount
 * each event meets the same instruction in every run.  The lines of the file
 * are in order of time, in nanoseconds from power-on:
 *
 *   1000000 pin F5 0
 *   2000000 uart0 68690d
 *   5000000 stop
 *
 * A stop may be followed by a digit, which is then QEMU's exit status.
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "qemu/units.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_stimulus.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "trace.h"

#define FILE_MAX_SIZE (64 * MiB)

typedef struct Event {
    int64_t ns;
    enum { EVENT_PIN, EVENT_BYTE, EVENT_STOP } kind;
    uint8_t pin;
    uint8_t value;
} Event;

/* Playing */

static const Event *s3c2800_stimulus_next(S3c2800StimulusTrack *track)
{
    if (track->next >= track->events->len) {
        return NULL;
    }
    return &g_array_index(track->events, Event, track->next);
}

static void s3c2800_stimulus_schedule(S3c2800StimulusTrack *track)
{
    const Event *event = s3c2800_stimulus_next(track);

    if (event) {
        timer_mod_ns(&track->timer, MAX(event->ns, track->free_ns));
    }
}

static void s3c2800_stimulus_play_pin(void *opaque)
{
    S3c2800StimulusState *s = opaque;
    S3c2800StimulusTrack *track = &s->track[S3C2800_TRACK_PINS];
    const Event *event = s3c2800_stimulus_next(track);

    if (!event) {
        return;
    }
    if (event->kind == EVENT_STOP) {
        trace_s3c2800_stimulus_stop(event->ns);
        qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_HOST_QMP_QUIT,
                                               event->value);
        /* The main loop acts on that later; no instruction may run first. */
        cpu_stop_current();
    } else {
        qemu_set_irq(s->pin[event->pin], event->value);
    }
    track->next++;
    s3c2800_stimulus_schedule(track);
}

static void s3c2800_stimulus_play_byte(void *opaque)
{
    S3c2800StimulusTrack *track = opaque;
    const Event *event = s3c2800_stimulus_next(track);

    if (!event || !s3c2800_uart_rx_room(track->uart)) {
        return;
    }
    s3c2800_uart_rx_byte(track->uart, event->value);
    track->free_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                     s3c2800_uart_frame_ns(track->uart);
    track->next++;
    s3c2800_stimulus_schedule(track);
}

/* A byte that had to wait starts its frame when there is room for it. */
static void s3c2800_stimulus_uart_room(Notifier *notifier, void *data)
{
    S3c2800StimulusTrack *track =
        container_of(notifier, S3c2800StimulusTrack, uart_room);

    if (!timer_pending(&track->timer)) {
        track->free_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                         s3c2800_uart_frame_ns(track->uart);
        s3c2800_stimulus_schedule(track);
    }
}

/* Reading the file */

static bool s3c2800_stimulus_parse_pin(S3c2800StimulusState *s, int64_t ns,
                                       const char *text)
{
    Event event = { .ns = ns, .kind = EVENT_PIN };

    if (strlen(text) != 4 || text[0] < 'A' || text[0] > 'F' ||
        text[1] < '0' || text[1] > '7' || text[2] != ' ' ||
        (text[3] != '0' && text[3] != '1')) {
        return false;
    }
    event.pin = S3C2800_GPIO_PIN(text[0], text[1] - '0');
    event.value = text[3] - '0';
    g_array_append_val(s->track[S3C2800_TRACK_PINS].events, event);
    return true;
}

static bool s3c2800_stimulus_parse_bytes(S3c2800StimulusTrack *track,
                                         int64_t ns, const char *hex)
{
    Event event = { .ns = ns, .kind = EVENT_BYTE };

    do {
        if (!g_ascii_isxdigit(hex[0]) || !g_ascii_isxdigit(hex[1])) {
            return false;
        }
        event.value = g_ascii_xdigit_value(hex[0]) << 4 |
                      g_ascii_xdigit_value(hex[1]);
        g_array_append_val(track->events, event);
        hex += 2;
    } while (*hex);
    return true;
}

static bool s3c2800_stimulus_parse_event(S3c2800StimulusState *s, int64_t ns,
                                         const char *text)
{
    if (strstart(text, " pin ", &text)) {
        return s3c2800_stimulus_parse_pin(s, ns, text);
    }
    if (strstart(text, " uart0 ", &text)) {
        return s3c2800_stimulus_parse_bytes(&s->track[S3C2800_TRACK_UART0],
                                            ns, text);
    }
    if (strstart(text, " uart1 ", &text)) {
        return s3c2800_stimulus_parse_bytes(&s->track[S3C2800_TRACK_UART1],
                                            ns, text);
    }
    if (g_regex_match_simple("^ stop( [0-9])?$", text, 0, 0)) {
        Event event = { .ns = ns, .kind = EVENT_STOP,
                        .value = text[5] ? text[6] - '0' : 0 };

        g_array_append_val(s->track[S3C2800_TRACK_PINS].events, event);
        return true;
    }
    return false;
}

static bool s3c2800_stimulus_parse(S3c2800StimulusState *s, char *text,
                                   Error **errp)
{
    int64_t last_ns = 0;

    for (unsigned number = 1; text; number++) {
        const char *line = g_strchomp(qemu_strsep(&text, "\n"));
        int64_t ns;

        if (!*line) {
            continue;
        }
        if (qemu_strtoi64(line, &line, 10, &ns) ||
            !s3c2800_stimulus_parse_event(s, ns, line)) {
            error_setg(errp, "%s:%u: expected 'NS pin A0..F7 0|1', "
                       "'NS uart0|uart1 HEX' or 'NS stop'", s->file, number);
            return false;
        }
        if (ns < last_ns) {
            error_setg(errp, "%s:%u: time goes backwards", s->file, number);
            return false;
        }
        last_ns = ns;
    }
    return true;
}

static bool s3c2800_stimulus_load(S3c2800StimulusState *s, Error **errp)
{
    g_autoptr(GError) err = NULL;
    g_autofree char *text = NULL;
    struct stat st;
    gsize size;

    if (!stat(s->file, &st) &&
        (!S_ISREG(st.st_mode) || st.st_size > FILE_MAX_SIZE)) {
        error_setg(errp, "stimulus '%s' must be a regular file of at most "
                   "%d MiB", s->file, (int)(FILE_MAX_SIZE / MiB));
        return false;
    }
    if (!g_file_get_contents(s->file, &text, &size, &err)) {
        error_setg(errp, "stimulus: %s", err->message);
        return false;
    }
    if (strlen(text) != size) {
        error_setg(errp, "stimulus '%s' is not ASCII text", s->file);
        return false;
    }
    return s3c2800_stimulus_parse(s, text, errp);
}

/* The device.  It stands outside the board, so a reset does not rewind it. */

static void s3c2800_stimulus_realize(DeviceState *dev, Error **errp)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(dev);

    if (!s->file || !s->track[S3C2800_TRACK_UART0].uart ||
        !s->track[S3C2800_TRACK_UART1].uart) {
        error_setg(errp, "%s needs a file and both UARTs",
                   TYPE_S3C2800_STIMULUS);
        return;
    }
    if (!s3c2800_stimulus_load(s, errp)) {
        return;
    }

    for (int i = 0; i < S3C2800_NUM_TRACKS; i++) {
        S3c2800StimulusTrack *track = &s->track[i];

        if (track->uart) {
            timer_init_ns(&track->timer, QEMU_CLOCK_VIRTUAL,
                          s3c2800_stimulus_play_byte, track);
            track->uart_room.notify = s3c2800_stimulus_uart_room;
            s3c2800_uart_add_room_notifier(track->uart, &track->uart_room);
        } else {
            timer_init_ns(&track->timer, QEMU_CLOCK_VIRTUAL,
                          s3c2800_stimulus_play_pin, s);
        }
        s3c2800_stimulus_schedule(track);
    }
}

static void s3c2800_stimulus_init(Object *obj)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(obj);

    qdev_init_gpio_out(DEVICE(obj), s->pin, S3C2800_GPIO_NUM_PINS);
    for (int i = 0; i < S3C2800_NUM_TRACKS; i++) {
        s->track[i].events = g_array_new(false, false, sizeof(Event));
    }
}

static void s3c2800_stimulus_finalize(Object *obj)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(obj);

    for (int i = 0; i < S3C2800_NUM_TRACKS; i++) {
        g_array_unref(s->track[i].events);
    }
}

static const VMStateDescription s3c2800_stimulus_track_vmstate = {
    .name = TYPE_S3C2800_STIMULUS "-track",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_TIMER(timer, S3c2800StimulusTrack),
        VMSTATE_UINT32(next, S3c2800StimulusTrack),
        VMSTATE_INT64(free_ns, S3c2800StimulusTrack),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription s3c2800_stimulus_vmstate = {
    .name = TYPE_S3C2800_STIMULUS,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(track, S3c2800StimulusState, S3C2800_NUM_TRACKS, 1,
                             s3c2800_stimulus_track_vmstate,
                             S3c2800StimulusTrack),
        VMSTATE_END_OF_LIST()
    }
};

static const Property s3c2800_stimulus_properties[] = {
    DEFINE_PROP_STRING("file", S3c2800StimulusState, file),
    DEFINE_PROP_LINK("uart0", S3c2800StimulusState,
                     track[S3C2800_TRACK_UART0].uart, TYPE_S3C2800_UART,
                     S3c2800UartState *),
    DEFINE_PROP_LINK("uart1", S3c2800StimulusState,
                     track[S3C2800_TRACK_UART1].uart, TYPE_S3C2800_UART,
                     S3c2800UartState *),
};

static void s3c2800_stimulus_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Timed input for the S3C2800";
    dc->realize = s3c2800_stimulus_realize;
    dc->vmsd = &s3c2800_stimulus_vmstate;
    device_class_set_props(dc, s3c2800_stimulus_properties);
}

static const TypeInfo s3c2800_stimulus_types[] = {
    {
        .name = TYPE_S3C2800_STIMULUS,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800StimulusState),
        .instance_init = s3c2800_stimulus_init,
        .instance_finalize = s3c2800_stimulus_finalize,
        .class_init = s3c2800_stimulus_class_init,
    },
};

DEFINE_TYPES(s3c2800_stimulus_types)
