/* SPDX-License-Identifier: MIT */
/*
 * The console's input, by interrupts. Every reader wakes when bytes
 * come, so one that is suspended holds up no other.
 */
#include "drivers.h"

#define INPUT_RING_BYTES 1024

static struct {
    volatile uint32_t in;
    volatile uint32_t out;
    volatile char ring[INPUT_RING_BYTES];
    MK_FLAGS arrived;
    MK_IRQ irq;
    bool open;
} input;

static bool receive_one(void)
{
    uint32_t irq_state = mk_critical_enter();
    bool taken =
        input.in - input.out < INPUT_RING_BYTES && mk_board_has_received();

    if (taken) {
        input.ring[input.in++ % INPUT_RING_BYTES] = mk_board_receive();
    }
    mk_critical_exit(irq_state);
    return taken;
}

/* With the ring full, bytes wait in the FIFO. */
static void on_rx_data(void *unused)
{
    (void)unused;
    while (receive_one()) {
    }
    if (input.in - input.out == INPUT_RING_BYTES) {
        MK_IrqDisable(&input.irq);
    }
    MK_FlagsSet(&input.arrived, 1);
}

/* Takes the bytes that have come, if any, and sees that more can come. */
static size_t take_input(char *text, size_t bytes, bool may_wait)
{
    mk_preempt_lock();

    size_t done = 0;

    if (may_wait && !input.open &&
        MK_IrqAttach(&input.irq, "stdin", MK_BOARD_STDIN_SOURCE,
                     MK_CONSOLE_PRIORITY, MK_IRQ_LEVEL, on_rx_data,
                     NULL) == MK_OK) {
        MK_FlagsCreate(&input.arrived, "stdin");
        input.open = true;
    }
    mk_board_start_receiving();
    while (done < bytes && input.out != input.in) {
        text[done++] = input.ring[input.out % INPUT_RING_BYTES];
        input.out++;
    }
    if (input.open) {
        MK_IrqEnable(&input.irq);
    }
    mk_preempt_unlock();
    return done;
}

size_t mk_console_read(char *text, size_t bytes)
{
    bool may_wait = mk_can_block();
    size_t done;

    while (!(done = take_input(text, bytes, may_wait))) {
        while (input.in == input.out) {
            if (may_wait && input.open) {
                MK_FlagsWait(&input.arrived, 1, MK_FLAGS_CLEAR, NULL,
                             MK_FOREVER);
            } else {
                receive_one();
            }
        }
    }
    return done;
}
