/* SPDX-License-Identifier: MIT */
/* UART 0 by interrupts, for the C library. */
#include "drivers.h"

#define RING_BYTES 1024
#define IRQ_PRIORITY 254

/* One direction. The handler has one end, and the mutex's owner the other. */
struct channel {
    volatile uint32_t in;
    volatile uint32_t out;
    volatile char ring[RING_BYTES];
    MK_MUTEX mutex;
    MK_SEMAPHORE changed;
    MK_IRQ irq;
    bool open;
};

static struct channel output, input;

/* False once the ring is empty. */
static bool send_one(void)
{
    uint32_t irq_state = mk_critical_enter();

    if (output.out != output.in && mk_board_tx_room(MK_BOARD_CONSOLE)) {
        mk_board_send(MK_BOARD_CONSOLE, output.ring[output.out++ % RING_BYTES]);
    }
    mk_critical_exit(irq_state);
    return output.out != output.in;
}

static void on_room(void *unused)
{
    (void)unused;
    while (send_one() && mk_board_tx_room(MK_BOARD_CONSOLE)) {
    }
    if (output.out == output.in) {
        MK_IrqDisable(&output.irq);
    }
    if (output.in - output.out <= RING_BYTES / 2) {
        MK_SemaphorePut(&output.changed);
    }
}

static bool receive_one(void)
{
    uint32_t irq_state = mk_critical_enter();
    bool taken = input.in - input.out < RING_BYTES &&
                 S3C2800_REG(MK_BOARD_CONSOLE, S3C2800_UTRSTAT) &
                     S3C2800_UTRSTAT_RX_READY;

    if (taken) {
        input.ring[input.in++ % RING_BYTES] =
            *(volatile char *)(MK_BOARD_CONSOLE + S3C2800_URXH);
    }
    mk_critical_exit(irq_state);
    return taken;
}

/* With the ring full, bytes wait in the FIFO. */
static void on_data(void *unused)
{
    (void)unused;
    while (receive_one()) {
    }
    if (input.in - input.out == RING_BYTES) {
        MK_IrqDisable(&input.irq);
    }
    MK_SemaphorePut(&input.changed);
}

/* Takes a channel, unless the caller cannot wait or the source is not ours. */
static bool take_channel(struct channel *channel, const char *name,
                         unsigned source, void (*handler)(void *))
{
    if (mk_cpu.preempt_count) {
        return false;
    }
    MK_SchedulerLock();
    if (!channel->open &&
        MK_IrqAttach(&channel->irq, name, source, IRQ_PRIORITY, MK_IRQ_LEVEL,
                     handler, NULL) == MK_OK) {
        MK_MutexCreate(&channel->mutex, name, MK_INHERIT);
        MK_SemaphoreCreate(&channel->changed, name, 0, 1);
        channel->open = true;
    }
    MK_SchedulerUnlock();
    return channel->open && MK_MutexLock(&channel->mutex, MK_FOREVER) >= MK_OK;
}

static void queue_char(char c)
{
    while (output.in - output.out == RING_BYTES) {
        MK_IrqEnable(&output.irq);
        MK_SemaphoreGet(&output.changed, MK_FOREVER);
    }
    output.ring[output.in % RING_BYTES] = c;
    output.in++;
}

void mk_console_write(const char *text, size_t bytes)
{
    if (!take_channel(&output, "stdout", S3C2800_INT_UART_TX(0), on_room)) {
        mk_console_flush();
        while (bytes--) {
            MK_Printf("%c", *text++);
        }
        return;
    }
    for (; bytes; bytes--, text++) {
        if (*text == '\n') {
            queue_char('\r');
        }
        queue_char(*text);
    }
    MK_IrqEnable(&output.irq);
    MK_MutexUnlock(&output.mutex);
}

size_t mk_console_read(char *text, size_t bytes)
{
    bool waits = take_channel(&input, "stdin", S3C2800_INT_UART_RX(0), on_data);
    size_t done = 0;

    S3C2800_REG(MK_BOARD_CONSOLE, S3C2800_UCON) |=
        S3C2800_UCON_RX_ON | S3C2800_UCON_RX_LEVEL | S3C2800_UCON_RX_TIMEOUT;
    while (input.in == input.out) {
        if (waits) {
            MK_IrqEnable(&input.irq);
            MK_SemaphoreGet(&input.changed, MK_FOREVER);
        } else {
            receive_one();
        }
    }
    while (done < bytes && input.out != input.in) {
        text[done++] = input.ring[input.out % RING_BYTES];
        input.out++;
    }
    if (waits) {
        MK_IrqEnable(&input.irq);
        MK_MutexUnlock(&input.mutex);
    }
    return done;
}

void mk_console_flush(void)
{
    while (send_one()) {
    }
}
