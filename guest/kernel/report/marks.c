/* SPDX-License-Identifier: MIT */
/* What an application adds to the timeline. */
#include "packet.h"

/* These events change nothing else that their probes could sit on. */
static const char *last_text;

/* From the linker script. */
extern const char mk_constants_start[], mk_constants_end[];

static inline bool is_constant(const char *text)
{
    return text >= mk_constants_start && text < mk_constants_end;
}

static MK_NOINLINE void trace_mark_slowly(uint32_t first, const char *text,
                                          uint32_t last)
{
    mk_trace_running();
    if (is_constant(text)) {
        mk_trace_slowly(first, (uintptr_t)text, last);
    } else {
        mk_trace_text(first, 0, last, text ?: "");
    }
}

/* A constant is not copied: its address goes in the record's spare word. */
static MK_INLINE void trace_mark(struct mk_record_words words, const char *text)
{
    if (is_constant(text) && mk_ring.steps[IRTOS_EVENT_task_switch] &&
        !mk_port_in_fiq()) {
        mk_trace(words.first, (uintptr_t)text, words.last);
    } else {
        trace_mark_slowly(words.first, text, words.last);
    }
}

#define ADD(name, text, field)                             \
    do {                                                   \
        MK_TEXT_PROBE(last_text, text, name, text, field); \
        if (MK_TRACE) {                                    \
            trace_mark(MK_RECORD(name, field), text);      \
        }                                                  \
    } while (0)

void MK_TraceMark(const char *text, uint32_t value)
{
    ADD(mark, text, value);
}

void MK_TraceValue(const char *name, int32_t value)
{
    ADD(value, name, value);
}

void MK_TraceBegin(const char *name)
{
    ADD(span, name, true);
}

void MK_TraceEnd(const char *name)
{
    ADD(span, name, false);
}
