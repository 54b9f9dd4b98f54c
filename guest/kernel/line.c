/* SPDX-License-Identifier: MIT */
/*
 * Sending packets on UART 1. The CRC is worked out as the bytes go, so that
 * its cost is in this handler's row and not in whoever filled the packet.
 */
#include "crc.h"
#include "kernel.h"
#include "packet.h"

static MK_IRQ irq;

static struct {
    mk_packet *packet;
    uint32_t sent_bytes;
    uint32_t crc;
} line;

static bool find_packet(void)
{
    if (mk_report_packet.sealed) {
        line.packet = &mk_report_packet;
    } else if (MK_TRACE) {
        line.packet = mk_trace_next_packet();
    }
    line.sent_bytes = 0;
    line.crc = UINT32_MAX;
    return line.packet;
}

/* Sends up to `room` bytes of the packet in hand, and returns what is left. */
static uint32_t send_some(uint32_t room)
{
    mk_packet *packet = line.packet;
    uint32_t bytes = packet->bytes;
    uint32_t sent = line.sent_bytes;
    uint32_t crc = line.crc;

    if (sent < bytes) {
        uint32_t part = bytes - sent < room ? bytes - sent : room;
        const uint8_t *from = packet->data + sent, *end = from + part;

        do {
            uint8_t byte = *from++;

            mk_board_send(MK_BOARD_REPORT, byte);
            crc = mk_crc_add(crc, byte);
        } while (from != end);
        sent += part;
        room -= part;
    }
    for (; room && sent < bytes + IRTOS_CRC_BYTES; room--, sent++) {
        mk_board_send(MK_BOARD_REPORT, ~crc);
        crc >>= 8;
    }
    line.sent_bytes = sent;
    line.crc = crc;
    if (sent == bytes + IRTOS_CRC_BYTES) {
        line.packet = NULL;
        packet->sealed = false;
        if (mk_monitor_packet_sent && packet == &mk_report_packet) {
            mk_monitor_packet_sent();
        }
    }
    return room;
}

/* False when there is nothing more to send. */
static bool fill_fifo(void)
{
    for (uint32_t room = mk_board_room(MK_BOARD_REPORT); room;
         room = send_some(room)) {
        if (!line.packet && !find_packet()) {
            return false;
        }
    }
    return true;
}

/* Only tasks and the tick kick, and neither can interrupt this. */
static void on_empty_fifo(void *unused)
{
    (void)unused;
    if (!fill_fifo()) {
        MK_IrqDisable(&irq);
    }
}

MK_COLD void mk_line_attach(void)
{
    mk_irq_attach(&irq, "report", MK_BOARD_REPORT_SOURCE, UINT8_MAX,
                  MK_IRQ_LEVEL, on_empty_fifo, NULL);
}

void mk_line_kick(void)
{
    MK_IrqEnable(&irq);
}

MK_COLD void mk_line_flush(void)
{
    while (fill_fifo()) {
    }
}
