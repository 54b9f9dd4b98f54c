/* SPDX-License-Identifier: MIT */
/*
 * Every portable layer as one translation unit, for any build system:
 * compile this file and the sources at the top of port/ and board/. Compile
 * with -ffunction-sections -fdata-sections and link with --gc-sections, so that
 * what the application does not use is dropped.
 *
 * Because of this file, static names are unique across these layers.
 */

/* Here every weak function is defined, so testing for it draws a warning. */
#pragma GCC diagnostic ignored "-Waddress"

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "../common/cpu.c"

#include "time/account.c"
#include "time/clock.c"

#include "sched/critical.c"
#include "sched/dispatch.c"
#include "sched/duration.c"
#include "sched/end.c"
#include "sched/interrupt.c"
#include "sched/levels.c"
#include "sched/list.c"
#include "sched/schedule.c"
#include "sched/task.c"
#include "sched/tick.c"
#include "sched/time-slice.c"
#include "sched/wait.c"

#include "sync/create.c"
#include "sync/entries.c"
#include "sync/flags.c"
#include "sync/mutex.c"
#include "sync/pool.c"
#include "sync/queue.c"
#include "sync/queue-ends.c"
#include "sync/queue-priority.c"
#include "sync/semaphore.c"
#include "sync/stream.c"
#include "sync/task-flags.c"
#include "sync/timer.c"
#include "sync/waitset.c"
#include "sync/work.c"

#include "usage/budget.c"
#include "usage/period.c"
#include "usage/snapshot.c"
#include "usage/stats.c"
#include "usage/stopwatch.c"

#include "report/encode.c"
#include "report/ended.c"
#include "report/marks.c"
#include "report/monitor.c"
#include "report/packet.c"
#include "report/plain.c"
#include "report/print.c"
#include "report/report.c"
#include "report/row.c"
#include "report/sender.c"
#include "report/trace.c"
#include "report/usage-print.c"

#include "system/deadlock.c"
#include "system/fault-hook.c"
#include "system/start.c"
#include "system/status.c"
#include "system/stop.c"

#include "../drivers/console-in.c"
#include "../drivers/console-out.c"

#include "../libc/abort.c"
#include "../libc/atomics.c"
#include "../libc/cxx.c"
#include "../libc/lines.c"
#include "../libc/locks.c"
#include "../libc/reent.c"
#include "../libc/streams.c"
#include "../libc/syscalls.c"
#include "../libc/task-end.c"
#include "../libc/tls.c"

#include "../cmsis/delay.c"
#include "../cmsis/flags.c"
#include "../cmsis/kernel.c"
#include "../cmsis/mutex.c"
#include "../cmsis/object.c"
#include "../cmsis/pool.c"
#include "../cmsis/queue.c"
#include "../cmsis/semaphore.c"
#include "../cmsis/thread.c"
#include "../cmsis/timer.c"
/* NOLINTEND(bugprone-suspicious-include) */
