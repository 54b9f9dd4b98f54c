/* SPDX-License-Identifier: MIT */
/*
 * What an application adds to the timeline, and its say over the trace.
 *
 * Under QEMU, `irtos run --record` has every event of any kernel. On a board it
 * takes a kernel built with MK_TRACE, which sends them on UART 1.
 */
#ifndef IRTOS_TRACE_H
#define IRTOS_TRACE_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * Up to 63 bytes of each text count. A tracing kernel copies them, unless they
 * are a constant. Anywhere.
 */

/* Puts a mark on the running context's lane. */
void MK_TraceMark(const char *text, uint32_t value);

/* Adds a point to the plot of that name. */
void MK_TraceValue(const char *name, int32_t value);

/* A named span of the running context. Spans may nest. */
void MK_TraceBegin(const char *name);
void MK_TraceEnd(const char *name);

/* Kinds of event. Names, faults and snapshots are always sent. */
#define MK_TRACE_SWITCHES 1U
#define MK_TRACE_INTERRUPTS 2U
#define MK_TRACE_WAITS 4U   /* with wake-ups and changes of priority */
#define MK_TRACE_OBJECTS 8U /* owners of mutexes, and depths of queues */
#define MK_TRACE_JOBS 16U
#define MK_TRACE_MARKS 32U /* with values and spans */
#define MK_TRACE_ALL 63U

/* The rest do nothing without MK_TRACE. Anywhere. */

/* Sends these kinds from now on. A run begins as if with MK_TRACE_ALL. */
void MK_TraceStart(unsigned kinds);

/*
 * Sends nothing, but keeps the latest events of these kinds in RAM: about
 * 4,000, or 2^MK_TRACE_BITS. They go out at MK_TraceSend(), and when the
 * run ends, as it does after a fault.
 */
void MK_TraceKeep(unsigned kinds);

/* Records no more. What is kept stays. */
void MK_TraceStop(void);

/* Sends what is kept. Nothing new is recorded until that has gone. */
void MK_TraceSend(void);

MK_END_DECLS

#endif
