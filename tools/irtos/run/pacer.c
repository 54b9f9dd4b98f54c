/* SPDX-License-Identifier: MIT */
/*
 * Pacing a guest. QEMU's own way, -icount sleep=on, lets the host's delays into
 * guest time, where they would show as jitter and missed deadlines. So the
 * guest runs flat out and is stopped whenever it is ahead, and what it has sent
 * waits here for its time.
 */
#include "pacer.h"

#include <signal.h>
#include <string.h>

#define LEAD_SECONDS 0.25

struct delivery {
    double seconds;
    int leds;
    struct packet packet; /* console text if it has no header */
    char bytes[];
};

static struct delivery *hold(struct pacer *pacer, const void *bytes,
                             size_t length)
{
    struct delivery *delivery = g_malloc0(sizeof *delivery + length + 1);

    delivery->seconds = pacer->guest_seconds;
    delivery->leds = pacer->guest_leds;
    memcpy(delivery->bytes, bytes, length);
    g_queue_push_tail(&pacer->waiting, delivery);
    return delivery;
}

static void take_leds(struct pacer *pacer, const struct packet *packet)
{
    struct event_reader reader = packet_events(packet);

    for (struct event event; event_read(&reader, &event);) {
        const struct irtos_pin *pin = EVENT_FIELDS(&event, pin);
        int led = event.id == IRTOS_EVENT_pin ? board_led_on(pin->pin) : -1;

        if (led >= 0) {
            int bit = 1 << led;

            pacer->guest_leds = (MAX(pacer->guest_leds, 0) & ~bit) |
                                (!pin->level == !board->lit_level ? bit : 0);
            hold(pacer, "", 0)->seconds =
                (double)event.counts / packet->header->timer_hz;
        }
    }
}

static void take_packet(void *data, const struct packet *packet)
{
    struct pacer *pacer = data;
    const struct irtos_packet_header *header = packet->header;

    pacer->guest_seconds = MAX(
        pacer->guest_seconds, (double)header->timestamp_end / header->timer_hz);
    if (header->stream_id == IRTOS_STREAM_REPORT) {
        struct delivery *delivery = hold(pacer, header, packet_bytes(header));

        delivery->packet = *packet;
        delivery->packet.header = (const void *)delivery->bytes;
    } else {
        take_leds(pacer, packet);
    }
}

void pacer_start(struct pacer *pacer, struct guest *guest)
{
    *pacer = (struct pacer){ .console = g_string_new(NULL),
                             .guest = guest,
                             .leds = -1,
                             .guest_leds = -1 };
    guest->listener = take_packet;
    guest->listener_data = pacer;
    guest_start(guest);
    pacer->last_us = g_get_monotonic_time();
}

static void deliver(struct pacer *pacer)
{
    for (struct delivery *next; (next = g_queue_peek_head(&pacer->waiting)) &&
                                next->seconds <= pacer->seconds;) {
        pacer->leds = next->leds;
        if (next->packet.header) {
            usage_take_packet(&pacer->usage, &next->packet);
        } else {
            g_string_append(pacer->console, next->bytes);
        }
        g_free(g_queue_pop_head(&pacer->waiting));
    }
}

bool pacer_step(struct pacer *pacer)
{
    struct guest *guest = pacer->guest;
    bool running = guest_poll(guest);
    gint64 now_us = g_get_monotonic_time();

    /* The console has no times. Its text takes the last packet's time. */
    if (guest->console.text->len) {
        hold(pacer, guest->console.text->str, guest->console.text->len);
        g_string_truncate(guest->console.text, 0);
    }
    if (!pacer->paused) {
        pacer->seconds = MIN(pacer->seconds + (now_us - pacer->last_us) / 1e6,
                             pacer->guest_seconds);
        deliver(pacer);
    }
    pacer->last_us = now_us;

    bool held =
        pacer->paused || pacer->guest_seconds > pacer->seconds + LEAD_SECONDS;

    if (held != pacer->held) {
        kill(guest->qemu.pid, held ? SIGSTOP : SIGCONT);
        pacer->held = held;
    }
    return !guest->signal && (running || pacer->waiting.length);
}

void pacer_clear(struct pacer *pacer)
{
    pacer->guest->listener = NULL;
    g_queue_clear_full(&pacer->waiting, g_free);
    g_string_free(pacer->console, TRUE);
    usage_clear(&pacer->usage);
}
