/* SPDX-License-Identifier: MIT */
/* What an application adds to the timeline. */
#include "packet.h"

#if MK_TRACE

void mk_trace_mark(const char *text, uint32_t value, uint32_t last)
{
    mk_trace_running();
    if (text >= mk_constants_start && text < mk_constants_end) {
        mk_trace_record((uintptr_t)text, value, last);
    } else {
        mk_trace_text(0, value, last, text ?: "");
    }
}

#endif

#if !MK_TRACE || !MK_PORT_FAST_TRACE

/* These events change nothing else that their probes could sit on. */
static const char *last_text;

#define ADD(name, text, field, flag)                                       \
    do {                                                                   \
        MK_TEXT_PROBE(last_text, text, name, text, field);                 \
        if (MK_TRACE) {                                                    \
            mk_trace_mark(text, field, IRTOS_EVENT_##name << 24 | (flag)); \
        }                                                                  \
    } while (0)

void MK_TraceMark(const char *text, uint32_t value)
{
    ADD(mark, text, value, 0);
}

void MK_TraceValue(const char *name, int32_t value)
{
    ADD(value, name, value, 0);
}

void MK_TraceBegin(const char *name)
{
    ADD(span, name, true, 1);
}

void MK_TraceEnd(const char *name)
{
    ADD(span, name, false, 0);
}

#endif
