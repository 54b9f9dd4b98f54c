/*
 * Interrupts and writes from a stimulus file
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Every board has these lines.  The first makes source 21 pending, and the
 * second stores two bytes at a physical address, as a debugger would:
 *
 *   1000000 interrupt 21
 *   2000000 write 0x20000010 2 0x1234
 *   3000000 every 1000000/3 500 interrupt 21
 *
 * The third is played 500 times, three to the millisecond; a count of 0 has no
 * end.  Each time is worked out from the first, so that a rate does not drift.
 * Actions that are due together are played in the order of their lines.
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "qemu/host-utils.h"
#include "exec/memory.h"
#include "hw/core/cpu.h"
#include "hw/misc/stimulus-actions.h"
#include "migration/vmstate.h"

typedef struct StimulusAction {
    int64_t first_ns;
    uint64_t span_ns;       /* in which it is played @per_span times */
    uint64_t per_span;
    uint64_t count;
    uint64_t played;

    uint64_t target;        /* a source or an address */
    uint64_t bytes;         /* 0 for an interrupt */
    uint64_t value;
    bool has_failed;
} StimulusAction;

typedef struct StimulusActions {
    const StimulusSyntax *syntax;
    void *opaque;

    GArray *all;            /* by first_ns */
    uint32_t begun;         /* how many of those */
    GPtrArray *under_way;   /* begun and not ended, in the same order */
    int64_t played_ns;      /* all that was due by this time has been played */
    QEMUTimer timer;
} StimulusActions;

static StimulusActions actions = { .played_ns = -1 };

/* Playing */

/* When @action is next due, or INT64_MAX if it has ended. */
static int64_t stimulus_action_due(const StimulusAction *action)
{
    uint64_t low, high;

    if (action->count && action->played >= action->count) {
        return INT64_MAX;
    }
    mulu64(&low, &high, action->played, action->span_ns);
    divu128(&low, &high, action->per_span);
    if (high || low > INT64_MAX - action->first_ns) {
        return INT64_MAX;
    }
    return action->first_ns + low;
}

static void stimulus_action_play(StimulusAction *action)
{
    static const MemTxAttrs debugger = { .debug = true };
    uint64_t data = cpu_to_le64(action->value);

    action->played++;
    if (!action->bytes) {
        actions.syntax->interrupt(actions.opaque, action->target);
    } else if (address_space_write(first_cpu->as, action->target, debugger,
                                   &data, action->bytes) != MEMTX_OK &&
               !action->has_failed) {
        action->has_failed = true;
        warn_report("stimulus: nothing takes the write to 0x%08" PRIx64,
                    action->target);
    }
}

static void stimulus_actions_begin(int64_t ns)
{
    for (; actions.begun < actions.all->len; actions.begun++) {
        StimulusAction *action =
            &g_array_index(actions.all, StimulusAction, actions.begun);

        if (action->first_ns > ns) {
            break;
        }
        g_ptr_array_add(actions.under_way, action);
    }
}

/* Forget what has ended, and return when the next action is due. */
static int64_t stimulus_actions_next(void)
{
    int64_t next_ns = INT64_MAX;
    unsigned kept = 0;

    for (unsigned i = 0; i < actions.under_way->len; i++) {
        StimulusAction *action = actions.under_way->pdata[i];
        int64_t ns = stimulus_action_due(action);

        if (ns != INT64_MAX) {
            actions.under_way->pdata[kept++] = action;
            next_ns = MIN(next_ns, ns);
        }
    }
    g_ptr_array_set_size(actions.under_way, kept);
    if (actions.begun < actions.all->len) {
        next_ns = MIN(next_ns, g_array_index(actions.all, StimulusAction,
                                             actions.begun).first_ns);
    }
    return next_ns;
}

static void stimulus_actions_schedule(void)
{
    int64_t ns = stimulus_actions_next();

    if (ns == INT64_MAX) {
        timer_del(&actions.timer);
    } else {
        timer_mod_ns(&actions.timer, ns);
    }
}

static void stimulus_actions_play(void *opaque)
{
    actions.played_ns = stimulus_actions_next();
    stimulus_actions_begin(actions.played_ns);
    for (unsigned i = 0; i < actions.under_way->len; i++) {
        StimulusAction *action = actions.under_way->pdata[i];

        if (stimulus_action_due(action) == actions.played_ns) {
            stimulus_action_play(action);
        }
    }
    stimulus_actions_schedule();
}

/* A snapshot holds only played_ns, from which each action's count follows. */
static int stimulus_actions_post_load(void *opaque, int version_id)
{
    if (actions.played_ns == INT64_MAX) {
        return -EINVAL;
    }
    actions.begun = 0;
    g_ptr_array_set_size(actions.under_way, 0);
    stimulus_actions_begin(actions.played_ns);
    for (unsigned i = 0; i < actions.all->len; i++) {
        StimulusAction *action = &g_array_index(actions.all, StimulusAction, i);
        uint64_t low, high;

        action->played = 0;
        if (i < actions.begun) {
            mulu64(&low, &high, actions.played_ns + 1 - action->first_ns,
                   action->per_span);
            action->played = !!divu128(&low, &high, action->span_ns);
            action->played += low;
        }
    }
    stimulus_actions_schedule();
    return 0;
}

static const VMStateDescription vmstate_stimulus_actions = {
    .name = "stimulus-actions",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = stimulus_actions_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_INT64(played_ns, StimulusActions),
        VMSTATE_END_OF_LIST()
    }
};

void stimulus_actions_start(const StimulusSyntax *syntax, void *opaque)
{
    if (!actions.all) {
        return;
    }
    actions.syntax = syntax;
    actions.opaque = opaque;
    actions.under_way = g_ptr_array_new();
    timer_init_ns(&actions.timer, QEMU_CLOCK_VIRTUAL, stimulus_actions_play,
                  NULL);
    vmstate_register(NULL, 0, &vmstate_stimulus_actions, &actions);
    stimulus_actions_schedule();
}

/* Reading the file */

/* Read @before and then a number, and move @text past them. */
static bool stimulus_number(const char **text, const char *before,
                            uint64_t *number)
{
    return strstart(*text, before, text) && g_ascii_isdigit(**text) &&
           !qemu_strtou64(*text, text, 0, number);
}

bool stimulus_actions_parse(const StimulusSyntax *syntax, void *opaque,
                            int64_t ns, const char *text)
{
    StimulusAction action = {
        .first_ns = ns, .span_ns = 1, .per_span = 1, .count = 1,
    };
    bool is_good;

    if (strstart(text, "every ", &text) &&
        !(stimulus_number(&text, "", &action.span_ns) &&
          stimulus_number(&text, "/", &action.per_span) &&
          stimulus_number(&text, " ", &action.count) &&
          strstart(text, " ", &text) &&
          action.per_span && action.per_span <= action.span_ns)) {
        return false;
    }
    if (strstart(text, "interrupt ", &text)) {
        is_good = stimulus_number(&text, "", &action.target) &&
                  action.target <= UINT16_MAX &&
                  syntax->has_source(opaque, action.target);
    } else {
        is_good = stimulus_number(&text, "write ", &action.target) &&
                  stimulus_number(&text, " ", &action.bytes) &&
                  stimulus_number(&text, " ", &action.value) &&
                  is_power_of_2(action.bytes) && action.bytes <= 8 &&
                  action.value <= MAKE_64BIT_MASK(0, 8 * action.bytes);
    }
    if (!is_good || *text) {
        return false;
    }
    if (!actions.all) {
        actions.all = g_array_new(false, false, sizeof(StimulusAction));
    }
    g_array_append_val(actions.all, action);
    return true;
}
