/* SPDX-License-Identifier: MIT */
/*
 * Sending packets on UART 1. The CRC is worked out as the bytes go, so that
 * its cost is in this handler's row and not in whoever filled the packet.
 */
#include "crc.h"
#include "packet.h"

mk_packet mk_report_packet;

static MK_IRQ sender_irq;

static struct {
    mk_packet *packet;
    uint32_t sent_bytes;
    uint32_t crc;
} sender;

static bool find_packet(void)
{
    if (mk_report_packet.sealed) {
        sender.packet = &mk_report_packet;
    } else if (MK_TRACE) {
        sender.packet = mk_trace_next_packet();
    }
    sender.sent_bytes = 0;
    sender.crc = UINT32_MAX;
    return sender.packet;
}

/* Sends up to `room` bytes of the current packet, and returns what is left. */
static uint32_t send_some(uint32_t room)
{
    mk_packet *packet = sender.packet;
    uint32_t bytes = packet->bytes;
    uint32_t sent = sender.sent_bytes;
    uint32_t crc = sender.crc;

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
    sender.sent_bytes = sent;
    sender.crc = crc;
    if (sent == bytes + IRTOS_CRC_BYTES) {
        sender.packet = NULL;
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
    for (uint32_t room = mk_board_tx_room(MK_BOARD_REPORT); room;
         room = send_some(room)) {
        if (!sender.packet && !find_packet()) {
            return false;
        }
    }
    return true;
}

/* Only tasks and the tick start the sender; neither can interrupt this. */
static void on_empty_fifo(void *unused)
{
    (void)unused;
    if (!fill_fifo()) {
        MK_IrqDisable(&sender_irq);
    }
}

MK_COLD void mk_sender_attach(void)
{
    mk_irq_attach(&sender_irq, "report", MK_BOARD_REPORT_SOURCE, UINT8_MAX,
                  MK_IRQ_LEVEL, on_empty_fifo, NULL);
}

void mk_sender_start(void)
{
    MK_IrqEnable(&sender_irq);
}

MK_COLD void mk_sender_flush(void)
{
    while (fill_fifo()) {
    }
}
