/*
 * Samsung S3C2800 UART
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The transmitter takes one frame of virtual time for each byte.  It then hands
 * the byte to the back end with a blocking write, so that a slow reader holds
 * up the emulator and not the guest's clock.
 *
 * Input from the back end arrives a frame apart, as on a wire, but waits while
 * the receiver has no room.  So only loopback and break can overrun it.  Parity
 * and framing errors never happen.  DMA and infrared mode are not modelled.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "chardev/char-serial.h"
#include "hw/char/s3c2800_uart.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"
#include "hw/registerfields.h"
#include "migration/vmstate.h"
#include "system/runstate.h"
#include "trace.h"

REG32(ULCON, 0x00)
    FIELD(ULCON, LENGTH, 0, 2)
    FIELD(ULCON, TWO_STOP_BITS, 2, 1)
    FIELD(ULCON, PARITY_ON, 5, 1)
    FIELD(ULCON, INFRARED, 6, 1)
REG32(UCON, 0x04)
    FIELD(UCON, RX_MODE, 0, 2)
    FIELD(UCON, TX_MODE, 2, 2)
    FIELD(UCON, BREAK, 4, 1)
    FIELD(UCON, LOOPBACK, 5, 1)
    FIELD(UCON, ERROR_INT, 6, 1)
    FIELD(UCON, RX_TIMEOUT, 7, 1)
    FIELD(UCON, RX_LEVEL, 8, 1)
    FIELD(UCON, TX_LEVEL, 9, 1)
REG32(UFCON, 0x08)
    FIELD(UFCON, ENABLE, 0, 1)
    FIELD(UFCON, RX_CLEAR, 1, 1)
    FIELD(UFCON, TX_CLEAR, 2, 1)
    FIELD(UFCON, RX_TRIGGER, 4, 2)
    FIELD(UFCON, TX_TRIGGER, 6, 2)
REG32(UMCON, 0x0c)
    FIELD(UMCON, RTS, 0, 1)
    FIELD(UMCON, AUTO_FLOW, 1, 1)
REG32(UTRSTAT, 0x10)
    FIELD(UTRSTAT, RX_READY, 0, 1)
    FIELD(UTRSTAT, TX_EMPTY, 1, 1)
    FIELD(UTRSTAT, SHIFTER_EMPTY, 2, 1)
REG32(UERSTAT, 0x14)
    FIELD(UERSTAT, OVERRUN, 0, 1)
    FIELD(UERSTAT, BREAK, 3, 1)
REG32(UFSTAT, 0x18)
    FIELD(UFSTAT, RX_COUNT, 0, 4)
    FIELD(UFSTAT, TX_COUNT, 4, 4)
    FIELD(UFSTAT, RX_FULL, 8, 1)
    FIELD(UFSTAT, TX_FULL, 9, 1)
REG32(UMSTAT, 0x1c)
    FIELD(UMSTAT, CTS, 0, 1)
    FIELD(UMSTAT, CTS_CHANGED, 1, 1)
REG32(UTXH, 0x20)
REG32(URXH, 0x24)
REG32(UBRDIV, 0x28)

#define ULCON_MASK  0x7f
#define UCON_MASK   0x3ff
#define UFCON_MASK  0xf1        /* the two clear bits act and are not stored */
#define UMCON_MASK  0x3
#define UBRDIV_MASK 0xffff

enum { MODE_OFF, MODE_INTERRUPT };

#define FIFO_SIZE         16
#define TRIGGER_STEP      4
#define RX_TIMEOUT_FRAMES 3

/* Read ahead of the wire, so that the host's delays leave no gaps on it. */
#define INPUT_QUEUE_SIZE 4096

static const char *s3c2800_uart_name(S3c2800UartState *s)
{
    return s->parent_obj.parent_obj.canonical_path;
}

/* Timing */

static unsigned s3c2800_uart_data_bits(S3c2800UartState *s)
{
    return 5 + FIELD_EX32(s->ulcon, ULCON, LENGTH);
}

static uint64_t s3c2800_uart_frame_cycles(S3c2800UartState *s)
{
    unsigned bits = 1 + s3c2800_uart_data_bits(s) +
                    FIELD_EX32(s->ulcon, ULCON, PARITY_ON) +
                    1 + FIELD_EX32(s->ulcon, ULCON, TWO_STOP_BITS);

    return bits * 16 * (s->ubrdiv + 1);
}

static int64_t s3c2800_uart_cycles_to_ns(S3c2800UartState *s, uint64_t cycles)
{
    int64_t ns = clock_ticks_to_ns(s->pclk, cycles);

    return ns + (clock_ns_to_ticks(s->pclk, ns) < cycles);
}

int64_t s3c2800_uart_frame_ns(S3c2800UartState *s)
{
    return s3c2800_uart_cycles_to_ns(s, s3c2800_uart_frame_cycles(s));
}

/* Start @delay afresh, or cancel it if @cycles is 0. */
static void s3c2800_uart_set_delay(S3c2800UartState *s, S3c2800UartDelay *delay,
                                   uint64_t cycles)
{
    delay->cycles = cycles;
    if (cycles && clock_is_enabled(s->pclk)) {
        timer_mod_ns(&delay->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                                    s3c2800_uart_cycles_to_ns(s, cycles));
    } else {
        timer_del(&delay->timer);
    }
}

static void s3c2800_uart_retime(S3c2800UartState *s, S3c2800UartDelay *delay,
                                ClockEvent event)
{
    if (event == ClockUpdate) {
        s3c2800_uart_set_delay(s, delay, delay->cycles);
    } else if (timer_pending(&delay->timer)) {
        int64_t left_ns = timer_expire_time_ns(&delay->timer) -
                          qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

        delay->cycles = MAX(clock_ns_to_ticks(s->pclk, MAX(left_ns, 0)), 1);
    }
}

/* Interrupts and flow control */

static bool s3c2800_uart_fifos_on(S3c2800UartState *s)
{
    return s->ufcon & R_UFCON_ENABLE_MASK;
}

/* Without the FIFOs, each direction has a buffer of one byte. */
static int s3c2800_uart_room(S3c2800UartState *s, Fifo8 *fifo)
{
    int size = s3c2800_uart_fifos_on(s) ? FIFO_SIZE : 1;

    return MAX(size - (int)fifo8_num_used(fifo), 0);
}

static bool s3c2800_uart_rx_request(S3c2800UartState *s)
{
    unsigned trigger = 1;

    if (s3c2800_uart_fifos_on(s) && !s->rx_timed_out) {
        trigger = TRIGGER_STEP * (FIELD_EX32(s->ufcon, UFCON, RX_TRIGGER) + 1);
    }
    return FIELD_EX32(s->ucon, UCON, RX_MODE) == MODE_INTERRUPT &&
           fifo8_num_used(&s->rx_fifo) >= trigger;
}

static unsigned s3c2800_uart_tx_trigger(S3c2800UartState *s)
{
    if (!s3c2800_uart_fifos_on(s)) {
        return 0;
    }
    return TRIGGER_STEP * FIELD_EX32(s->ufcon, UFCON, TX_TRIGGER);
}

static bool s3c2800_uart_tx_request(S3c2800UartState *s)
{
    return FIELD_EX32(s->ucon, UCON, TX_MODE) == MODE_INTERRUPT &&
           fifo8_num_used(&s->tx_fifo) <= s3c2800_uart_tx_trigger(s);
}

/* A level interrupt follows its condition, and a pulse marks the onset. */
static void s3c2800_uart_request(S3c2800UartState *s, int n, bool condition,
                                 bool is_level)
{
    if (condition && !extract32(s->requests, n, 1)) {
        qemu_irq_raise(s->irq[n]);
    }
    qemu_set_irq(s->irq[n], condition && is_level);
    s->requests = (s->requests & ~BIT(n)) | (condition ? BIT(n) : 0);
}

static void s3c2800_uart_update(S3c2800UartState *s)
{
    s3c2800_uart_request(s, S3C2800_UART_IRQ_RX, s3c2800_uart_rx_request(s),
                         s->ucon & R_UCON_RX_LEVEL_MASK);
    s3c2800_uart_request(s, S3C2800_UART_IRQ_TX, s3c2800_uart_tx_request(s),
                         s->ucon & R_UCON_TX_LEVEL_MASK);
    s3c2800_uart_request(s, S3C2800_UART_IRQ_ERROR,
                         s->uerstat && (s->ucon & R_UCON_ERROR_INT_MASK), true);

    if (s->umcon & R_UMCON_AUTO_FLOW_MASK) {
        qemu_set_irq(s->rts, s3c2800_uart_room(s, &s->rx_fifo) > 0);
    } else {
        qemu_set_irq(s->rts, FIELD_EX32(s->umcon, UMCON, RTS));
    }
}

/* Receiver */

static bool s3c2800_uart_rx_on(S3c2800UartState *s)
{
    return FIELD_EX32(s->ucon, UCON, RX_MODE) != MODE_OFF &&
           clock_is_enabled(s->pclk);
}

static bool s3c2800_uart_loopback(S3c2800UartState *s)
{
    return s->ucon & R_UCON_LOOPBACK_MASK;
}

int s3c2800_uart_rx_room(S3c2800UartState *s)
{
    if (!s3c2800_uart_rx_on(s) || s3c2800_uart_loopback(s)) {
        return 0;
    }
    return s3c2800_uart_room(s, &s->rx_fifo);
}

void s3c2800_uart_add_room_notifier(S3c2800UartState *s, Notifier *notifier)
{
    notifier_list_add(&s->room_notifiers, notifier);
}

static void s3c2800_uart_start_input_frame(S3c2800UartState *s)
{
    if (!s->input_frame.cycles && !fifo8_is_empty(&s->input) &&
        s3c2800_uart_rx_room(s)) {
        s3c2800_uart_set_delay(s, &s->input_frame,
                               s3c2800_uart_frame_cycles(s));
    }
}

static void s3c2800_uart_accept_input(S3c2800UartState *s)
{
    if (s3c2800_uart_rx_room(s)) {
        notifier_list_notify(&s->room_notifiers, s);
        s3c2800_uart_start_input_frame(s);
        if (fifo8_num_used(&s->input) <= INPUT_QUEUE_SIZE / 2) {
            qemu_chr_fe_accept_input(&s->chr);
        }
    }
}

/* The time-out runs from the last byte that entered or left the FIFO. */
static void s3c2800_uart_restart_timeout(S3c2800UartState *s)
{
    uint64_t cycles = 0;

    if ((s->ucon & R_UCON_RX_TIMEOUT_MASK) && !fifo8_is_empty(&s->rx_fifo)) {
        cycles = RX_TIMEOUT_FRAMES * s3c2800_uart_frame_cycles(s);
    } else {
        s->rx_timed_out = false;
    }
    s3c2800_uart_set_delay(s, &s->rx_timeout, cycles);
}

static void s3c2800_uart_rx_timeout(void *opaque)
{
    S3c2800UartState *s = opaque;

    s->rx_timeout.cycles = 0;
    s->rx_timed_out = true;
    s3c2800_uart_update(s);
}

void s3c2800_uart_rx_byte(S3c2800UartState *s, uint8_t byte)
{
    if (!s3c2800_uart_rx_on(s)) {
        return;
    }

    trace_s3c2800_uart_rx(s3c2800_uart_name(s), byte);
    if (s3c2800_uart_room(s, &s->rx_fifo)) {
        fifo8_push(&s->rx_fifo, extract32(byte, 0, s3c2800_uart_data_bits(s)));
        s3c2800_uart_restart_timeout(s);
    } else {
        s->uerstat |= R_UERSTAT_OVERRUN_MASK;
    }
    s3c2800_uart_update(s);
}

static void s3c2800_uart_end_input_frame(void *opaque)
{
    S3c2800UartState *s = opaque;

    s->input_frame.cycles = 0;
    if (s3c2800_uart_rx_room(s) && !fifo8_is_empty(&s->input)) {
        s3c2800_uart_rx_byte(s, fifo8_pop(&s->input));
        s3c2800_uart_start_input_frame(s);
    }
}

static void s3c2800_uart_rx_break(S3c2800UartState *s)
{
    if (s3c2800_uart_rx_on(s)) {
        s->uerstat |= R_UERSTAT_BREAK_MASK;
        s3c2800_uart_rx_byte(s, 0);
    }
}

static uint8_t s3c2800_uart_read_urxh(S3c2800UartState *s)
{
    uint8_t byte;

    if (fifo8_is_empty(&s->rx_fifo)) {
        qemu_log_mask(LOG_GUEST_ERROR, "%s: URXH read with nothing received\n",
                      TYPE_S3C2800_UART);
        return 0;
    }

    byte = fifo8_pop(&s->rx_fifo);
    s->rx_timed_out = false;
    s3c2800_uart_restart_timeout(s);
    s3c2800_uart_update(s);
    s3c2800_uart_accept_input(s);
    return byte;
}

/* Transmitter */

static bool s3c2800_uart_tx_may_start(S3c2800UartState *s)
{
    bool held = (s->umcon & R_UMCON_AUTO_FLOW_MASK) &&
                !(s->umstat & R_UMSTAT_CTS_MASK);

    return !fifo8_is_empty(&s->tx_fifo) && !held &&
           FIELD_EX32(s->ucon, UCON, TX_MODE) != MODE_OFF &&
           !(s->ucon & R_UCON_BREAK_MASK);
}

static void s3c2800_uart_tx_load(S3c2800UartState *s)
{
    s->tx_shifter = extract32(fifo8_pop(&s->tx_fifo), 0,
                              s3c2800_uart_data_bits(s));
}

/* Finish @frames frames, the first of which is in the shifter. */
static void s3c2800_uart_tx_emit(S3c2800UartState *s, unsigned frames)
{
    uint8_t bytes[FIFO_SIZE + 1];

    for (unsigned i = 0; i < frames; i++) {
        if (i) {
            s3c2800_uart_tx_load(s);
        }
        trace_s3c2800_uart_tx(s3c2800_uart_name(s), s->tx_shifter);
        bytes[i] = s->tx_shifter;
    }
    qemu_chr_fe_write_all(&s->chr, bytes, frames);
}

/*
 * A timer for each byte costs the host far more than the guest's own work.
 * Until the FIFO is down to its trigger, only a register access could tell the
 * frames apart, so one timer covers them all and an access catches up first.
 */
static void s3c2800_uart_tx_start(S3c2800UartState *s)
{
    int spare;

    s3c2800_uart_tx_load(s);
    spare = fifo8_num_used(&s->tx_fifo) - s3c2800_uart_tx_trigger(s) - 1;
    if (spare <= 0 || s3c2800_uart_loopback(s) || !clock_is_enabled(s->pclk)) {
        s3c2800_uart_set_delay(s, &s->tx_frame, s3c2800_uart_frame_cycles(s));
        return;
    }
    s->tx_burst = spare;
    s->tx_frame.cycles = s3c2800_uart_frame_cycles(s);
    timer_mod_ns(&s->tx_frame.timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                                     (spare + 1) * s3c2800_uart_frame_ns(s));
}

/* Cut a burst short, so that the timer is for the frame under way alone. */
static void s3c2800_uart_tx_catch_up(S3c2800UartState *s)
{
    int64_t frame_ns, end_ns, left_ns;
    unsigned to_come;

    if (!s->tx_burst) {
        return;
    }
    frame_ns = s3c2800_uart_frame_ns(s);
    assert(frame_ns > 0);       /* gating the clock ends a burst */
    end_ns = timer_expire_time_ns(&s->tx_frame.timer);
    left_ns = MAX(end_ns - qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL), 1);
    to_come = (left_ns - 1) / frame_ns;
    if (to_come < s->tx_burst) {
        s3c2800_uart_tx_emit(s, s->tx_burst - to_come);
        s3c2800_uart_tx_load(s);
    }
    s->tx_burst = 0;
    timer_mod_ns(&s->tx_frame.timer, end_ns - to_come * frame_ns);
}

/* Update the outputs, and start a frame if the shifter is free. */
static void s3c2800_uart_tx_kick(S3c2800UartState *s)
{
    /* A byte that only passes through the buffer must still make a pulse. */
    s3c2800_uart_update(s);

    if (!s->tx_frame.cycles && s3c2800_uart_tx_may_start(s)) {
        s3c2800_uart_tx_start(s);
        s3c2800_uart_update(s);
    }
}

static void s3c2800_uart_tx_done(void *opaque)
{
    S3c2800UartState *s = opaque;

    s->tx_frame.cycles = 0;
    if (s3c2800_uart_loopback(s)) {
        s3c2800_uart_rx_byte(s, s->tx_shifter);
    } else {
        s3c2800_uart_tx_emit(s, 1 + s->tx_burst);
    }
    s->tx_burst = 0;
    s3c2800_uart_tx_kick(s);
}

/*
 * Send at once what would have gone out by itself.  The chip would lose it at
 * a reset, but a guest's last words are the ones that people need.
 */
static void s3c2800_uart_tx_flush(S3c2800UartState *s)
{
    if (!s->tx_frame.cycles || !clock_is_enabled(s->pclk) ||
        s3c2800_uart_loopback(s)) {
        return;
    }

    s3c2800_uart_set_delay(s, &s->tx_frame, 0);
    s->tx_burst = 0;
    s3c2800_uart_tx_emit(s, 1 + (s3c2800_uart_tx_may_start(s) ?
                                 fifo8_num_used(&s->tx_fifo) : 0));
}

static void s3c2800_uart_write_utxh(S3c2800UartState *s, uint8_t byte)
{
    if (FIELD_EX32(s->ucon, UCON, TX_MODE) == MODE_OFF) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "%s: UTXH written while UCON has the transmitter off\n",
                      TYPE_S3C2800_UART);
    }
    if (!s3c2800_uart_room(s, &s->tx_fifo)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "%s: UTXH written while full, byte 0x%02x is lost\n",
                      TYPE_S3C2800_UART, byte);
        return;
    }
    fifo8_push(&s->tx_fifo, byte);
    s3c2800_uart_tx_kick(s);
}

/* Registers */

static void s3c2800_uart_write_ucon(S3c2800UartState *s, uint32_t ucon)
{
    uint32_t changed = s->ucon ^ ucon;

    s->ucon = ucon;
    if (FIELD_EX32(ucon, UCON, RX_MODE) > MODE_INTERRUPT ||
        FIELD_EX32(ucon, UCON, TX_MODE) > MODE_INTERRUPT) {
        qemu_log_mask(LOG_UNIMP, "%s: DMA mode\n", TYPE_S3C2800_UART);
    }
    if (changed & R_UCON_RX_TIMEOUT_MASK) {
        s3c2800_uart_restart_timeout(s);
    }
    if (changed & R_UCON_BREAK_MASK) {
        int on = FIELD_EX32(ucon, UCON, BREAK);

        if (on && s3c2800_uart_loopback(s)) {
            s3c2800_uart_rx_break(s);
        } else {
            qemu_chr_fe_ioctl(&s->chr, CHR_IOCTL_SERIAL_SET_BREAK, &on);
        }
    }
    s3c2800_uart_tx_kick(s);
    s3c2800_uart_accept_input(s);
}

static void s3c2800_uart_write_ufcon(S3c2800UartState *s, uint32_t ufcon)
{
    s->ufcon = ufcon & UFCON_MASK;
    if (ufcon & R_UFCON_TX_CLEAR_MASK) {
        fifo8_reset(&s->tx_fifo);
    }
    if (ufcon & R_UFCON_RX_CLEAR_MASK) {
        fifo8_reset(&s->rx_fifo);
        s3c2800_uart_restart_timeout(s);
    }
    s3c2800_uart_update(s);
    s3c2800_uart_accept_input(s);
}

static uint32_t s3c2800_uart_utrstat(S3c2800UartState *s)
{
    bool tx_empty = fifo8_is_empty(&s->tx_fifo);
    uint32_t value = 0;

    value = FIELD_DP32(value, UTRSTAT, RX_READY, !fifo8_is_empty(&s->rx_fifo));
    value = FIELD_DP32(value, UTRSTAT, TX_EMPTY, tx_empty);
    return FIELD_DP32(value, UTRSTAT, SHIFTER_EMPTY,
                      tx_empty && !s->tx_frame.cycles);
}

static uint32_t s3c2800_uart_ufstat(S3c2800UartState *s)
{
    uint32_t rx = fifo8_num_used(&s->rx_fifo);
    uint32_t tx = fifo8_num_used(&s->tx_fifo);
    uint32_t value = 0;

    value = FIELD_DP32(value, UFSTAT, RX_COUNT, rx % FIFO_SIZE);
    value = FIELD_DP32(value, UFSTAT, TX_COUNT, tx % FIFO_SIZE);
    value = FIELD_DP32(value, UFSTAT, RX_FULL, rx == FIFO_SIZE);
    return FIELD_DP32(value, UFSTAT, TX_FULL, tx == FIFO_SIZE);
}

static uint64_t s3c2800_uart_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800UartState *s = opaque;
    /* Only a read that includes the low byte has a side effect. */
    bool low_byte = offset == s3c2800_reg(offset);
    uint32_t value = 0;

    s3c2800_uart_tx_catch_up(s);

    switch (s3c2800_reg(offset)) {
    case A_ULCON:
        value = s->ulcon;
        break;
    case A_UCON:
        value = s->ucon;
        break;
    case A_UFCON:
        value = s->ufcon;
        break;
    case A_UMCON:
        value = s->umcon;
        break;
    case A_UTRSTAT:
        value = s3c2800_uart_utrstat(s);
        break;
    case A_UERSTAT:
        if (low_byte) {
            value = s->uerstat;
            s->uerstat = 0;
            s3c2800_uart_update(s);
        }
        break;
    case A_UFSTAT:
        value = s3c2800_uart_ufstat(s);
        break;
    case A_UMSTAT:
        if (low_byte) {
            value = s->umstat;
            s->umstat &= ~R_UMSTAT_CTS_CHANGED_MASK;
        }
        break;
    case A_URXH:
        if (low_byte) {
            value = s3c2800_uart_read_urxh(s);
        }
        break;
    case A_UBRDIV:
        value = s->ubrdiv;
        break;
    default:
        s3c2800_log_bad_read(TYPE_S3C2800_UART, offset);
        break;
    }

    value = s3c2800_lanes(value, offset, size);
    trace_s3c2800_uart_read(s3c2800_uart_name(s), offset, value, size);
    return value;
}

static void s3c2800_uart_write(void *opaque, hwaddr offset, uint64_t value,
                               unsigned size)
{
    S3c2800UartState *s = opaque;

    trace_s3c2800_uart_write(s3c2800_uart_name(s), offset, value, size);
    s3c2800_uart_tx_catch_up(s);

    switch (s3c2800_reg(offset)) {
    case A_ULCON:
        s->ulcon = s3c2800_merge(s->ulcon, offset, value, size) & ULCON_MASK;
        if (s->ulcon & R_ULCON_INFRARED_MASK) {
            qemu_log_mask(LOG_UNIMP, "%s: infrared mode\n", TYPE_S3C2800_UART);
        }
        break;
    case A_UCON:
        value = s3c2800_merge(s->ucon, offset, value, size);
        s3c2800_uart_write_ucon(s, value & UCON_MASK);
        break;
    case A_UFCON:
        value = s3c2800_merge(s->ufcon, offset, value, size);
        s3c2800_uart_write_ufcon(s, value);
        break;
    case A_UMCON:
        s->umcon = s3c2800_merge(s->umcon, offset, value, size) & UMCON_MASK;
        s3c2800_uart_tx_kick(s);
        break;
    case A_UTXH:
        if (offset == A_UTXH) {
            s3c2800_uart_write_utxh(s, value);
        }
        break;
    case A_UBRDIV:
        s->ubrdiv = s3c2800_merge(s->ubrdiv, offset, value, size) & UBRDIV_MASK;
        break;
    default:
        s3c2800_log_bad_write(TYPE_S3C2800_UART, offset);
        break;
    }
}

static const MemoryRegionOps s3c2800_uart_ops = {
    .read = s3c2800_uart_read,
    .write = s3c2800_uart_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

/* Inputs */

static int s3c2800_uart_can_receive(void *opaque)
{
    S3c2800UartState *s = opaque;

    return s3c2800_uart_rx_room(s) ? fifo8_num_free(&s->input) : 0;
}

static void s3c2800_uart_receive(void *opaque, const uint8_t *buf, int size)
{
    S3c2800UartState *s = opaque;

    fifo8_push_all(&s->input, buf, MIN(size, fifo8_num_free(&s->input)));
    s3c2800_uart_start_input_frame(s);
}

static void s3c2800_uart_event(void *opaque, QEMUChrEvent event)
{
    if (event == CHR_EVENT_BREAK && !s3c2800_uart_loopback(opaque)) {
        s3c2800_uart_rx_break(opaque);
    }
}

static void s3c2800_uart_set_cts(void *opaque, int line, int level)
{
    S3c2800UartState *s = opaque;

    if (!!level != FIELD_EX32(s->umstat, UMSTAT, CTS)) {
        s3c2800_uart_tx_catch_up(s);
        s->umstat = FIELD_DP32(R_UMSTAT_CTS_CHANGED_MASK, UMSTAT, CTS, !!level);
        s3c2800_uart_tx_kick(s);
    }
}

static void s3c2800_uart_pclk_changed(void *opaque, ClockEvent event)
{
    S3c2800UartState *s = opaque;

    s3c2800_uart_tx_catch_up(s);
    s3c2800_uart_retime(s, &s->tx_frame, event);
    s3c2800_uart_retime(s, &s->rx_timeout, event);
    s3c2800_uart_retime(s, &s->input_frame, event);
    if (event == ClockUpdate) {
        s3c2800_uart_accept_input(s);
    }
}

static void s3c2800_uart_shutdown(Notifier *notifier, void *data)
{
    S3c2800UartState *s = container_of(notifier, S3c2800UartState, shutdown);

    s3c2800_uart_tx_flush(s);
    s3c2800_uart_update(s);
}

/* The device */

static void s3c2800_uart_reset_enter(Object *obj, ResetType type)
{
    S3c2800UartState *s = S3C2800_UART(obj);

    if (type != RESET_TYPE_SNAPSHOT_LOAD) {
        s3c2800_uart_tx_flush(s);
    } else {
        /* Otherwise it stays: it is outside the chip. */
        fifo8_reset(&s->input);
    }

    s->ulcon = 0;
    s->ucon = 0;
    s->ufcon = 0;
    s->umcon = 0;
    s->uerstat = 0;
    s->umstat &= R_UMSTAT_CTS_MASK;
    s->ubrdiv = 0;
    s->tx_burst = 0;
    fifo8_reset(&s->tx_fifo);
    fifo8_reset(&s->rx_fifo);
    s3c2800_uart_set_delay(s, &s->tx_frame, 0);
    s3c2800_uart_set_delay(s, &s->input_frame, 0);
    s3c2800_uart_restart_timeout(s);
}

static void s3c2800_uart_reset_hold(Object *obj, ResetType type)
{
    s3c2800_uart_update(S3C2800_UART(obj));
}

static void s3c2800_uart_init(Object *obj)
{
    S3c2800UartState *s = S3C2800_UART(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_uart_ops, s,
                          TYPE_S3C2800_UART, S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(sbd, &s->iomem);
    for (int i = 0; i < S3C2800_UART_NUM_IRQS; i++) {
        sysbus_init_irq(sbd, &s->irq[i]);
    }
    qdev_init_gpio_in_named(dev, s3c2800_uart_set_cts, "cts", 1);
    qdev_init_gpio_out_named(dev, &s->rts, "rts", 1);
    s->pclk = qdev_init_clock_in(dev, "pclk", s3c2800_uart_pclk_changed, s,
                                 ClockPreUpdate | ClockUpdate);
    notifier_list_init(&s->room_notifiers);
    s->umstat = R_UMSTAT_CTS_MASK;
}

static void s3c2800_uart_realize(DeviceState *dev, Error **errp)
{
    S3c2800UartState *s = S3C2800_UART(dev);

    fifo8_create(&s->tx_fifo, FIFO_SIZE);
    fifo8_create(&s->rx_fifo, FIFO_SIZE);
    timer_init_ns(&s->tx_frame.timer, QEMU_CLOCK_VIRTUAL,
                  s3c2800_uart_tx_done, s);
    timer_init_ns(&s->rx_timeout.timer, QEMU_CLOCK_VIRTUAL,
                  s3c2800_uart_rx_timeout, s);
    fifo8_create(&s->input, INPUT_QUEUE_SIZE);
    timer_init_ns(&s->input_frame.timer, QEMU_CLOCK_VIRTUAL,
                  s3c2800_uart_end_input_frame, s);
    s->shutdown.notify = s3c2800_uart_shutdown;
    qemu_register_shutdown_notifier(&s->shutdown);
    qemu_chr_fe_set_handlers(&s->chr, s3c2800_uart_can_receive,
                             s3c2800_uart_receive, s3c2800_uart_event,
                             NULL, s, NULL, true);
}

static int s3c2800_uart_post_load(void *opaque, int version_id)
{
    S3c2800UartState *s = opaque;

    if (s->tx_fifo.head >= FIFO_SIZE || s->tx_fifo.num > FIFO_SIZE ||
        s->rx_fifo.head >= FIFO_SIZE || s->rx_fifo.num > FIFO_SIZE ||
        s->input.head >= INPUT_QUEUE_SIZE || s->input.num > INPUT_QUEUE_SIZE ||
        s->tx_burst > s->tx_fifo.num ||
        (s->tx_burst && !s3c2800_uart_frame_ns(s))) {
        return -EINVAL;
    }
    return 0;
}

static bool s3c2800_uart_input_needed(void *opaque)
{
    S3c2800UartState *s = opaque;

    return !fifo8_is_empty(&s->input);
}

static const VMStateDescription s3c2800_uart_input_vmstate = {
    .name = TYPE_S3C2800_UART "/input",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = s3c2800_uart_input_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_FIFO8(input, S3c2800UartState),
        VMSTATE_TIMER(input_frame.timer, S3c2800UartState),
        VMSTATE_UINT64(input_frame.cycles, S3c2800UartState),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription s3c2800_uart_vmstate = {
    .name = TYPE_S3C2800_UART,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = s3c2800_uart_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(pclk, S3c2800UartState),
        VMSTATE_UINT32(ulcon, S3c2800UartState),
        VMSTATE_UINT32(ucon, S3c2800UartState),
        VMSTATE_UINT32(ufcon, S3c2800UartState),
        VMSTATE_UINT32(umcon, S3c2800UartState),
        VMSTATE_UINT32(uerstat, S3c2800UartState),
        VMSTATE_UINT32(umstat, S3c2800UartState),
        VMSTATE_UINT32(ubrdiv, S3c2800UartState),
        VMSTATE_FIFO8(tx_fifo, S3c2800UartState),
        VMSTATE_UINT8(tx_burst, S3c2800UartState),
        VMSTATE_UINT8(tx_shifter, S3c2800UartState),
        VMSTATE_TIMER(tx_frame.timer, S3c2800UartState),
        VMSTATE_UINT64(tx_frame.cycles, S3c2800UartState),
        VMSTATE_FIFO8(rx_fifo, S3c2800UartState),
        VMSTATE_TIMER(rx_timeout.timer, S3c2800UartState),
        VMSTATE_UINT64(rx_timeout.cycles, S3c2800UartState),
        VMSTATE_BOOL(rx_timed_out, S3c2800UartState),
        VMSTATE_UINT8(requests, S3c2800UartState),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &s3c2800_uart_input_vmstate,
        NULL
    }
};

static const Property s3c2800_uart_properties[] = {
    DEFINE_PROP_CHR("chardev", S3c2800UartState, chr),
};

static void s3c2800_uart_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->desc = "S3C2800 UART";
    dc->realize = s3c2800_uart_realize;
    dc->vmsd = &s3c2800_uart_vmstate;
    device_class_set_props(dc, s3c2800_uart_properties);
    rc->phases.enter = s3c2800_uart_reset_enter;
    rc->phases.hold = s3c2800_uart_reset_hold;
}

static const TypeInfo s3c2800_uart_types[] = {
    {
        .name = TYPE_S3C2800_UART,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800UartState),
        .instance_init = s3c2800_uart_init,
        .class_init = s3c2800_uart_class_init,
    },
};

DEFINE_TYPES(s3c2800_uart_types)
