/* SPDX-License-Identifier: MIT */
/*
 * The console's output, by interrupts.
 *
 * Text that fits goes into a ring in one step. Otherwise the task waits, and
 * the handler copies the text for it as room appears. So the console goes on
 * when a writer is suspended.
 */
#include "drivers.h"

#include <string.h>

#define OUTPUT_RING_BYTES 1024

/* A waiting writer's t_WaitData. */
struct write_request {
    const char *text;
    size_t bytes;
    bool started;
};

static struct {
    volatile uint32_t in;
    volatile uint32_t out;
    char ring[OUTPUT_RING_BYTES];
    MK_OBJECT writers;
    MK_IRQ irq;
    bool open;
    bool cr_sent;     /* for the LF that is next */
    bool mid_request; /* the ring ends with a part of a request */
} output;

static size_t output_room(void)
{
    return OUTPUT_RING_BYTES - (output.in - output.out);
}

/* Copies what fits, and returns how much that is. */
static size_t queue_text(const char *text, size_t bytes)
{
    size_t room = output_room();
    size_t at = output.in % OUTPUT_RING_BYTES;

    bytes = bytes < room ? bytes : room;

    size_t before_end =
        bytes < OUTPUT_RING_BYTES - at ? bytes : OUTPUT_RING_BYTES - at;

    memcpy(output.ring + at, text, before_end);
    memcpy(output.ring, text + before_end, bytes - before_end);
    __atomic_signal_fence(__ATOMIC_RELEASE);
    output.in += bytes;
    return bytes;
}

/* The writer whose text is partly copied, or else the first, or NULL. */
static MK_TASK *next_writer(void)
{
    const MK_LINK *list = &output.writers.waiters;

    for (const MK_LINK *link = list->next; output.mid_request && link != list;
         link = link->next) {
        MK_TASK *task = MK_CONTAINER(link, MK_TASK, t_WaitNode.link);

        if (((const struct write_request *)task->t_WaitData)->started) {
            return task;
        }
    }
    if (output.mid_request) {
        /*
         * That writer was deleted. End its line, so that the next stands alone.
         */
        output.mid_request = !queue_text("\n", 1);
    }
    return mk_list_empty(list) ? NULL : mk_first_waiter(&output.writers);
}

static void serve_writers(void)
{
    for (MK_TASK *task; (task = next_writer()) && output_room();) {
        struct write_request *request = task->t_WaitData;
        size_t copied = queue_text(request->text, request->bytes);

        request->text += copied;
        request->bytes -= copied;
        request->started = true;
        output.mid_request = request->bytes;
        if (!request->bytes) {
            uint32_t irq_state = mk_critical_enter();

            mk_wake(task, MK_OK);
            mk_critical_exit(irq_state);
        }
    }
}

/* False if the ring is empty or the FIFO full. MK_Printf() shares the FIFO. */
static bool send_one(void)
{
    uint32_t irq_state = mk_critical_enter();
    bool sent = output.out != output.in && mk_board_tx_room(MK_BOARD_CONSOLE);

    if (sent) {
        char c = output.ring[output.out % OUTPUT_RING_BYTES];

        output.cr_sent = c == '\n' && !output.cr_sent;
        output.out += !output.cr_sent;
        mk_board_send(MK_BOARD_CONSOLE, output.cr_sent ? '\r' : c);
    }
    mk_critical_exit(irq_state);
    return sent;
}

/* False once there is nothing more to send. */
static bool send_some_text(void)
{
    while (send_one()) {
    }
    serve_writers();
    return output.out != output.in;
}

static void on_tx_room(void *unused)
{
    (void)unused;
    if (!send_some_text()) {
        MK_IrqDisable(&output.irq);
    }
}

/* Opening fails for good if the application has taken the source. */
bool mk_console_open(void)
{
    if (!output.open && !mk_cpu.preempt_count) {
        MK_SchedulerLock();
        if (MK_IrqAttach(&output.irq, "stdout", MK_BOARD_STDOUT_SOURCE,
                         MK_CONSOLE_PRIORITY, MK_IRQ_LEVEL, on_tx_room,
                         NULL) == MK_OK) {
            mk_object_init(&output.writers, MK_TYPE(QUEUE), "stdout");
            output.open = true;
        }
        MK_SchedulerUnlock();
    }
    return output.open;
}

bool mk_console_try_write(const char *text, size_t bytes)
{
    mk_preempt_lock();

    bool fits = output.open && mk_list_empty(&output.writers.waiters) &&
                !output.mid_request && bytes <= output_room();

    if (fits) {
        queue_text(text, bytes);
        MK_IrqEnable(&output.irq);
    }
    mk_preempt_unlock();
    return fits;
}

void mk_console_write(const char *text, size_t bytes)
{
    if (!mk_cpu.preempt_count && mk_console_open()) {
        if (mk_console_try_write(text, bytes)) {
            return;
        }
        if (mk_can_block()) {
            struct write_request request = { text, bytes, false };
            uint32_t irq_state = mk_critical_enter();

            MK_IrqEnable(&output.irq);
            mk_wait(&output.writers, &request, MK_FOREVER, irq_state);
            return;
        }
    }

    mk_preempt_lock();
    mk_console_flush();
    while (bytes--) {
        MK_Printf("%c", *text++);
    }
    mk_preempt_unlock();
}

void mk_console_flush(void)
{
    if (output.open) {
        MK_IrqDisable(&output.irq);
        while (send_some_text()) {
        }
    }
}
