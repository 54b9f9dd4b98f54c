/* SPDX-License-Identifier: MIT */
/*
 * Makes packets of the observer's events: a trace, a snapshot for each tenth of
 * a second, and an ending. Where a kernel sends packets of its own, they are
 * merged in. So all that reads packets works on any build, and on any kernel.
 */
#ifndef TRANSLATOR_H
#define TRANSLATOR_H

#include "core-clock.h"
#include "merger.h"
#include "processor-state.h"
#include "statistics.h"

struct translator;

/* What a kernel's events mean. */
struct event_source {
    /* Before the first event. `state` is the source's to set. */
    void (*begin)(struct translator *translator);

    /* Each event. translator_take_common() has what all kernels share. */
    void (*take)(struct translator *translator,
                 const struct observed_event *event);

    /* QEMU has ended during a measurement. May be NULL. */
    void (*conclude)(struct translator *translator);

    void (*free_state)(void *state);
};

struct translator_settings {
    const struct event_source *source;
    const void *source_data;
    const struct symbols *symbols;
    struct decoder *decoder; /* takes the packets */
    bool prefers_own_trace;  /* to that of a kernel that traces */
    uint64_t limit_ns;
};

struct translator {
    /* The event source may read and set these. */
    struct translator_settings settings;
    void *state;
    struct statistics statistics;
    struct merger merger;
    struct processor_state processor;
    unsigned format;        /* of the kernel's ids and packets */
    bool merges;            /* or else the kernel's packets pass as they are */
    const char *why_silent; /* if the events show why no packet can come */
    bool has_monitor;       /* the kernel sends a snapshot for each window */
    double counts_per_ns;   /* 0 until translator_start_clock() */
    double origin_counts;   /* at 0 on QEMU's clock */

    /* The rest is translator.c's own. */
    GString *partial;      /* the lines that have not been taken yet */
    size_t foreseen_bytes; /* of `partial`, by `core_clock` */
    struct core_clock core_clock;
    bool has_begun, restarted;
    struct irtos_fault fault;
    bool has_fault;
    uint32_t panic_context;
    uint32_t dead_end_context;
};

/* For an event source. */

/* The rate to start the clock with, for a kernel that has no clock to read. */
uint32_t translator_clock_hz(const struct translator *translator);

void translator_start_clock(struct translator *translator, uint32_t hz,
                            uint32_t tick_counts);

/* A time on QEMU's clock, in counts. 0 until the measurement has started. */
uint64_t translator_counts_at(const struct translator *translator, uint64_t ns);

/*
 * Pins, the console, callers, spans with IRQ off and failures, at the
 * statistics' time.
 */
void translator_take_common(struct translator *translator,
                            const struct observed_event *event);

/* For whoever runs QEMU. */

/* How the guest stood when QEMU ended. */
struct final_state {
    char *context;     /* NULL if no kernel was followed */
    GArray *backtrace; /* of a fault, or else of the end; NULL if unknown */
    char *fault;       /* that the guest never came out of, or NULL */
    enum observer_dead_end dead_end;
    uint32_t dead_end_context;
    double masked_seconds;  /* for which IRQ had been off */
    const char *why_silent; /* NULL if that is not known */
    bool fault_may_pass;
    bool is_idle;

    bool has_exited; /* by semihosting, and QEMU then has the same status */
    int32_t exit_status;

    /* For which the kernel has run on, past the time of --for. */
    double overdue_seconds;

    /* The handler that had most of the last time, and all handlers' share. */
    char *handler;
    double handler_share;
    bool handler_returns;
};

struct translator *translator_new(const struct translator_settings *settings);
void translator_feed(struct translator *translator, const char *bytes,
                     size_t length);

/* A kernel's packet. Feed all that the observer has sent first. */
void translator_take_packet(struct translator *translator,
                            const struct packet *packet);

/* The version of the kernel's packets, or 0 if it is the latest or unknown. */
unsigned translator_old_format(const struct translator *translator);

/* Once QEMU has ended. The caller owns what is in `final`. */
void translator_conclude(struct translator *translator,
                         struct final_state *final);

/*
 * Sends the last snapshot unless the kernel has, and frees the translator. The
 * final state's `fault` and an `ending` follow, unless they are NULL.
 */
void translator_finish(struct translator *translator, const char *fault,
                       const struct irtos_exit *ending);

#endif
