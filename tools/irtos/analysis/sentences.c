/* SPDX-License-Identifier: MIT */
/* Causes, in words. */
#include "sentences.h"

#include <string.h>

void say_time(GString *text, const struct usage *usage, double counts)
{
    double seconds = counts / usage->timer_hz;

    if (seconds >= 100) {
        g_string_append_printf(text, "%.0f s", seconds);
    } else {
        double scale = seconds >= 0.9995 ? 1 : seconds >= 0.9995e-3 ? 1e3 : 1e6;

        g_string_append_printf(text, "%.3g %s", seconds * scale,
                               scale == 1     ? "s"
                               : scale == 1e3 ? "ms"
                                              : "us");
    }
}

char *own_location(const struct usage *usage, uint32_t address,
                   const char *location)
{
    const char *line = location ? strstr(location, " (") : NULL;

    /* An earlier recording has only the function's name to go by. */
    return line && (notes_is_library_code(usage, address) ||
                    (!usage->library_code && !usage->frames &&
                     !g_ascii_strncasecmp(location, kernel_terms.prefix,
                                          strlen(kernel_terms.prefix))))
               ? g_strndup(location, line - location)
               : g_strdup(location);
}

char *masked_own_location(const struct usage *usage)
{
    return own_location(usage,
                        masked_call(usage->snapshot->head.masked_address),
                        usage->masked_location);
}

void say_location(GString *text, const struct usage *usage, uint32_t address)
{
    g_autofree char *location =
        address ? own_location(usage, address, usage_location(usage, address))
                : NULL;

    if (location) {
        g_string_append_printf(text, ", in %s", location);
    } else if (address) {
        g_string_append_printf(text, ", in 0x%08x", address);
    }
}

const char *label_of(const struct usage *usage, struct who who)
{
    bool is_alive = usage->snapshot && snapshot_find(usage->snapshot, who.id);

    return is_alive || !who.name ? snapshot_name(usage->snapshot, who.id)
                                 : who.name;
}

/* Of a whole span, which the run's end or a gap may have cut short. */
static void say_length(GString *text, const struct usage *usage,
                       const struct span *span)
{
    g_string_append(text, span->cut || span->open ? "at least " : "");
    say_time(text, usage, span->end - span->start);
}

static void say_share(GString *text, const struct usage *usage,
                      const struct step *step, double counts)
{
    g_string_append_printf(text, "%s ran %.0f%% of that time",
                           label_of(usage, step->other),
                           MIN(100 * step->counts / counts, 100));
}

void say_first_step(GString *text, const struct usage *usage,
                    const struct cause *cause)
{
    const struct step *step = cause->steps;

    if (!cause->step_count) {
        g_string_append_c(text, '.');
        return;
    }
    if (step->kind == STEP_KEPT) {
        g_string_append(text, "; ");
        say_share(text, usage, step, cause->seen_counts);
    } else {
        g_string_append(text, step->kind == STEP_WAITED && step->wait.cut
                                  ? ", at least "
                                  : ", ");
        say_time(text, usage, step->counts);
        if (step->kind == STEP_MASKED) {
            g_string_append_printf(text, " of it while %s had interrupts off",
                                   label_of(usage, step->other));
        } else if (step->kind == STEP_RAN) {
            g_string_append(text, " of it running");
        } else if (step->wait.value == IRTOS_REASON_SLEEP) {
            g_string_append(text, " of it asleep");
        } else {
            g_string_append_printf(text, " of it waiting for %s",
                                   step->wait.text);
        }
    }
    say_location(text, usage, step->address);
    g_string_append_c(text, '.');
}

static void say_clause(GString *text, const struct usage *usage,
                       const struct step *step)
{
    g_string_append(text, label_of(usage, step->who));
    if (step->kind == STEP_MASKED) {
        g_string_append_printf(text,
                               " could not go on: %s had interrupts off for ",
                               label_of(usage, step->other));
        say_length(text, usage, &step->wait);
    } else if (step->kind == STEP_RAN) {
        g_string_append(text, " ran for ");
        say_time(text, usage, step->counts);
    } else if (step->kind == STEP_KEPT) {
        g_string_append_printf(text,
                               " was kept from running by %s, which ran for ",
                               label_of(usage, step->other));
        say_time(text, usage, step->counts);
    } else if (step->wait.value == IRTOS_REASON_SLEEP) {
        g_string_append(text, " slept ");
        say_length(text, usage, &step->wait);
    } else {
        g_string_append(text, " waited ");
        say_length(text, usage, &step->wait);
        g_string_append_printf(text, " for %s", step->wait.text);
    }
    say_location(text, usage, step->address);
}

void say_later_steps(GString *text, const struct usage *usage,
                     const struct cause *cause)
{
    for (unsigned i = 1; i < cause->step_count; i++) {
        const struct step *before = &cause->steps[i - 1];

        g_string_append(text, before->wait.was_held ? " Its owner "
                              : before->wait.value != IRTOS_REASON_QUEUE
                                  ? " That took so long because "
                              : before->wait.was_full
                                  ? " The queue was full because "
                                  : " The queue was empty because ");
        say_clause(text, usage, &cause->steps[i]);
        g_string_append_c(text, '.');
    }
}

void say_runners(GString *text, const struct usage *usage,
                 const struct cause *cause)
{
    unsigned said = 0;

    for (; said < MAX_RUNNERS &&
           cause->runners[said].counts > cause->seen_counts / 50;
         said++) {
        g_string_append_printf(text, "%s%s ", said ? ", " : " Meanwhile ran: ",
                               label_of(usage, cause->runners[said].who));
        say_time(text, usage, cause->runners[said].counts);
    }
    g_string_append(text, said ? "." : "");
}

void say_gap(GString *text, const struct cause *cause)
{
    g_string_append(text, cause->cut
                              ? " A gap in the trace cuts these figures short."
                              : "");
}
