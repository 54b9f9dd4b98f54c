/* SPDX-License-Identifier: MIT */
/* What a run's end comes to. */
#include "outcome.h"

#include <signal.h>
#include <sys/wait.h>

#include "settings.h"
#include "stimulus.h"

/* Another kernel has hung if it ends after so long with IRQ off. */
#define HANG_SECONDS 0.1
#define STORM_SHARE 0.99

/* What QEMU's status says, or -1 if a signal ended it. */
static int qemu_status(const struct outcome *outcome)
{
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

/* Other firmware can end only by a reset, which is a failure before --for. */
bool outcome_foreign_ending(const struct outcome *outcome,
                            struct irtos_exit *ending)
{
    *ending = (struct irtos_exit){ 0, ran_to_the_limit(outcome) };
    return outcome->is_foreign && !outcome->ended_by_us &&
           (ending->timed || (!qemu_status(outcome) && !settings_limit_ns()));
}

static bool is_own(const struct outcome *outcome, uint32_t address)
{
    for (unsigned i = 0; i < outcome->frames->len; i++) {
        const struct frame_row *row =
            &g_array_index(outcome->frames, struct frame_row, i);

        if (address >= row->start && address < row->end) {
            return row->is_own;
        }
    }
    return false;
}

/* The backtrace's innermost address in the application, or else its first. */
static uint32_t own_address(const struct outcome *outcome,
                            const GArray *backtrace)
{
    for (unsigned i = 0; i < backtrace->len; i++) {
        if (is_own(outcome, g_array_index(backtrace, uint32_t, i))) {
            return g_array_index(backtrace, uint32_t, i);
        }
    }
    return g_array_index(backtrace, uint32_t, 0);
}

/* Such as " in shell at 0x08200100, shell (pump.c:212)", or "". */
static char *where(const struct outcome *outcome, struct usage *usage)
{
    GString *text = g_string_new(NULL);

    if (usage->last_context) {
        g_string_append_printf(text, " in %s", usage->last_context);
    }
    if (usage->backtrace) {
        uint32_t address = own_address(outcome, usage->backtrace);
        const char *place = usage_place(usage, address);

        g_string_append_printf(text, " at 0x%08x%s%s", address,
                               place ? ", " : "", place ?: "");
    }
    return g_string_free(text, FALSE);
}

static bool is_storm(const struct outcome *outcome)
{
    const struct last_sight *sight = &outcome->sight;

    return sight->handler_returns && sight->masked_seconds < HANG_SECONDS &&
           sight->handler_share > (outcome->is_foreign ? STORM_SHARE : 0.5);
}

static void note_hang(const struct outcome *outcome, struct usage *usage)
{
    const struct last_sight *sight = &outcome->sight;
    g_autofree char *place = where(outcome, usage);

    if (sight->abort) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s, in one %s after another", place,
                   sight->abort);
    } else if (is_storm(outcome)) {
        usage_fail(usage, IRTOS_FAILURE_STORM,
                   "the guest hung%s, in a storm of interrupts that left no "
                   "time for anything else",
                   place);
    } else if (sight->masked_seconds >= HANG_SECONDS) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung with interrupts off%s", place);
    } else if (*place) {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest hung%s, and never sent its last report", place);
    } else {
        usage_fail(usage, IRTOS_FAILURE_HANG,
                   "the guest never sent its last report: it hung with "
                   "interrupts off, or in handlers");
    }
}

static void note_silence(const struct outcome *outcome, struct usage *usage)
{
    g_autofree char *place = where(outcome, usage);
    g_autofree char *last =
        outcome->sight.abort
            ? g_strdup_printf(". It ended%s, in one %s after another", place,
                              outcome->sight.abort)
            : g_strdup_printf("%s%s", *place ? ". It ended" : "", place);

    if (outcome->newer_version) {
        usage_fail(usage, IRTOS_FAILURE_SILENCE,
                   "%s reports in format %u; upgrade irtos", outcome->path,
                   outcome->newer_version);
    }
    usage_fail(usage, IRTOS_FAILURE_SILENCE,
               "%s never reported on UART 1%s: %s%s", outcome->path,
               outcome->gave_up ? " in " G_STRINGIFY(SILENCE_SECONDS) " s" : "",
               outcome->is_irtos ? "it did not reach MK_Start()"
                                 : "it does not seem to be built on iRTOS; for "
                                   "another kernel, give --current-task",
               last);
}

static void note_failure(const struct outcome *outcome, struct usage *usage)
{
    const struct last_sight *sight = &outcome->sight;
    g_autofree char *place = where(outcome, usage);

    if (WIFSIGNALED(outcome->wait_status) && !outcome->ended_by_us) {
        usage_fail(usage, IRTOS_FAILURE_QEMU, "QEMU was killed: %s",
                   g_strsignal(WTERMSIG(outcome->wait_status)));
    } else if (qemu_failed(outcome)) {
        usage_fail(usage, IRTOS_FAILURE_QEMU,
                   "QEMU failed; its reason is above");
    } else if (outcome->is_foreign && usage->exited) {
        if (sight->abort || sight->masked_seconds >= HANG_SECONDS ||
            sight->handler_share > STORM_SHARE) {
            note_hang(outcome, usage);
        }
    } else if (usage->exited || outcome->may_be_silent) {
        if (outcome->must_not_abort && sight->abort) {
            note_hang(outcome, usage);
        }
    } else if (!outcome->reported) {
        note_silence(outcome, usage);
    } else if (ran_to_the_limit(outcome)) {
        note_hang(outcome, usage);
    } else {
        usage_fail(usage, IRTOS_FAILURE_RESET,
                   "the guest reset the chip by itself%s, before %s", place,
                   outcome->is_foreign ? "the time of --for"
                                       : "its last report");
    }
}

/* The calls that report a fault are of no interest, but those before it are. */
static void trace_fault(const struct outcome *outcome, struct usage *usage)
{
    for (unsigned i = usage->backtrace->len; i--;) {
        if (g_array_index(usage->backtrace, uint32_t, i) ==
            usage->fault.address) {
            uint32_t own = own_address(
                outcome, g_array_remove_range(usage->backtrace, 0, i));

            if (own != usage->fault.address) {
                usage->fault_caller = usage_place(usage, own);
            }
            return;
        }
    }
}

void outcome_conclude(struct outcome *outcome, struct usage *usage)
{
    struct last_sight *sight = &outcome->sight;

    usage->last_context =
        g_strdup(is_storm(outcome) && !outcome->signal && !usage->fault_cause
                     ? sight->handler
                     : sight->context);
    usage->backtrace = g_steal_pointer(&sight->backtrace);
    usage_find_places(usage);
    if (usage->backtrace && usage->fault_cause) {
        trace_fault(outcome, usage);
    }
    usage_conclude(usage, false);
    if (!outcome->signal) {
        note_failure(outcome, usage);
    }
    if (!outcome->signal &&
        (!usage->failure || usage->failure_kind == IRTOS_FAILURE_EXIT)) {
        g_clear_pointer(&usage->last_context, g_free);
        g_clear_pointer(&usage->backtrace, g_array_unref);
    }
    for (unsigned i = 0; usage->backtrace && i < usage->backtrace->len; i++) {
        usage_place(usage, g_array_index(usage->backtrace, uint32_t, i));
    }
    g_clear_pointer(&sight->context, g_free);
    g_clear_pointer(&sight->handler, g_free);
}

int outcome_explain(const struct outcome *outcome, struct usage *usage)
{
    int status = usage_warn_ending(usage);

    if (outcome->signal && outcome->signal != SIGPIPE) {
        g_autofree char *place = where(outcome, usage);

        warn("interrupted%s%s", place,
             settings_limit_ns() || *place
                 ? ""
                 : "; to end a run with all its figures, give --for TIME");
    }
    if (outcome->signal) {
        return EXIT_SIGNAL + outcome->signal;
    }
    return qemu_failed(outcome) && (!outcome->reported || outcome->is_foreign)
               ? EXIT_BAD_INPUT
               : status;
}
