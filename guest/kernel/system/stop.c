/* SPDX-License-Identifier: MIT */
/* The end of a run, whether asked for or not. */
#include "system.h"

#define FAULT_STATUS 1
#define NO_CONTEXT UINT32_MAX

/* Who was running at the stop, or NULL in main(). */
static const MK_ACCOUNT *last_owner;

struct ending {
    int status;
    bool timed;
    uintptr_t address;
    const char *format; /* of a fault's cause; NULL if there is none */
    va_list *arguments;
    void (*print)(mk_sink *sink, const char *format, va_list arguments);
};

struct text {
    mk_sink sink;
    size_t length;
    char chars[IRTOS_MAX_CAUSE_BYTES + 1];
};

MK_COMPACT void MK_Stop(void)
{
    mk_lock_all();
    if (mk_account.stopped) {
        return;
    }
    mk_account.stopped = true;
    if (mk_cpu.current) {
        last_owner = mk_cpu.owner;
        mk_usage_stop();
    }

    /* No source is enabled, even if the caller later turns IRQ on again. */
    mk_board_irq_disable_all();
    mk_preempt_disable();
    mk_libc_notify(MK_LIBC_STOP, NULL);
}

static MK_COMPACT void append_to_text(mk_sink *sink, char c)
{
    struct text *text = (struct text *)sink;

    if (text->length < IRTOS_MAX_CAUSE_BYTES) {
        text->chars[text->length++] = c;
    }
}

static MK_COMPACT __attribute__((format(printf, 1, 2))) void
say(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    mk_print_plain(&(mk_sink){ mk_put_console }, format, arguments);
    va_end(arguments);
}

static MK_COMPACT void print_place(uintptr_t address)
{
    say("\niRTOS: fault in %s%s at 0x%08x: ",
        !last_owner                       ? "main()"
        : last_owner->id < IRTOS_ID_ENDED ? "handler "
                                          : "task ",
        last_owner ? last_owner->name : "", (unsigned)address);
}

/*
 * The fault hook may end the run again, and damaged memory may fault again. The
 * first ending is the one that is reported, and no step is tried twice.
 */
static struct {
    unsigned endings;
    enum step {
        CALL_HOOK,
        FLUSH_LIBC,
        SEND_SNAPSHOT,
        SEND_EXIT,
        RESET
    } next_step;
    struct ending first;
    struct text cause;
} outcome;

static MK_COMPACT void take_step(enum step step)
{
    const struct ending *first = &outcome.first;
    const char *cause = first->format ? outcome.cause.chars : NULL;

    if (step == CALL_HOOK) {
        if (cause && mk_call_fault_hook) {
            mk_call_fault_hook(cause, first->address);
        }
    } else if (step == FLUSH_LIBC) {
        mk_libc_notify(MK_LIBC_STOP, NULL);
    } else if (step == SEND_SNAPSHOT) {
        if (MK_ACCOUNTING && mk_cpu.current) {
            mk_preempt_lock();
            mk_report_snapshot(NULL);
        }
    } else {
        mk_report_exit(first->status, first->timed, cause,
                       last_owner ? last_owner->id : NO_CONTEXT,
                       first->address);
    }
}

static MK_COMPACT void take_steps(void *unused)
{
    (void)unused;
    while (outcome.next_step < RESET) {
        take_step(outcome.next_step++);
    }
    mk_board_reset();
}

static MK_COMPACT void finish(void *data)
{
    const struct ending *ending = data;

    /* A later fault is printed too, but only one, as printing may be at fault.
     */
    if (!outcome.endings++ || (ending->format && !outcome.first.format)) {
        outcome.first = *ending;
        if (ending->format) {
            outcome.cause.sink.put = append_to_text;
            ending->print(&outcome.cause.sink, ending->format,
                          *ending->arguments);
            print_place(ending->address);
            say("%s\n", outcome.cause.chars);
        }
    } else if (!ending->format) {
        /* The hook may choose the status of a fault, but not make it a pass. */
        outcome.first.status = ending->status ?: outcome.first.status;
    } else if (outcome.endings == 2) {
        print_place(ending->address);
        ending->print(&(mk_sink){ mk_put_console }, ending->format,
                      *ending->arguments);
        say("\n");
    }

    /* However deep the hook was, the report gets the whole stack. */
    mk_port_call_on_stack(NULL, take_steps, mk_port_panic_stack_top);
}

/* The caller's stack may be small or damaged, so this moves to another. */
static MK_COMPACT __attribute__((noreturn)) void end_run(struct ending *ending)
{
    MK_Stop();
    mk_port_call_on_panic_stack(ending, finish);
}

MK_COMPACT void mk_exit(int status, bool timed)
{
    end_run(&(struct ending){ .status = status, .timed = timed });
}

MK_COMPACT void MK_Exit(int status)
{
    mk_exit(status, false);
}

MK_COMPACT void mk_fault(uintptr_t address, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    end_run(&(struct ending){ FAULT_STATUS, false, address, format, &arguments,
                              mk_print_plain });
}

MK_COLD void MK_Panic(const char *format, ...)
{
    va_list arguments;
    uintptr_t address = MK_CALLER();

    va_start(arguments, format);
    end_run(&(struct ending){ FAULT_STATUS, false, address, format, &arguments,
                              mk_print });
}
