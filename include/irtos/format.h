/* SPDX-License-Identifier: MIT */
/*
 * What the kernel sends on UART 1: packets of Common Trace Format 1.8. The
 * encoder, the decoder and the CTF metadata are all derived from these lists.
 *
 * Everything is little-endian, with no alignment. A packet is a header, whole
 * events, and a CRC-32 (zlib's) of all that, which CTF sees as padding. An
 * event is a header and its fields.
 *
 * The lists call F(type, name) for a field, where the type is u8, u16, u32,
 * u64, i32, or ctx for the id of a context, which is a u32. They call T(name)
 * for a text, which is always the last field and ends in a NUL. Times are in
 * counts, on the clock of MK_ClockCounts().
 */
#ifndef IRTOS_FORMAT_H
#define IRTOS_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

/* docs/formats.md says how the earlier versions differ. */
#define IRTOS_FORMAT_VERSION 4
#define IRTOS_PACKET_MAGIC 0xC1FC1FC1U
#define IRTOS_MAX_PACKET_BYTES 1024
#define IRTOS_CRC_BYTES 4

/* Longer names and texts are cut. The NUL is not counted. */
#define IRTOS_MAX_TEXT_BYTES 63
#define IRTOS_MAX_CAUSE_BYTES 255
#define IRTOS_MAX_NOTE_BYTES 900 /* in the recorder's events */

/* Packets of the two streams mix on the line. Each numbers its own from 0. */
enum irtos_stream {
    IRTOS_STREAM_REPORT,
    IRTOS_STREAM_TRACE,
};

/*
 * An interrupt's id is its source, from 0 to 511, which has room for 496
 * external interrupts beside a processor's own 16 exceptions. No two tasks of a
 * run have the same id.
 */
#define IRTOS_ID_TICK 14
#define IRTOS_ID_SPURIOUS 512 /* an IRQ whose request had gone */
#define IRTOS_ID_ENDED 513
#define IRTOS_ID_IDLE 514
#define IRTOS_ID_FIRST_TASK 515

/* clang-format off */

/* These and `version` stay where they are in every version. */
#define IRTOS_PACKET_HEADER(F)                                                 \
    F(u32, magic)                                                              \
    F(u8, stream_id)

/*
 * Sizes are in bits, and content_size leaves out the CRC. events_discarded
 * counts from the start of the run; when it has grown, events were lost before
 * this packet. `task` was running or interrupted as the packet began.
 */
#define IRTOS_PACKET_CONTEXT(F)                                                \
    F(u8, version)                                                             \
    F(u16, content_size)                                                       \
    F(u16, packet_size)                                                        \
    F(u32, packet_seq_num)                                                     \
    F(u64, timestamp_begin)                                                    \
    F(u64, timestamp_end)                                                      \
    F(u32, events_discarded)                                                   \
    F(u32, timer_hz)                                                           \
    F(ctx, task)

/*
 * The timestamp is the low bits of the clock, which is less than 65536 counts
 * on from the previous event or from timestamp_begin.
 */
#define IRTOS_EVENT_HEADER(F)                                                  \
    F(u8, id)                                                                  \
    F(u16, timestamp)

/*
 * E(id, name) for each event. Its fields are IRTOS_FIELDS_name(F, T).
 *
 * A snapshot is `snapshot`, then a `context` for each context, each followed
 * by its details, then `snapshot_end`. It may span packets.
 */
#define IRTOS_REPORT_EVENTS(E)                                                 \
    IRTOS_KERNEL_REPORT_EVENTS(E)                                              \
    E(10, own_priority)

/* Those that iRTOS has room for in its tables. The rest are other kernels'. */
#define IRTOS_KERNEL_REPORT_EVENTS(E)                                          \
    E(0, snapshot)                                                             \
    E(1, context)                                                              \
    E(2, task)                                                                 \
    E(3, jobs)                                                                 \
    E(4, interrupt)                                                            \
    E(5, snapshot_end)                                                         \
    E(6, fault)                                                                \
    E(7, exit)                                                                 \
    E(8, lives)                                                                \
    E(9, masked_start)

/*
 * The instant is start + elapsed. `window` is the span that loads refer to, or
 * 0 if there are none. overhead_64ths is the calibration: the part of an
 * interrupt outside its two readings, in 64ths of a count. `options` has
 * IRTOS_OPTION_ bits. The last three fields are an MK_MASKED.
 */
#define IRTOS_FIELDS_snapshot(F, T)                                            \
    F(u64, start)                                                              \
    F(u64, elapsed)                                                            \
    F(u64, window)                                                             \
    F(u32, tick_counts)                                                        \
    F(u32, overhead_64ths)                                                     \
    F(u32, options)                                                            \
    F(u32, masked_counts)                                                      \
    F(ctx, masked_context)                                                     \
    F(u32, masked_address)

/* When that longest span with IRQ off began. Since version 3. */
#define IRTOS_FIELDS_masked_start(F, T)                                        \
    F(u64, counts)

/*
 * `kind` is an MK_KIND or IRTOS_KIND_ENDED_TASK. This and the details mirror
 * MK_USAGE.
 */
#define IRTOS_FIELDS_context(F, T)                                             \
    F(ctx, context)                                                            \
    F(u8, kind)                                                                \
    F(u64, counts)                                                             \
    F(u64, slices)                                                             \
    F(u64, sampled_ticks)                                                      \
    F(u32, load_ppm)                                                           \
    F(u32, peak_load_ppm)                                                      \
    T(name)

/* `state` is an MK_TASK_STATE. stack_bytes is 0 if the stack is not known. */
#define IRTOS_FIELDS_task(F, T)                                                \
    F(u8, state)                                                               \
    F(u8, priority)                                                            \
    F(u8, base_priority)                                                       \
    F(u32, stack_base)                                                         \
    F(u32, stack_bytes)                                                        \
    F(u32, stack_used_bytes)                                                   \
    F(u64, voluntary_switches)                                                 \
    F(u64, forced_switches)                                                    \
    F(u64, ready_counts)                                                       \
    F(u32, budget_overruns)

/*
 * After the `task` of another kernel: its priorities as that kernel numbers
 * them. Every other priority in a recording is a rank, with 0 the most urgent.
 */
#define IRTOS_FIELDS_own_priority(F, T)                                        \
    F(i32, priority)                                                           \
    F(i32, base_priority)

#define IRTOS_FIELDS_jobs(F, T)                                                \
    F(u32, period_ticks)                                                       \
    F(u32, deadline_ticks)                                                     \
    F(u64, jobs)                                                               \
    F(u64, missed)                                                             \
    F(u64, min_cpu)                                                            \
    F(u64, max_cpu)                                                            \
    F(u64, total_cpu)                                                          \
    F(u64, min_response)                                                       \
    F(u64, max_response)                                                       \
    F(u64, total_response)                                                     \
    F(u64, min_latency)                                                        \
    F(u64, max_latency)                                                        \
    F(u64, total_latency)

/*
 * The last detail of an IRTOS_KIND_ENDED_TASK, since version 2. Such a row adds
 * up `lives` ended tasks, and has the first one's id. Its time is part of the
 * "ended" row's. A task whose id is `next_id` or more was created after they
 * had all ended. `grouping` is an irtos_grouping. The row's `task` has the stack
 * of the life that used the most bytes, and this of the one that came nearest
 * to the end of its own.
 */
#define IRTOS_FIELDS_lives(F, T)                                               \
    F(u64, lives)                                                              \
    F(ctx, next_id)                                                            \
    F(u32, fullest_stack_bytes)                                                \
    F(u32, fullest_stack_used_bytes)                                           \
    F(u8, grouping)

/* The priority is -1 for FIQ and 256 for the tick. */
#define IRTOS_FIELDS_interrupt(F, T)                                           \
    F(i32, priority)                                                           \
    F(u64, runs)                                                               \
    F(u32, longest_run_counts)

#define IRTOS_FIELDS_snapshot_end(F, T)                                        \
    F(u32, contexts)

/* After the last snapshot. `context` is 0xFFFFFFFF in main(). */
#define IRTOS_FIELDS_fault(F, T)                                               \
    F(ctx, context)                                                            \
    F(u32, address)                                                            \
    T(cause)

/* The last event of a run. `timed` is 1 if the run limit ended it. */
#define IRTOS_FIELDS_exit(F, T)                                                \
    F(i32, status)                                                             \
    F(u8, timed)

/*
 * What the recorder on the host adds to the report stream, since version 4.
 * Its first packet has recording_begin and the settings that are known by then.
 * The rest follow the run's last packet. Without recording_end, a failure may
 * have been lost.
 */
#define IRTOS_RECORDER_EVENTS(E)                                               \
    E(64, recording_begin)                                                     \
    E(65, setting)                                                             \
    E(66, failure)                                                             \
    E(67, last_context)                                                        \
    E(68, frame)                                                               \
    E(69, source_line)                                                         \
    E(70, recording_end)

#define IRTOS_FIELDS_recording_begin(F, T)

/*
 * A fact about the whole run, as "name=value". A reader passes over a name that
 * it does not know. `time` is "instructions" or "cycles". `board` and
 * `kernel` are names, as in the JSON. `kernel_format` is the version in which
 * the kernel sent its packets, if that was an earlier one.
 */
#define IRTOS_FIELDS_setting(F, T)                                             \
    T(text)

/* `kind` is an irtos_failure_kind. One that a reader does not know fails too. */
#define IRTOS_FIELDS_failure(F, T)                                             \
    F(u8, kind)                                                                \
    T(text)

/* Where a run that failed or was interrupted ended, innermost frame first. */
#define IRTOS_FIELDS_last_context(F, T)                                        \
    T(name)

#define IRTOS_FIELDS_frame(F, T)                                               \
    F(u32, address)

/* "function (file:line)", or as much of that as is known. */
#define IRTOS_FIELDS_source_line(F, T)                                         \
    F(u32, address)                                                            \
    T(text)

/* The packets that were written, with the one that this event is alone in. */
#define IRTOS_FIELDS_recording_end(F, T)                                       \
    F(u64, report_packets)                                                     \
    F(u64, trace_packets)

/*
 * Only irq_enter, irq_exit and task_switch move the processor from one context
 * to another, and they carry the very readings that the totals are made of.
 * What happened before MK_Start() has the time 0. Those from 31 on came with
 * version 3, and from 44 on with version 4.
 */
#define IRTOS_TRACE_EVENTS(E)                                                  \
    IRTOS_KERNEL_TRACE_EVENTS(E)                                               \
    E(45, waker)                                                               \
    E(46, sample)

#define IRTOS_KERNEL_TRACE_EVENTS(E)                                           \
    E(16, irq_enter)                                                           \
    E(17, irq_exit)                                                            \
    E(18, irq_active)                                                          \
    E(19, task_switch)                                                         \
    E(20, task_block)                                                          \
    E(21, task_wake)                                                           \
    E(22, task_priority)                                                       \
    E(23, task_end)                                                            \
    E(24, context_name)                                                        \
    E(25, object_name)                                                         \
    E(26, job_start)                                                           \
    E(27, job_end)                                                             \
    E(28, mark)                                                                \
    E(29, usage_reset)                                                         \
    E(30, usage_stop)                                                          \
    E(31, mutex_owner)                                                         \
    E(32, queue_depth)                                                         \
    E(33, queue_refusal)                                                       \
    E(34, deadlock)                                                            \
    E(35, irq_off)                                                             \
    E(36, context_known)                                                       \
    E(37, trace_kinds)                                                         \
    E(38, value)                                                               \
    E(39, span)                                                                \
    E(40, place)                                                               \
    E(41, pin)                                                                 \
    E(42, console)                                                             \
    E(43, trace_gap)                                                           \
    E(44, object_known)

#define IRTOS_FIELDS_irq_enter(F, T)                                           \
    F(u16, source)

/* A task_switch with the same time follows if it returns to another task. */
#define IRTOS_FIELDS_irq_exit(F, T)

/*
 * A packet opens with one for each handler under way, outermost first, so it
 * can be read without those before it.
 */
#define IRTOS_FIELDS_irq_active(F, T)                                          \
    F(u16, source)

#define IRTOS_FIELDS_task_switch(F, T)                                         \
    F(ctx, task)

/* `reason` is an irtos_reason, and `object` an address or 0. */
#define IRTOS_FIELDS_task_block(F, T)                                          \
    F(ctx, task)                                                               \
    F(u8, reason)                                                              \
    F(u32, object)

/* The running context made it ready. `status` is its wait's MK_STATUS. */
#define IRTOS_FIELDS_task_wake(F, T)                                           \
    F(ctx, task)                                                               \
    F(i32, status)

#define IRTOS_FIELDS_task_priority(F, T)                                       \
    F(ctx, task)                                                               \
    F(u8, priority)

#define IRTOS_FIELDS_task_end(F, T)                                            \
    F(ctx, task)

/* A task was created, and is ready; or a handler was attached. */
#define IRTOS_FIELDS_context_name(F, T)                                        \
    F(ctx, context)                                                            \
    F(i32, priority)                                                           \
    T(name)

/* An object was created. It has nothing to do with any that was there. */
#define IRTOS_FIELDS_object_name(F, T)                                         \
    F(u32, object)                                                             \
    T(name)

/* Of the running task. Durations stop at 0xFFFFFFFF. */
#define IRTOS_FIELDS_job_start(F, T)                                           \
    F(u32, latency)

#define IRTOS_FIELDS_job_end(F, T)                                             \
    F(u32, cpu)                                                                \
    F(u32, response)                                                           \
    F(u8, missed)

#define IRTOS_FIELDS_mark(F, T)                                                \
    F(u32, value)                                                              \
    T(text)

/* The measurement began anew, or ended. */
#define IRTOS_FIELDS_usage_reset(F, T)
#define IRTOS_FIELDS_usage_stop(F, T)

/* `task` is 0 if the mutex is free. */
#define IRTOS_FIELDS_mutex_owner(F, T)                                         \
    F(ctx, task)                                                               \
    F(u32, object)

#define IRTOS_FIELDS_queue_depth(F, T)                                         \
    F(u32, object)                                                             \
    F(u32, messages)

/* It was full, and the sender would not wait. */
#define IRTOS_FIELDS_queue_refusal(F, T)                                       \
    F(u32, object)

/* The task was refused a mutex, as its wait would have closed a circle. */
#define IRTOS_FIELDS_deadlock(F, T)                                            \
    F(ctx, task)                                                               \
    F(u32, object)

/*
 * The running context has had IRQ off for `counts`, from just before `address`.
 * Each span that is the longest so far has one, and others may.
 */
#define IRTOS_FIELDS_irq_off(F, T)                                             \
    F(u32, counts)                                                             \
    F(u32, address)

/* As context_name, for a reader that has missed that. */
#define IRTOS_FIELDS_context_known(F, T)                                       \
    F(ctx, context)                                                            \
    F(i32, priority)                                                           \
    T(name)

/* The same for object_name. */
#define IRTOS_FIELDS_object_known(F, T)                                        \
    F(u32, object)                                                             \
    T(name)

/*
 * From here on the trace has these MK_TRACE_ kinds; 0 means that it has stopped.
 * A packet opens with one unless it has all. `high` is the clock's high word.
 */
#define IRTOS_FIELDS_trace_kinds(F, T)                                         \
    F(u32, kinds)                                                              \
    F(u32, high)

/* Opens a packet. Events before it were overwritten, as was asked for. */
#define IRTOS_FIELDS_trace_gap(F, T)

/* The application's own. A span belongs to the running context. */
#define IRTOS_FIELDS_value(F, T)                                               \
    F(i32, value)                                                              \
    T(name)

#define IRTOS_FIELDS_span(F, T)                                                \
    F(u8, begins)                                                              \
    T(name)

/*
 * The rest only an observer sees. After a task_block, `place` is the call in the
 * application that led to it. After an irq_enter, it is where the application was
 * interrupted, which may be such a call too.
 */
#define IRTOS_FIELDS_place(F, T)                                               \
    F(u32, address)

/*
 * Just before a task_wake by a handler that serves a call: `task` made the call.
 */
#define IRTOS_FIELDS_waker(F, T)                                               \
    F(ctx, task)

/* Where the application is, in a slice that no interrupt has cut for a while. */
#define IRTOS_FIELDS_sample(F, T)                                              \
    F(u32, address)

/* `pin` is 8 times the port, where A is 0, plus the bit. */
#define IRTOS_FIELDS_pin(F, T)                                                 \
    F(u8, pin)                                                                 \
    F(u8, level)

/* A line on UART 0, or a part of a long one, as its last byte goes. */
#define IRTOS_FIELDS_console(F, T)                                             \
    T(text)

/* clang-format on */

#define IRTOS_OPTION_STATS 1U
#define IRTOS_OPTION_TRACE 2U
#define IRTOS_OPTION_DEBUG 4U

/* The observer's figures. Without STATS they are of another kernel. */
#define IRTOS_OPTION_OBSERVED 8U

/* The kernel's totals, with statistics or loads that the observer has added. */
#define IRTOS_OPTION_COMPLETED 16U

/* The kernel has stopped, and `exit` follows this snapshot. */
#define IRTOS_OPTION_LAST 32U

/* The observer has timed another kernel's spans with interrupts off. */
#define IRTOS_OPTION_MASKS 64U

#define IRTOS_KIND_ENDED_TASK 4

/* Recordings keep these numbers, so a new kind goes at the end. */
enum irtos_failure_kind {
    IRTOS_FAILURE_FAULT = 1,
    IRTOS_FAILURE_EXIT, /* with a status other than 0, or too early */
    IRTOS_FAILURE_RESET,
    IRTOS_FAILURE_HANG,
    IRTOS_FAILURE_STORM,   /* a hang in which handlers took all the time */
    IRTOS_FAILURE_SILENCE, /* no packet ever came */
    IRTOS_FAILURE_QEMU,
};

/* Which ended tasks share a row. */
enum irtos_grouping {
    IRTOS_GROUP_NAME,     /* those of the row's name */
    IRTOS_GROUP_NUMBERED, /* those that irtos_fold_numbers() gives that name */
    IRTOS_GROUP_OTHERS,   /* any, for which no row was left */
};

/* Puts one '#' for each run of digits. False if there was none. */
static inline bool irtos_fold_numbers(char *name)
{
    bool folded = false, in_number = false;
    char *to = name;

    for (; *name; name++) {
        bool is_digit = *name >= '0' && *name <= '9';

        if (!is_digit || !in_number) {
            *to++ = is_digit ? '#' : *name;
        }
        in_number = is_digit;
        folded |= is_digit;
    }
    *to = '\0';
    return folded;
}

/* Whether a life's stack takes the place of the fullest so far, by its share.
 */
static inline bool irtos_stack_is_fullest(uint32_t used_bytes, uint32_t bytes,
                                          uint32_t fullest_used_bytes,
                                          uint32_t fullest_bytes)
{
    return (uint64_t)used_bytes * fullest_bytes >=
           (uint64_t)fullest_used_bytes * bytes;
}

enum irtos_reason {
    IRTOS_REASON_SLEEP,
    IRTOS_REASON_SUSPEND,
    IRTOS_REASON_THROTTLE,
    IRTOS_REASON_JOIN,
    IRTOS_REASON_SEMAPHORE,
    IRTOS_REASON_MUTEX,
    IRTOS_REASON_QUEUE,
    IRTOS_REASON_FLAGS,
    IRTOS_REASON_POOL,
    IRTOS_REASON_END, /* its task_end follows */

    /* Only other kernels have these. */
    IRTOS_REASON_NOTIFICATION,
    IRTOS_REASON_STREAM,
    IRTOS_REASON_CONDITION,
    IRTOS_REASON_OTHER,
};

/*
 * The one thing that goes the other way. A loader or a debugger may put this
 * at the start of RAM before the kernel boots. The run then ends with status 0
 * at the first tick at or after `limit_ns` on the kernel's clock.
 */
#define IRTOS_REQUEST_ADDRESS 0x08000000U
#define IRTOS_REQUEST_MAGIC 0x3151455254524921ULL

struct irtos_request {
    uint64_t magic;
    uint64_t limit_ns;
};

/* The lists as C: IRTOS_EVENT_name, and struct irtos_name without the text. */

typedef uint8_t irtos_u8;
typedef uint16_t irtos_u16;
typedef uint32_t irtos_u32;
typedef uint64_t irtos_u64;
typedef int32_t irtos_i32;
typedef uint32_t irtos_ctx;

#define IRTOS_C_FIELD(type, name) irtos_##type name;
#define IRTOS_C_TEXT(name)
#define IRTOS_C_ID(id, name) IRTOS_EVENT_##name = (id),
#define IRTOS_C_STRUCT(id, name)                                \
    __extension__ struct __attribute__((packed)) irtos_##name { \
        IRTOS_FIELDS_##name(IRTOS_C_FIELD, IRTOS_C_TEXT)        \
    };

/* clang-format off */
enum irtos_event_id {
    IRTOS_REPORT_EVENTS(IRTOS_C_ID)
    IRTOS_TRACE_EVENTS(IRTOS_C_ID)
    IRTOS_RECORDER_EVENTS(IRTOS_C_ID)
};

struct __attribute__((packed)) irtos_packet_header {
    IRTOS_PACKET_HEADER(IRTOS_C_FIELD)
    IRTOS_PACKET_CONTEXT(IRTOS_C_FIELD)
};

struct __attribute__((packed)) irtos_event_header {
    IRTOS_EVENT_HEADER(IRTOS_C_FIELD)
};

IRTOS_REPORT_EVENTS(IRTOS_C_STRUCT)
IRTOS_TRACE_EVENTS(IRTOS_C_STRUCT)
IRTOS_RECORDER_EVENTS(IRTOS_C_STRUCT)
/* clang-format on */

#endif
