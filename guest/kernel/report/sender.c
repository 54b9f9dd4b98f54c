/* SPDX-License-Identifier: MIT */
/*
 * Sending packets on the report's line. The CRC is worked out as the bytes go,
 * so that its cost is not in the row of whoever filled the packet.
 *
 * A handler does the work. In a tracing kernel the idle task does, and the
 * handler only helps out. The two share it in short steps with IRQ off.
 */
#include "crc.h"
#include "packet.h"

#define STEP_BYTES (MK_TRACE ? 8 : UINT8_MAX)

/* More than fill the FIFO once. */
#define EVENTS_FOR_A_FIFO 8

mk_packet mk_report_packet;

static MK_IRQ sender_irq;

static struct {
    mk_packet *packet;
    uint32_t sent_bytes;
    uint32_t crc;
    bool report_sent;
} sender;

static bool find_packet(void)
{
    if (mk_report_packet.sealed) {
        sender.packet = &mk_report_packet;
    } else if (MK_TRACE) {
        sender.packet = mk_encode_next_packet();
    }
    sender.sent_bytes = 0;
    sender.crc = UINT32_MAX;
    return sender.packet;
}

/* Sends some of the current packet. False if the FIFO is full. */
static bool send_some(void)
{
    mk_packet *packet = sender.packet;
    uint32_t room = mk_board_tx_room(MK_BOARD_REPORT);
    uint32_t bytes = packet->bytes, end = bytes + IRTOS_CRC_BYTES;
    uint32_t sent = sender.sent_bytes;
    uint32_t crc = sender.crc;
    uint32_t stop = sent + (room < STEP_BYTES ? room : STEP_BYTES);

    for (uint32_t last = stop < bytes ? stop : bytes; sent < last; sent++) {
        uint8_t byte = packet->data[sent];

        mk_board_send(MK_BOARD_REPORT, byte);
        crc = mk_crc_add(crc, byte);
    }
    for (; sent < stop && sent < end; sent++) {
        mk_board_send(MK_BOARD_REPORT, ~crc);
        crc >>= 8;
    }
    sender.sent_bytes = sent;
    sender.crc = crc;
    if (sent == end) {
        sender.packet = NULL;
        packet->sealed = false;
        sender.report_sent |= packet == &mk_report_packet;
        return true;
    }
    return room > STEP_BYTES;
}

enum progress {
    NOTHING,
    FIFO_FULL,
    MORE
};

static MK_NOINLINE enum progress send_step(void)
{
    uint32_t irq_state = MK_TRACE ? mk_critical_enter() : 0;
    enum progress progress = !sender.packet && !find_packet() ? NOTHING
                             : send_some()                    ? MORE
                                                              : FIFO_FULL;
    bool report_sent = sender.report_sent;

    sender.report_sent = false;
    if (MK_TRACE) {
        mk_critical_exit(irq_state);
    }
    if (report_sent && mk_monitor_packet_sent) {
        mk_monitor_packet_sent();
    }
    return progress;
}

static bool encode_step(void)
{
    uint32_t irq_state = mk_critical_enter();
    bool done = mk_encode_step();

    mk_critical_exit(irq_state);
    return done;
}

/* Only tasks and the tick start the sender; neither can interrupt this. */
static void on_empty_fifo(void *unused)
{
    enum progress progress;

    (void)unused;
    do {
        progress = send_step();
    } while (progress == MORE ||
             (MK_TRACE && progress == NOTHING && encode_step()));
    if (progress == NOTHING) {
        MK_IrqDisable(&sender_irq);
    }
    for (unsigned i = 0; MK_TRACE && i < EVENTS_FOR_A_FIFO && encode_step();
         i++) {
    }
}

MK_COLD MK_NOINLINE void mk_sender_attach(void)
{
    mk_irq_attach(&sender_irq, "report", MK_BOARD_REPORT_SOURCE, UINT8_MAX,
                  MK_IRQ_LEVEL, on_empty_fifo, NULL);
}

void mk_sender_start(void)
{
    MK_IrqEnable(&sender_irq);
}

#if MK_TRACE
void mk_sender_idle(void)
{
    if (send_step() == MORE || encode_step()) {
        return;
    }

    /* An empty FIFO ends the sleep, but is masked again before IRQ is on. */
    uint32_t irq_state = mk_port_irq_off();

    if (sender.packet || find_packet()) {
        mk_board_sleep_for(&sender_irq);
    } else {
        mk_port_sleep();
    }
    mk_port_irq_restore(irq_state);
}
#endif

MK_COLD MK_NOINLINE void mk_sender_flush(void)
{
    while (send_step() != NOTHING || (MK_TRACE && encode_step())) {
    }
}
