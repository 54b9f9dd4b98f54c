/* SPDX-License-Identifier: MIT */
/* Recording the trace in its ring, and choosing what is recorded. */
#include "report.h"

#if MK_TRACE

#define ALWAYS (MK_TRACE_ALL + 1)

/* The kinds that an event belongs to. Any other is recorded unless none is. */
static const uint8_t kinds_of[sizeof mk_ring.steps] = {
    [IRTOS_EVENT_irq_enter] = MK_TRACE_INTERRUPTS,
    [IRTOS_EVENT_irq_exit] = MK_TRACE_INTERRUPTS | MK_TRACE_SWITCHES,
    [IRTOS_EVENT_task_switch] = MK_TRACE_SWITCHES,
    [IRTOS_EVENT_task_block] = MK_TRACE_WAITS,
    [IRTOS_EVENT_task_wake] = MK_TRACE_WAITS,
    [IRTOS_EVENT_task_priority] = MK_TRACE_WAITS,
    [IRTOS_EVENT_mutex_owner] = MK_TRACE_OBJECTS,
    [IRTOS_EVENT_queue_depth] = MK_TRACE_OBJECTS,
    [IRTOS_EVENT_queue_refusal] = MK_TRACE_OBJECTS,
    [IRTOS_EVENT_job_start] = MK_TRACE_JOBS,
    [IRTOS_EVENT_job_end] = MK_TRACE_JOBS,
    [IRTOS_EVENT_mark] = MK_TRACE_MARKS,
    [IRTOS_EVENT_value] = MK_TRACE_MARKS,
    [IRTOS_EVENT_span] = MK_TRACE_MARKS,
    [IRTOS_EVENT_trace_kinds] = ALWAYS,
    [IRTOS_EVENT_usage_stop] = ALWAYS,
};

static struct {
    unsigned kinds;  /* that are recorded now */
    unsigned wanted; /* by the application */
    unsigned kept;   /* those of the last MK_TraceKeep() */
    bool keeping;
    bool sending_kept;
    uint32_t round_counts; /* when the names last began to be sent again */
    const MK_IRQ *next_irq;
    uint32_t report_counts; /* since when this report packet has waited */
    uint32_t report_number;
} trace;

void mk_trace_record(uint32_t first, uint32_t second, uint32_t last)
{
    uint32_t mask_state = mk_port_mask_all();

    mk_ring_put(mk_clock_now(),
                (struct mk_record_words){ first, second, last });
    mk_port_irq_restore(mask_state);
}

MK_NOINLINE void mk_trace_text(uint32_t first, uint32_t second, uint32_t last,
                               const char *text)
{
    unsigned id = last >> 24;
    uint32_t mask_state = mk_port_mask_all();
    uint32_t counts = mk_clock_now();

    for (size_t left = mk_ring.steps[id] ? IRTOS_MAX_TEXT_BYTES : 0;
         left && *text;) {
        struct mk_record_words words = { .last = MK_RECORD_TEXT << 24 };

        for (size_t i = 0; i < MK_RECORD_FIELD_BYTES && left && *text;
             i++, left--) {
            ((char *)&words)[i] = *text++;
        }
        mk_ring_put(counts, words);
    }
    mk_ring_put(counts, (struct mk_record_words){ first, second, last });
    mk_port_irq_restore(mask_state);
}

static void record_running(void)
{
    if (mk_cpu.current) {
        mk_trace_record(mk_cpu.current->t_Account.id, 0,
                        MK_RECORD_RUNNING << 24);
    }
}

void mk_trace_running(void)
{
    if (MK_UNLIKELY(!(trace.kinds & MK_TRACE_SWITCHES))) {
        record_running();
    }
}

static void record_kinds(void)
{
    uint32_t mask_state = mk_port_mask_all();
    uint64_t counts = mk_clock_now();

    mk_ring_put(counts, MK_RECORD(trace_kinds, trace.kinds, counts >> 32));
    mk_port_irq_restore(mask_state);
}

/* IRQ is off, so only a handler of zero latency could see half of this. */
static MK_COLD void set_kinds(unsigned kinds)
{
    if (kinds != trace.kinds) {
        trace.kinds = kinds;
        for (size_t id = 0; id < sizeof kinds_of; id++) {
            mk_ring.steps[id] =
                ((kinds_of[id] ?: MK_TRACE_ALL) & (kinds | ALWAYS)) != 0;
        }
        mk_ring_texts = (struct mk_ring_texts){
            mk_constants_start,
            kinds & MK_TRACE_SWITCHES ? mk_constants_end - mk_constants_start
                                      : 0,
        };
        record_kinds();
        record_running();
    }
}

static MK_COLD void record_name(const MK_ACCOUNT *account, int32_t priority)
{
    MK_TRACE_TEXT(context_known, account->name, account->id, priority);
}

/* One name at a time. False at the end of the round. IRQ is off. */
static bool record_next_name(void)
{
    MK_LINK **cursor = &mk_task_cursors[MK_CURSOR_TRACE];

    if (*cursor != &mk_tasks) {
        const MK_TASK *task = MK_CONTAINER(*cursor, MK_TASK, t_Registry);

        *cursor = (*cursor)->next;
        record_name(&task->t_Account, (int32_t)task->t_Priority);
    } else if (trace.next_irq->next) {
        record_name(&trace.next_irq->account, trace.next_irq->priority);
        trace.next_irq = trace.next_irq->next;
    } else {
        return false;
    }
    return true;
}

static void begin_names(void)
{
    mk_task_cursors[MK_CURSOR_TRACE] = mk_tasks.next;
    trace.next_irq = mk_cpu.irqs;
}

/* Has what is kept go out, with all the names at its end. */
static MK_COLD void send_kept(uint32_t irq_state)
{
    if (!trace.keeping || trace.sending_kept) {
        return;
    }
    mk_preempt_disable();
    trace.sending_kept = true;
    mk_ring.steps[IRTOS_EVENT_context_known] = 1;
    mk_ring.steps[MK_RECORD_TEXT] = 1;
    for (begin_names(); record_next_name();) {
        mk_irq_window(irq_state);
    }
    trace.kinds |= ALWAYS;
    set_kinds(0);

    /* The ring stands still. Its first whole time dates what is before it. */
    uint32_t oldest = mk_encode_oldest();
    const struct mk_record *record;

    mk_critical_exit(irq_state);
    for (uint32_t at = oldest;; at++) {
        record = &mk_ring.records[at % MK_RING_RECORDS];
        if (mk_record_id(record->words) == IRTOS_EVENT_trace_kinds) {
            break;
        }
    }
    mk_critical_enter();
    mk_encode_release(
        ((uint64_t)record->words.second << 32 | record->counts) -
            (record->counts - mk_ring.records[oldest % MK_RING_RECORDS].counts),
        trace.kept);
    mk_preempt_enable();
}

static MK_COLD void choose(unsigned kinds, bool keep)
{
    uint32_t irq_state = mk_critical_enter();

    if (!keep) {
        send_kept(irq_state);
    } else if (!trace.sending_kept) {
        mk_encode_hold();
    }
    trace.keeping = keep;
    trace.wanted = kinds & MK_TRACE_ALL;
    if (!trace.sending_kept && !mk_account.stopped) {
        set_kinds(trace.wanted);
    }
    MK_Schedule(irq_state);
}

void MK_TraceStart(unsigned kinds)
{
    choose(kinds, false);
}

void MK_TraceKeep(unsigned kinds)
{
    trace.kept = kinds & MK_TRACE_ALL;
    choose(kinds, true);
}

void MK_TraceStop(void)
{
    choose(0, trace.keeping);
}

void MK_TraceSend(void)
{
    uint32_t irq_state = mk_critical_enter();

    send_kept(irq_state);
    MK_Schedule(irq_state);
}

MK_COLD MK_NOINLINE void mk_trace_boot(void)
{
    mk_task_cursors[MK_CURSOR_TRACE] = &mk_tasks;
    trace.next_irq = &mk_spurious_irq;
    MK_TraceStart(MK_TRACE_ALL);
}

void mk_trace_tick(void)
{
    uint32_t irq_state = mk_critical_enter();
    uint32_t counts = mk_cpu.zero_counts;

    if (trace.sending_kept) {
        if (mk_encode_is_done()) {
            trace.sending_kept = false;
            choose(trace.wanted, trace.keeping);
        }
    } else if (trace.kinds && !record_next_name() &&
               counts - trace.round_counts >= mk_clock.hz) {
        trace.round_counts = counts;
        begin_names();
        record_kinds();
    }
    if (!mk_report_packet.sealed ||
        trace.report_number != mk_report_packet.header.packet_seq_num) {
        trace.report_number = mk_report_packet.header.packet_seq_num;
        trace.report_counts = counts;
    }

    bool behind = mk_encode_is_behind(counts) ||
                  counts - trace.report_counts > mk_clock.hz / 128;

    mk_critical_exit(irq_state);
    if (behind) {
        mk_sender_start();
    }
}

MK_COLD MK_NOINLINE void mk_trace_stop(uint32_t counts)
{
    mk_ring_put(counts, MK_RECORD(usage_stop));
    send_kept(mk_port_irq_state());
    set_kinds(0);
}

#else

void MK_TraceStart(unsigned kinds)
{
    (void)kinds;
}

void MK_TraceKeep(unsigned kinds)
{
    (void)kinds;
}

void MK_TraceStop(void)
{
}

void MK_TraceSend(void)
{
}

#endif
