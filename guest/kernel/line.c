/* SPDX-License-Identifier: MIT */
/*
 * Sending packets on UART 1. The CRC is worked out as the bytes go, so that
 * its cost is in this handler's row and not in whoever filled the packet.
 */
#include "kernel.h"
#include "packet.h"

#define CRC_STEP(crc) ((crc) >> 1 ^ ((crc) % 2 ? 0xEDB88320U : 0))
#define CRC_NIBBLE(n) CRC_STEP(CRC_STEP(CRC_STEP(CRC_STEP(n##U))))

static const uint32_t crc_table[16] = {
    CRC_NIBBLE(0),  CRC_NIBBLE(1),  CRC_NIBBLE(2),  CRC_NIBBLE(3),
    CRC_NIBBLE(4),  CRC_NIBBLE(5),  CRC_NIBBLE(6),  CRC_NIBBLE(7),
    CRC_NIBBLE(8),  CRC_NIBBLE(9),  CRC_NIBBLE(10), CRC_NIBBLE(11),
    CRC_NIBBLE(12), CRC_NIBBLE(13), CRC_NIBBLE(14), CRC_NIBBLE(15),
};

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

    for (; room && sent < bytes; room--) {
        uint8_t byte = packet->data[sent++];

        mk_board_send(MK_BOARD_REPORT, byte);
        crc ^= byte;
        crc = crc >> 4 ^ crc_table[crc % 16];
        crc = crc >> 4 ^ crc_table[crc % 16];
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
