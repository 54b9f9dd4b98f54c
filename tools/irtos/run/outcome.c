/* SPDX-License-Identifier: MIT */
/* What a run's end comes to. */
#include "outcome.h"

#include <signal.h>
#include <sys/wait.h>

#include "frames.h"
#include "settings.h"
#include "stimulus.h"

static void add_fatal(const struct firmware *firmware, const char *const *names,
                      GString *options)
{
    for (; names && *names; names++) {
        firmware_add_label(firmware, options, "fatal", *names);
    }
}

void outcome_add_options(const struct firmware *firmware, bool may_stop,
                         GString *options)
{
    if (firmware->kernel->reports == KERNEL_REPORTS_NEVER) {
        add_fatal(firmware, firmware->kernel->fatal_functions, options);
        add_fatal(firmware, board->processor->fatal_functions, options);
        if (firmware->kernel->task_return) {
            firmware_add_label(firmware, options, "task-return",
                               firmware->kernel->task_return);
        }
        g_string_append(options, may_stop ? ",stop-at-dead-end=on" : "");

        /* With no semihosting, a program has no other way to end. */
        if (!board->processor->instruction_time) {
            g_string_append(options, ",reset-may-end=on");
        }
    }
}

/* Whether the kernel sends no ending, so only the observer sees the end. */
static bool is_only_observed(const struct outcome *outcome)
{
    return outcome->kernel->reports == KERNEL_REPORTS_NEVER;
}

/* What QEMU says of itself by its status, or -1 if a signal ended QEMU. */
static int qemu_status(const struct outcome *outcome)
{
    if (outcome->final.has_exited) {
        return 0;
    }
    return WIFEXITED(outcome->wait_status) ? WEXITSTATUS(outcome->wait_status)
                                           : -1;
}

static bool ran_to_the_limit(const struct outcome *outcome)
{
    return qemu_status(outcome) == STIMULUS_STOP_STATUS;
}

static bool qemu_failed(const struct outcome *outcome)
{
    return qemu_status(outcome) > 0 && !ran_to_the_limit(outcome);
}

/*
 * Firmware that never reports may end by a reset. That is a failure before
 * --for, and at any time if the observer has seen who asked for it.
 */
bool outcome_observed_ending(const struct outcome *outcome,
                             struct irtos_exit *ending)
{
    *ending = (struct irtos_exit){ outcome->final.exit_status,
                                   ran_to_the_limit(outcome) };
    if (outcome->final.has_exited) {
        return true;
    }
    return is_only_observed(outcome) && !outcome->ended_by_us &&
           (ending->timed || (!qemu_status(outcome) && !settings_limit_ns() &&
                              !outcome->final.dead_end));
}

/* Such as "  in shell at ADDRESS, shell (pump.c:212)", or "". */
static char *where(const struct outcome *outcome, struct usage *usage)
{
    GString *text = g_string_new(NULL);

    if (usage->last_context) {
        g_string_append_printf(text, " in %s", usage->last_context);
    }
    if (usage->backtrace) {
        uint32_t address =
            frames_own_address(outcome->frames, usage->backtrace);
        const char *location = usage_location(usage, address);

        g_string_append_printf(text, " at 0x%08x%s%s", address,
                               location ? ", " : "", location ?: "");
    }
    return g_string_free(text, FALSE);
}

static bool is_storm(const struct outcome *outcome)
{
    const struct final_state *final = &outcome->final;

    return final->handler_returns && final->masked_seconds < HANG_SECONDS &&
           final->handler_share >
               (is_only_observed(outcome) ? HANG_HANDLER_SHARE : 0.5);
}

static void note_hang(const struct outcome *outcome, struct usage *usage)
{
    const struct final_state *final = &outcome->final;
    g_autofree char *location = where(outcome, usage);

    if (final->fault) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s, in one %s after another", location,
                   final->fault);
    } else if (is_storm(outcome)) {
        usage_fail(usage, IRTOS_FAILURE_STORM,
                   "the guest hung%s, in a storm of interrupts that left no "
                   "time for anything else",
                   location);
    } else if (final->masked_seconds >= HANG_SECONDS) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung with interrupts off%s", location);
    } else if (outcome->was_stopped) {
        usage_fail(usage, IRTOS_FAILURE_HANG, "the guest hung%s, %s", location,
                   hang_sign(usage) ?: "with no tick any more");
    } else if (is_only_observed(outcome) && usage->exited) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s, in a handler that never returned",
                   location);
    } else if (*location) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s, and never sent its last report",
                   location);
    } else {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest never sent its last report: it hung with "
                   "interrupts off, or in handlers");
    }
}

/* The spin may be in the kernel, or in a function that all assertions call. */
static void note_masked_spin(const struct outcome *outcome, struct usage *usage)
{
    uint32_t address = g_array_index(usage->backtrace, uint32_t, 0);
    g_autoptr(GArray) callers =
        g_array_remove_index(g_array_copy(usage->backtrace), 0);
    const char *location = usage_location(usage, address);
    const char *caller =
        callers->len ? usage_location(
                           usage, frames_own_address(outcome->frames, callers))
                     : NULL;

    usage_fail(usage, IRTOS_FAILURE_HANG,
               "the guest hung with interrupts off in %s at 0x%08x%s%s%s%s: it "
               "spins with them masked, as after a failed assertion",
               usage->last_context, address, location ? ", " : "",
               location ?: "", caller ? ", called from " : "", caller ?: "");
}

/* The other dead ends come with a fault, which has been noted. */
static void note_dead_end(const struct outcome *outcome, struct usage *usage)
{
    g_autofree char *location = where(outcome, usage);

    switch (usage->backtrace && usage->last_context ? outcome->final.dead_end
                                                    : OBSERVER_NO_DEAD_END) {
    case OBSERVER_MASKED_SPIN:
        note_masked_spin(outcome, usage);
        break;
    case OBSERVER_HANDLER_SPIN:
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s: the handler of exception %u only spins, "
                   "as a default handler does",
                   location, outcome->final.dead_end_context);
        break;
    case OBSERVER_LOST_STACK:
        usage_fail(usage, IRTOS_FAILURE_FAULT,
                   "the guest failed%s: its stack pointer has left the board's "
                   "memory, as after a stack overflow",
                   location);
        break;
    case OBSERVER_RESET_REQUEST:
        usage_fail(usage, IRTOS_FAILURE_RESET,
                   "the guest reset the chip by SYSRESETREQ%s", location);
        break;
    case OBSERVER_WATCHDOG:
        usage_fail(usage, IRTOS_FAILURE_RESET,
                   "the watchdog reset the chip, with the guest%s", location);
        break;
    default:
        break;
    }
}

/* Of a run that was stopped from outside, at no time of its own choosing. */
static bool had_hung(const struct outcome *outcome, const struct usage *usage)
{
    const struct final_state *final = &outcome->final;
    const struct snapshot *last = usage->snapshot;

    if (usage->exited) {
        return false;
    }
    if (final->fault && !final->fault_may_pass) {
        return last || outcome->must_not_fault;
    }
    if (!last) {
        return false;
    }

    /* With no timer left to wake the processor, guest time stands still. */
    bool sleeps_for_ever =
        outcome->ran_nothing && final->is_idle && !is_only_observed(outcome);

    return hang_sign(usage) || sleeps_for_ever ||
           final->overdue_seconds >= HANG_SECONDS ||
           final->masked_seconds >=
               MAX(HANG_SECONDS,
                   (double)last->head.masked_counts / last->timer_hz);
}

static void note_silence(const struct outcome *outcome, struct usage *usage)
{
    g_autofree char *location = where(outcome, usage);
    g_autofree char *last =
        outcome->final.fault
            ? g_strdup_printf(". It ended%s, in one %s after another", location,
                              outcome->final.fault)
            : g_strdup_printf("%s%s", *location ? ". It ended" : "", location);

    /* The bytes may be a kernel's, so they gainsay the usual cause. */
    g_autofree char *why =
        !outcome->final.why_silent && usage->losses.damaged_bytes
            ? g_strdup_printf("what it sent there is no packet. Either a boot "
                              "loader left the PLL unset, or %s",
                              outcome->kernel->why_silent)
            : g_strdup(outcome->final.why_silent
                           ?: outcome->kernel->why_silent);

    if (outcome->newer_version) {
        usage_fail(usage, IRTOS_FAILURE_SILENCE,
                   "%s reports in format %u; upgrade irtos", outcome->path,
                   outcome->newer_version);
    }
    usage_fail(usage, IRTOS_FAILURE_SILENCE, "%s never reported on %s%s: %s%s",
               outcome->path, board->report_line,
               outcome->gave_up ? " in " G_STRINGIFY(SILENCE_SECONDS) " s" : "",
               why, last);
}

static void note_failure(const struct outcome *outcome, struct usage *usage)
{
    const struct final_state *final = &outcome->final;
    g_autofree char *location = where(outcome, usage);

    if (WIFSIGNALED(outcome->wait_status) && !outcome->ended_by_us) {
        usage_fail(usage, IRTOS_FAILURE_QEMU, "QEMU was killed: %s",
                   g_strsignal(WTERMSIG(outcome->wait_status)));
    } else if (qemu_failed(outcome)) {
        usage_fail(usage, IRTOS_FAILURE_QEMU,
                   "QEMU failed; its reason is above");
    } else if (final->has_exited && !final->fault) {
        return;
    } else if (is_only_observed(outcome) && usage->exited &&
               !outcome->must_not_fault) {
        if (final->fault || final->masked_seconds >= HANG_SECONDS ||
            final->handler_share > HANG_HANDLER_SHARE) {
            note_hang(outcome, usage);
        }
    } else if (usage->exited || outcome->may_be_silent) {
        if (outcome->must_not_fault && final->fault) {
            note_hang(outcome, usage);
        }
    } else if (!outcome->reported) {
        note_silence(outcome, usage);
    } else if (ran_to_the_limit(outcome)) {
        note_hang(outcome, usage);
    } else {
        usage_fail(usage, IRTOS_FAILURE_RESET,
                   "the guest reset the chip by itself%s, before %s", location,
                   is_only_observed(outcome) ? "the time of --for"
                                             : "its last report");
    }
}

/* Drops the calls that report a fault, and keeps those that led to it. */
static void trace_fault(const struct outcome *outcome, struct usage *usage)
{
    for (unsigned i = usage->backtrace->len; i--;) {
        if (g_array_index(usage->backtrace, uint32_t, i) ==
            usage->fault.address) {
            uint32_t own = frames_own_address(
                outcome->frames, g_array_remove_range(usage->backtrace, 0, i));

            if (own != usage->fault.address) {
                usage->fault_caller = usage_location(usage, own);
            }
            return;
        }
    }
}

void outcome_conclude(struct outcome *outcome, struct usage *usage)
{
    struct final_state *final = &outcome->final;

    usage->backtrace = g_steal_pointer(&final->backtrace);
    usage_find_locations(usage);
    if (usage->backtrace && usage->fault_cause) {
        trace_fault(outcome, usage);
    }
    usage_conclude(usage, false);

    bool hung = outcome->was_stopped && had_hung(outcome, usage);

    usage->last_context =
        g_strdup(is_storm(outcome) && (hung || !outcome->signal) &&
                         !usage->fault_cause && !final->dead_end
                     ? final->handler
                     : final->context);
    note_dead_end(outcome, usage);
    if (hung) {
        note_hang(outcome, usage);
    } else if (!outcome->signal) {
        note_failure(outcome, usage);
    }
    if (!outcome->signal &&
        (!usage->failure || usage->failure_kind == IRTOS_FAILURE_EXIT)) {
        g_clear_pointer(&usage->last_context, g_free);
        g_clear_pointer(&usage->backtrace, g_array_unref);
    }
    for (unsigned i = 0; usage->backtrace && i < usage->backtrace->len; i++) {
        usage_location(usage, g_array_index(usage->backtrace, uint32_t, i));
    }
    g_clear_pointer(&final->context, g_free);
    g_clear_pointer(&final->handler, g_free);
    g_clear_pointer(&final->fault, g_free);
}

int outcome_explain(const struct outcome *outcome, struct usage *usage)
{
    int status = usage_warn_ending(usage);

    if (outcome->signal && outcome->signal != SIGPIPE) {
        g_autofree char *location = where(outcome, usage);

        warn("interrupted%s%s", location,
             settings_limit_ns() || *location
                 ? ""
                 : "; to end a run with all its figures, give --for TIME");
    }
    if (outcome->signal) {
        return EXIT_SIGNAL + outcome->signal;
    }
    return qemu_failed(outcome) &&
                   (!outcome->reported || is_only_observed(outcome))
               ? EXIT_BAD_INPUT
               : status;
}
