/* SPDX-License-Identifier: MIT */
/*
 * Each task's unfinished lines of stdout and stderr.
 *
 * stdio hands over one call's text in pieces, and does not say when the call is
 * over. A line goes out whole once its end has come. On an unbuffered stream an
 * unfinished one must go out too, but not in the middle of the call. So an
 * alarm sends it at the first tick by which the task has waited, or has run on
 * for longer than any call takes between two pieces.
 */
#include "libc.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_LINE_BYTES 128

/* A longer line goes out in parts. */
#define MAX_LINE_BYTES 65536

/* 5 ms. */
#define QUIET_PARTS_OF_A_SECOND 200

struct mk_line {
    MK_ALARM alarm;
    MK_TASK *task;
    char *text;
    size_t capacity; /* leaves a byte for a line feed */
    volatile size_t length;
    volatile bool busy; /* its task is in this file */

    /* The low words of the task's figures at its last piece. */
    uint32_t waits;
    uint32_t counts;
};

static bool is_unbuffered[2] = { false, true };

static uint32_t waits_so_far(const MK_TASK *task)
{
    return task->t_Account.counters.voluntary_switches - task->t_Preemptions;
}

static bool call_is_over(const struct mk_line *line)
{
    const MK_TASK *task = line->task;

    /* A total is up to a tick behind, since it lacks the slice under way. */
    return waits_so_far(task) != line->waits ||
           (uint32_t)task->t_Account.counters.counts - line->counts >
               MK_CountsPerTick() + MK_ClockHz() / QUIET_PARTS_OF_A_SECOND;
}

static void on_line_alarm(MK_ALARM *alarm, uint32_t irq_state)
{
    struct mk_line *line = (struct mk_line *)alarm;

    if (line->length && !line->busy && call_is_over(line)) {
        mk_critical_exit(irq_state);
        if (mk_console_try_write(line->text, line->length)) {
            line->length = 0;
        }
        mk_critical_enter();
    }
    if (line->length) {
        mk_alarm_set(alarm, mk_handled_tick + 1, irq_state);
    }
}

static void send_line_later(struct mk_line *line)
{
    line->waits = waits_so_far(line->task);
    line->counts = line->task->t_Account.counters.counts;
    if (!line->alarm.node.link.next) {
        uint32_t irq_state = mk_critical_enter();

        mk_alarm_set(&line->alarm, mk_handled_tick + 1, irq_state);
        MK_Schedule(irq_state);
    }
}

static void send_line(struct mk_line *line, int fd)
{
    size_t length = line->length;

    line->length = 0;
    if (length) {
        _write(fd, line->text, length);
    }
}

/* False if the line would be too long, or memory is short. */
static bool append_to_line(struct mk_line *line, const char *text, size_t bytes)
{
    size_t length = line->length + bytes;

    if (length > line->capacity) {
        size_t capacity =
            length < FIRST_LINE_BYTES ? FIRST_LINE_BYTES : 2 * length;

        if (length > MAX_LINE_BYTES) {
            return false;
        }
        MK_SchedulerLock();

        char *grown = realloc(line->text, capacity + 1);

        if (grown) {
            line->text = grown;
            line->capacity = capacity;
        }
        MK_SchedulerUnlock();
        if (!grown) {
            return false;
        }
    }
    memcpy(line->text + line->length, text, bytes);
    line->length = length;
    return true;
}

/* NULL where nothing can be kept: in main(), a handler, or after the stop. */
static struct mk_line *own_line(int fd)
{
    if (!mk_in_task() || mk_account.stopped) {
        return NULL;
    }

    struct mk_line **line = &mk_libc_of(_impure_ptr)->lines[fd - 1];

    if (!*line) {
        MK_SchedulerLock();
        *line = calloc(1, sizeof **line);
        if (*line) {
            (*line)->alarm.callback = on_line_alarm;
            (*line)->task = mk_cpu.current;
        }
        MK_SchedulerUnlock();
    }
    return *line;
}

/* Keeps text in the line, and sends the line unless `keep`. */
static void add_to_line(struct mk_line *line, int fd, const char *text,
                        size_t bytes, bool keep)
{
    if (!bytes) {
        return;
    }

    bool added = (keep || line->length) && append_to_line(line, text, bytes);

    if (!added || !keep) {
        send_line(line, fd);
    }
    if (!added) {
        _write(fd, text, bytes);
    }
}

int mk_lines_write(int fd, const char *text, size_t bytes)
{
    struct mk_line *line = own_line(fd);
    bool unbuffered = is_unbuffered[fd - 1];
    size_t whole_bytes = bytes;

    MK_NEEDS(end_lines);
    if (!line) {
        return _write(fd, text, bytes);
    }

    /*
     * The alarm cannot call an application's _write(), nor ring with IRQ off.
     */
    if (!unbuffered ||
        (_write == mk_write_console &&
         mk_port_irq_was_on(mk_port_irq_state()) && mk_console_open())) {
        while (whole_bytes && text[whole_bytes - 1] != '\n') {
            whole_bytes--;
        }
    }
    line->busy = true;
    add_to_line(line, fd, text, whole_bytes, false);
    add_to_line(line, fd, text + whole_bytes, bytes - whole_bytes, true);
    if (unbuffered && line->length) {
        send_line_later(line);
    }
    line->busy = false;
    return bytes;
}

void mk_lines_flush(int fd)
{
    struct mk_line *line = mk_libc_of(_impure_ptr)->lines[fd - 1];

    if (line && !mk_in_handler()) {
        line->busy = true;
        send_line(line, fd);
        line->busy = false;
    }
}

void mk_lines_set_unbuffered(int fd, bool unbuffered)
{
    is_unbuffered[fd - 1] = unbuffered;
}

/* What a deleted task had not finished gets a line of its own, if it fits. */
static void free_line(struct mk_line *line)
{
    uint32_t irq_state = mk_critical_enter();

    mk_node_remove(&line->alarm.node);
    mk_critical_exit(irq_state);
    if (line->length) {
        bool is_open = line->text[line->length - 1] != '\n';

        line->text[line->length] = '\n';
        mk_console_try_write(line->text, line->length + is_open);
    }
    free(line->text);
    free(line);
}

/* The running task's lines, and those that only wait for their alarm. */
static void send_last_lines(int fd)
{
    MK_FOR_EACH_TASK(task) {
        struct mk_line *line =
            task->t_Libc ? mk_libc_of(task->t_Libc)->lines[fd - 1] : NULL;

        if (line && (task == mk_cpu.current || is_unbuffered[fd - 1])) {
            send_line(line, fd);
        }
    }
}

static bool end_lines(enum mk_libc_event event, MK_TASK *task)
{
    for (int fd = 1; fd <= 2; fd++) {
        if (event == MK_LIBC_EXIT) {
            mk_lines_flush(fd);
        } else if (event == MK_LIBC_STOP) {
            send_last_lines(fd);
        } else if (event == MK_LIBC_RELEASE && task->t_Libc) {
            struct mk_line **lines = mk_libc_of(task->t_Libc)->lines;
            struct mk_line *line = lines[fd - 1];

            lines[fd - 1] = NULL;
            if (line) {
                free_line(line);
            }
        }
    }
    return true;
}

MK_LIBC_HOOK(5, end_lines);
