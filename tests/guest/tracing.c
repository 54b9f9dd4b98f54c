/* SPDX-License-Identifier: MIT */
/* The application's say over the trace. The host judges what arrives. */
#include "harness.h"

static void mark_each_tick(const char *text, uint32_t first, uint32_t count)
{
    for (uint32_t n = first; n < first + count; n++) {
        MK_TraceMark(text, n);
        MK_TaskSleep(1);
    }
}

HOSTED_CASE(trace_stops_and_starts)
{
    mark_each_tick("on", 0, 3);
    MK_TraceStop();
    mark_each_tick("off", 3, 30);
    MK_TraceStart(MK_TRACE_ALL);
    mark_each_tick("on", 33, 3);
}

/* A text that is no constant has changed by the time that it is sent. */
HOSTED_CASE(trace_of_marks_alone)
{
    char text[] = "a text that takes several records: 0";

    MK_TraceStart(MK_TRACE_MARKS);
    spawn("hog", hog, 200);
    for (uint32_t n = 0; n < 5; n++) {
        text[sizeof text - 2] = '0' + n;
        mark_each_tick(text, n, 1);
    }
}

HOSTED_CASE(trace_kept_until_a_fault)
{
    MK_TraceKeep(MK_TRACE_ALL);
    mark_each_tick("kept", 0, 2000);
    MK_Panic("the end");
}

HOSTED_CASE(trace_kept_until_asked)
{
    MK_TraceKeep(MK_TRACE_MARKS);
    for (uint32_t n = 0; n < 10000; n++) {
        MK_TraceMark("kept", n);
    }
    MK_TraceSend();
    MK_TaskSleep(1000);

    /* As the run never ends, only what was asked for is sent. */
    mark_each_tick("later", 0, 3);
    MK_IntDisable();
    for (;;) {
    }
}
