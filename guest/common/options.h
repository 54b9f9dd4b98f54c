/* SPDX-License-Identifier: MIT */
/* Build options. Structures have the same layout whichever are chosen. */
#ifndef MK_OPTIONS_H
#define MK_OPTIONS_H

/* Turned off only to measure what the accounting costs. */
#ifndef MK_ACCOUNTING
#define MK_ACCOUNTING 1
#endif

/* 0 leaves out the port's assembly where there is C that does the same. */
#ifndef MK_FAST_PATHS
#define MK_FAST_PATHS 1
#endif

/* Checks of arguments and calling contexts. */
#ifndef MK_DEBUG
#define MK_DEBUG 0
#endif

/* Every switch, interrupt, wait and job is sent on the report's line. */
#ifndef MK_TRACE
#define MK_TRACE MK_DEBUG
#endif

/* Time ready, longest run and longest span with interrupts off. */
#ifndef MK_STATS
#define MK_STATS MK_TRACE
#endif

/* The trace keeps 2^n events of 16 bytes in RAM. */
#ifndef MK_TRACE_BITS
#define MK_TRACE_BITS 12
#endif

/* The rows that are kept for tasks that have ended, of about 300 bytes each. */
#ifndef MK_ENDED_ROWS
#define MK_ENDED_ROWS 128
#endif

/* The stack on which a task is ended, and so that of the end hooks. */
#ifndef MK_END_STACK_BYTES
#define MK_END_STACK_BYTES 8192
#endif

#if MK_TRACE && !MK_STATS
#error "MK_TRACE needs MK_STATS"
#endif
#if MK_STATS && !MK_ACCOUNTING
#error "MK_STATS needs MK_ACCOUNTING"
#endif

#endif
