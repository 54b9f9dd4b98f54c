/*
 * One console for a Cortex-M's UARTs, semihosting, ITM and RTT
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This is part of the test bench, so a reset leaves it as it is.  It owns the
 * first -serial, and stands in for the back end of each UART that has no other.
 * A write never fails or waits in guest time, so a slow reader changes no run.
 *
 * Input goes to the lowest UART that has printed, or else to the lowest that
 * takes it.  QEMU's UARTs have no baud rate; bytes come as at 115,200 baud, and
 * wait while the receiver is full or off.
 */

#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "qemu/units.h"
#include "chardev/char-fe.h"
#include "hw/char/cortex_m_console.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "system/observer-hook.h"
#include "system/system.h"

#define TYPE_CHARDEV_CORTEX_M_UART "chardev-cortex-m-uart"

#define MAX_UARTS 8
#define FRAME_NS (10 * NANOSECONDS_PER_SECOND / 115200)

/* Some UARTs do not say when their receiver is turned on. */
#define RETRY_NS SCALE_MS

/*
 * Input is taken up to INPUT_AHEAD beyond the reader that has read the most.
 * A reader that the guest does not use fills its buffer and stays behind, and
 * loses what is older than INPUT_SIZE.
 */
#define INPUT_AHEAD (4 * KiB)
#define INPUT_SIZE (32 * KiB)

typedef struct CortexMConsole {
    CharBackend chr;
    NotifierList notifiers[CONSOLE_NUM_EVENTS];

    Chardev *uart[MAX_UARTS];
    uint8_t uarts_that_printed;
    QEMUTimer uart_timer;
    int64_t uart_free_ns;

    uint8_t input[INPUT_SIZE];
    uint64_t typed;
    uint64_t read[CONSOLE_NUM_READERS];
} CortexMConsole;

static CortexMConsole console;

void cortex_m_console_notify(ConsoleEvent event, Notifier *notifier)
{
    notifier_list_add(&console.notifiers[event], notifier);
}

void cortex_m_console_write(const uint8_t *bytes, size_t length)
{
    if (length) {
        notifier_list_notify(&console.notifiers[CONSOLE_BEFORE_OUTPUT], NULL);
        observer_console_output(bytes, length);
        qemu_chr_fe_write_all(&console.chr, bytes, length);
    }
}

/* Input */

static int cortex_m_console_room(void *opaque)
{
    uint64_t unread = INPUT_AHEAD;

    for (int i = 0; i < CONSOLE_NUM_READERS; i++) {
        unread = MIN(unread, console.typed - console.read[i]);
    }
    return INPUT_AHEAD - unread;
}

static void cortex_m_console_schedule_uart(void)
{
    if (console.read[CONSOLE_READER_UART] != console.typed) {
        timer_mod_anticipate_ns(&console.uart_timer,
                                MAX(console.uart_free_ns,
                                    qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL)));
    }
}

bool cortex_m_console_type(uint8_t byte)
{
    if (!cortex_m_console_room(NULL)) {
        return false;
    }
    console.input[console.typed++ % INPUT_SIZE] = byte;
    cortex_m_console_schedule_uart();
    notifier_list_notify(&console.notifiers[CONSOLE_HAS_INPUT], NULL);
    return true;
}

static void cortex_m_console_receive(void *opaque, const uint8_t *bytes,
                                     int length)
{
    for (int i = 0; i < length; i++) {
        cortex_m_console_type(bytes[i]);
    }
}

int cortex_m_console_read(ConsoleReader reader)
{
    uint64_t unread = MIN(console.typed - console.read[reader], INPUT_SIZE);
    bool was_full = !cortex_m_console_room(NULL);
    uint8_t byte = console.input[(console.typed - unread) % INPUT_SIZE];

    if (!unread) {
        return -1;
    }
    console.read[reader] = console.typed - unread + 1;
    if (was_full) {
        notifier_list_notify(&console.notifiers[CONSOLE_HAS_ROOM], NULL);
        qemu_chr_fe_accept_input(&console.chr);
    }
    return byte;
}

/* The UARTs */

static Chardev *cortex_m_console_ready_uart(void)
{
    for (int i = 0; i < MAX_UARTS; i++) {
        bool has_printed = console.uarts_that_printed & BIT(i);

        if (console.uart[i] && (has_printed || !console.uarts_that_printed) &&
            qemu_chr_be_can_write(console.uart[i])) {
            return console.uart[i];
        }
        if (has_printed) {
            break;
        }
    }
    return NULL;
}

static void cortex_m_console_feed_uart(void *opaque)
{
    int64_t now_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    Chardev *uart = cortex_m_console_ready_uart();
    int byte = uart ? cortex_m_console_read(CONSOLE_READER_UART) : -1;

    console.uart_free_ns = now_ns + (uart ? FRAME_NS : RETRY_NS);
    if (byte >= 0) {
        qemu_chr_be_write_impl(uart, &(uint8_t) { byte }, 1);
    }
    cortex_m_console_schedule_uart();
}

static int cortex_m_console_uart_write(Chardev *uart, const uint8_t *bytes,
                                       int length)
{
    for (int i = 0; i < MAX_UARTS; i++) {
        console.uarts_that_printed |= (console.uart[i] == uart) << i;
    }
    cortex_m_console_write(bytes, length);
    return length;
}

/* A byte that had to wait starts its frame when there is room for it. */
static void cortex_m_console_uart_has_room(Chardev *uart)
{
    if (console.read[CONSOLE_READER_UART] != console.typed) {
        console.uart_free_ns = MIN(console.uart_free_ns, FRAME_NS +
                                   qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
        cortex_m_console_schedule_uart();
    }
}

Chardev *cortex_m_console_uart(unsigned index)
{
    g_autofree char *id = g_strdup_printf("console-uart%u", index);

    assert(index < MAX_UARTS);
    if (index && serial_hd(index)) {
        return serial_hd(index);
    }
    console.uart[index] = qemu_chardev_new(id, TYPE_CHARDEV_CORTEX_M_UART, NULL,
                                           NULL, &error_fatal);
    return console.uart[index];
}

static const VMStateDescription cortex_m_console_vmstate = {
    .name = "cortex-m-console",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8(uarts_that_printed, CortexMConsole),
        VMSTATE_TIMER(uart_timer, CortexMConsole),
        VMSTATE_INT64(uart_free_ns, CortexMConsole),
        VMSTATE_UINT8_ARRAY(input, CortexMConsole, INPUT_SIZE),
        VMSTATE_UINT64(typed, CortexMConsole),
        VMSTATE_UINT64_ARRAY(read, CortexMConsole, CONSOLE_NUM_READERS),
        VMSTATE_END_OF_LIST()
    }
};

void cortex_m_console_start(void)
{
    timer_init_ns(&console.uart_timer, QEMU_CLOCK_VIRTUAL,
                  cortex_m_console_feed_uart, NULL);
    vmstate_register(NULL, 0, &cortex_m_console_vmstate, &console);

    /* A board that has not asked for its UARTs has that back end itself. */
    if (console.uart[0]) {
        qemu_chr_fe_init(&console.chr, serial_hd(0), &error_fatal);
        qemu_chr_fe_set_handlers(&console.chr, cortex_m_console_room,
                                 cortex_m_console_receive, NULL, NULL, NULL,
                                 NULL, true);
    }
}

static void cortex_m_console_uart_class_init(ObjectClass *klass, void *data)
{
    ChardevClass *cc = CHARDEV_CLASS(klass);

    cc->internal = true;
    cc->chr_write = cortex_m_console_uart_write;
    cc->chr_accept_input = cortex_m_console_uart_has_room;
}

static const TypeInfo cortex_m_console_types[] = {
    {
        .name = TYPE_CHARDEV_CORTEX_M_UART,
        .parent = TYPE_CHARDEV,
        .class_init = cortex_m_console_uart_class_init,
    },
};

DEFINE_TYPES(cortex_m_console_types)
