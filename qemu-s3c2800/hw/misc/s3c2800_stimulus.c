/*
 * Timed input for the Samsung S3C2800
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * These are the lines that the chip adds to a stimulus file.  An interrupt's
 * source is its bit in SRCPND.
 *
 *   1000000 pin F5 0
 *   2000000 uart0 68690d
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_stimulus.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"

/* Playing */

static bool s3c2800_stimulus_play_pin(StimulusTrack *track,
                                      const StimulusEvent *event)
{
    S3c2800StimulusState *s = container_of(track, S3c2800StimulusState, pins);

    qemu_set_irq(s->pin[event->target], event->value);
    return true;
}

static bool s3c2800_stimulus_play_byte(StimulusTrack *track,
                                       const StimulusEvent *event)
{
    S3c2800StimulusUart *line = container_of(track, S3c2800StimulusUart, track);

    if (!s3c2800_uart_rx_room(line->uart)) {
        return false;
    }
    s3c2800_uart_rx_byte(line->uart, event->value);
    stimulus_track_occupy(track, s3c2800_uart_frame_ns(line->uart));
    return true;
}

/* A byte that had to wait starts its frame when there is room for it. */
static void s3c2800_stimulus_uart_room(Notifier *notifier, void *data)
{
    S3c2800StimulusUart *line =
        container_of(notifier, S3c2800StimulusUart, room);

    stimulus_track_resume(&line->track, s3c2800_uart_frame_ns(line->uart));
}

static void s3c2800_stimulus_interrupt(void *opaque, unsigned source)
{
    s3c2800_intc_request(S3C2800_STIMULUS(opaque)->intc, source);
}

/* Reading the file */

static bool s3c2800_stimulus_has_source(void *opaque, unsigned source)
{
    return source < S3C2800_INTC_NUM_SOURCES;
}

static bool s3c2800_stimulus_parse_pin(StimulusTrack *track, int64_t ns,
                                       const char *text)
{
    if (strlen(text) != 4 || text[0] < 'A' || text[0] > 'F' ||
        text[1] < '0' || text[1] > '7' || text[2] != ' ' ||
        (text[3] != '0' && text[3] != '1')) {
        return false;
    }
    stimulus_track_add(track, ns, S3C2800_GPIO_PIN(text[0], text[1] - '0'),
                       text[3] - '0');
    return true;
}

static bool s3c2800_stimulus_parse(void *opaque, int64_t ns, const char *text)
{
    S3c2800StimulusState *s = opaque;

    if (strstart(text, "pin ", &text)) {
        return s3c2800_stimulus_parse_pin(&s->pins, ns, text);
    }
    if (strstart(text, "uart0 ", &text)) {
        return stimulus_parse_bytes(&s->uart[0].track, ns, text);
    }
    return strstart(text, "uart1 ", &text) &&
           stimulus_parse_bytes(&s->uart[1].track, ns, text);
}

static const StimulusSyntax s3c2800_stimulus_syntax = {
    .parse = s3c2800_stimulus_parse,
    .forms = "'NS pin A0..F7 0|1', 'NS uart0|uart1 HEX'",
    .has_source = s3c2800_stimulus_has_source,
    .interrupt = s3c2800_stimulus_interrupt,
};

/* The device.  It stands outside the board, so a reset does not rewind it. */

static void s3c2800_stimulus_realize(DeviceState *dev, Error **errp)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(dev);

    if (!s->file || !s->intc || !s->uart[0].uart || !s->uart[1].uart) {
        error_setg(errp, "%s needs a file and all its links",
                   TYPE_S3C2800_STIMULUS);
        return;
    }
    if (!stimulus_load(s->file, &s3c2800_stimulus_syntax, s, &s->pins, errp)) {
        return;
    }

    for (int i = 0; i < S3C2800_STIMULUS_UARTS; i++) {
        s->uart[i].room.notify = s3c2800_stimulus_uart_room;
        s3c2800_uart_add_room_notifier(s->uart[i].uart, &s->uart[i].room);
        stimulus_track_start(&s->uart[i].track);
    }
    stimulus_track_start(&s->pins);
}

static void s3c2800_stimulus_init(Object *obj)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(obj);

    qdev_init_gpio_out(DEVICE(obj), s->pin, S3C2800_GPIO_NUM_PINS);
    for (int i = 0; i < S3C2800_STIMULUS_UARTS; i++) {
        stimulus_track_init(&s->uart[i].track, s3c2800_stimulus_play_byte);
    }
    stimulus_track_init(&s->pins, s3c2800_stimulus_play_pin);
}

static void s3c2800_stimulus_finalize(Object *obj)
{
    S3c2800StimulusState *s = S3C2800_STIMULUS(obj);

    for (int i = 0; i < S3C2800_STIMULUS_UARTS; i++) {
        stimulus_track_destroy(&s->uart[i].track);
    }
    stimulus_track_destroy(&s->pins);
}

#define VMSTATE_TRACK(field)                                        \
    VMSTATE_STRUCT(field, S3c2800StimulusState, 1,                  \
                   vmstate_stimulus_track, StimulusTrack)

static const VMStateDescription s3c2800_stimulus_vmstate = {
    .name = TYPE_S3C2800_STIMULUS,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_TRACK(uart[0].track),
        VMSTATE_TRACK(uart[1].track),
        VMSTATE_TRACK(pins),
        VMSTATE_END_OF_LIST()
    }
};

static const Property s3c2800_stimulus_properties[] = {
    DEFINE_PROP_STRING("file", S3c2800StimulusState, file),
    DEFINE_PROP_LINK("intc", S3c2800StimulusState, intc, TYPE_S3C2800_INTC,
                     S3c2800IntcState *),
    DEFINE_PROP_LINK("uart0", S3c2800StimulusState, uart[0].uart,
                     TYPE_S3C2800_UART, S3c2800UartState *),
    DEFINE_PROP_LINK("uart1", S3c2800StimulusState, uart[1].uart,
                     TYPE_S3C2800_UART, S3c2800UartState *),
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
