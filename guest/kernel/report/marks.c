/* SPDX-License-Identifier: MIT */
/* What an application adds to the timeline. */
#include "packet.h"

/* These events change nothing else that their probes could sit on. */
static const char *last_text;

#define ADD(name, text, ...)                                       \
    do {                                                           \
        const char *known = (text) ? (text) : "";                  \
                                                                   \
        if (MK_TRACE) {                                            \
            mk_trace_running();                                    \
        }                                                          \
        MK_EVENT_TEXT(last_text, known, name, known, __VA_ARGS__); \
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
