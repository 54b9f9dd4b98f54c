/* SPDX-License-Identifier: MIT */
/* All that irtos knows of a kernel. */
#ifndef KERNEL_H
#define KERNEL_H

#include "../follow/follow.h"

/* Whether a kernel keeps accounts, and sends them in packets. */
enum kernel_reports {
    KERNEL_REPORTS_NEVER, /* so the observer's figures are the only ones */
    KERNEL_REPORTS_PERHAPS,
    KERNEL_REPORTS_ALWAYS,
};

/* A program, and the kernel that was found in it. */
struct firmware {
    const struct symbols *symbols;
    const char *path;
    const char *current_task; /* from --current-task, or NULL */
    const char *idle_task;    /* from --idle-task, or NULL */
    bool may_load_more;       /* it may be a boot loader for another program */

    /* Zeros, for a kernel's find() to fill in. */
    const struct kernel *kernel;
    GString *options;      /* for the observer, each with a comma before it */
    char *probes;          /* for the observer's probes=, or NULL */
    bool has_live_figures; /* snapshots will come while the guest runs */
    GArray *watches;       /* of struct watch_rule, for watches=, or NULL */

    /* The kernel's `events` unless find() has set these. */
    const struct event_source *events;
    const void *source_data;

    bool marks_stop; /* add_labels() can end the counts at the stop */
};

/* A member that may be NULL says so. */
struct kernel {
    const char *name;
    enum kernel_reports reports;

    /*
     * Whether `firmware` is built on this kernel. If so, fills in its options.
     * Fails if the user's `current_task` is wrong.
     */
    bool (*find)(const struct kernel *kernel, struct firmware *firmware);

    const struct event_source *events;

    /*
     * More options, when the observer counts each context's time. May be NULL.
     */
    void (*add_labels)(const struct firmware *firmware, GString *options,
                       bool ends_at_stop);

    /* Names those contexts. `last` is the run's last snapshot, or NULL. */
    void (*identify_contexts)(const struct firmware *firmware,
                              const struct snapshot *last,
                              struct observation *observation);

    /*
     * The kernel's sources, which a backtrace passes over on the way to the
     * application. `source_marker` is one file, by its path from the top of the
     * kernel's tree, and `source_folders` are at that top. Both may be NULL.
     */
    const char *source_marker;
    const char *const *source_folders;

    /*
     * More of them, for files that people copy anywhere. Each is a shell's
     * pattern for the end of a path, in any letter case: "tx_*.c". One that
     * ends in a slash takes all that is under such a folder: "portable/gcc/".
     * If an application may use the name too, add a pattern for a function that
     * the kernel's file has: "queue.c:xQueue*". May be NULL.
     */
    const char *const *source_patterns;

    /* For the names of its functions, where they have no lines. May be NULL. */
    const char *const *function_patterns;

    /*
     * The functions that a failed assertion or a panic leads to, with NULL
     * last. A call of one fails the run. May be NULL. The C libraries' are
     * implied.
     */
    const char *const *fatal_functions;

    /* The one of those that a task's function returns to. May be NULL. */
    const char *task_return;

    const char *why_silent; /* the likely cause, if no packet came */

    /* Under share/irtos/. If NULL, GDB is told what the observer has seen. */
    const char *const *gdb_scripts;

    /*
     * For current-task.h: the pointer to the running task, as C names it. Where
     * versions differ, there are several with '|' between.
     */
    const char *current_task;

    /* The idle task's variable, for when the layout is unknown. May be NULL. */
    const char *idle_block;

    /* Adds when that pointer begins to count. If NULL, it always does. */
    void (*add_start)(struct firmware *firmware);

    /*
     * For by-watches.h. Each sign is a variable, as types_find_variable() takes
     * it, that only a build for several cores has. The list may be NULL.
     */
    const struct followed_kernel *followed;
    const char *const *signs_of_several_cores;
};

extern const struct kernel kernel_none, kernel_unknown;

/* For advice to the user: the names in the kernel that sends packets. */
extern const struct kernel_terms {
    const char *name;
    const char *prefix;        /* of its functions, in either case */
    const char *start;         /* the call that starts the measurement */
    const char *monitor_start; /* and the one for a snapshot in each window */
    const char *period_start;
    const char *span_begin, *span_end;
    const char *ended_rows;   /* the option that gives ended tasks more rows */
    const char *stats_builds; /* that keep the costly statistics */
} kernel_terms;

/* Appends ",KEY=ADDRESS" for a function or a label, if the program has it. */
static inline bool firmware_add_label(const struct firmware *firmware,
                                      GString *options, const char *key,
                                      const char *symbol)
{
    uint32_t address;

    if (!symbols_find(firmware->symbols, symbol, &address, NULL)) {
        return false;
    }
    g_string_append_printf(options, ",%s=%u", key, code_address(address));
    return true;
}

#endif
