/* SPDX-License-Identifier: MIT */
/* What an application adds to the timeline. */
#include "packet.h"

#if MK_TRACE

/* The calls themselves are in port/ring.S, and this is their slow path. */
void mk_trace_mark(const char *text, uint32_t value, uint32_t last)
{
    mk_trace_running();
    if (text >= mk_constants_start && text < mk_constants_end) {
        mk_trace_slowly((uintptr_t)text, value, last);
    } else {
        mk_trace_text(0, value, last, text ?: "");
    }
}

#else

/* These events change nothing else that their probes could sit on. */
static const char *last_text;

#define ADD(name, text, field) MK_TEXT_PROBE(last_text, text, name, text, field)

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

#endif
