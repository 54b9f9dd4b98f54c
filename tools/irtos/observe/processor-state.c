/* SPDX-License-Identifier: MIT */
/* The processor's faults and mask, as the observer last saw them. */
#include "processor-state.h"

#include <string.h>

#include "../recording/recording.h"

static void keep_backtrace(GArray **backtrace,
                           const struct observed_event *event)
{
    g_clear_pointer(backtrace, g_array_unref);
    *backtrace =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                            event->numbers + 1, MAX(event->count, 1) - 1);
}

void processor_state_take(struct processor_state *state,
                          const struct observed_event *event)
{
    const uint32_t *numbers = event->numbers;

    state->now_ns = event->ns;
    if (event->letter == OBSERVER_HEARTBEAT) {
        state->masked_ns = (uint64_t)numbers[1] * OBSERVER_MASKED_UNIT_NS;
    } else if (event->letter == OBSERVER_FAULT && !state->fault_backtrace) {
        state->open_fault = state->last_fault = numbers[0];
        state->open_fault_ns = event->ns;
        state->status = state->next_status;
        state->same_faults =
            numbers[1] == state->last_fault_pc ? state->same_faults + 1 : 0;
        state->last_fault_pc = numbers[1];
        keep_backtrace(&state->fault_backtrace, event);
    } else if (event->letter == OBSERVER_FAULT_STATUS) {
        memcpy(&state->next_status, numbers, sizeof state->next_status);
    } else if (event->letter == OBSERVER_PANIC) {
        state->panic = numbers[0];
        keep_backtrace(&state->panic_backtrace, event);
    } else if (event->letter == OBSERVER_DEAD_END) {
        state->dead_end = numbers[0];
        keep_backtrace(&state->end_backtrace, event);
    } else if (event->letter == OBSERVER_EXIT) {
        state->has_exited = true;
        state->exit_status = (int32_t)numbers[0];
    } else if (event->letter == OBSERVER_RESUME) {
        if (state->panic == OBSERVER_FATAL_CALL_IN_SERVICE) {
            g_clear_pointer(&state->panic_backtrace, g_array_unref);
        }
        state->open_fault = OBSERVER_NO_FAULT;
        state->has_resumed = true;
        g_clear_pointer(&state->fault_backtrace, g_array_unref);
    } else if (event->letter == OBSERVER_END && !state->dead_end) {
        state->end_fault = numbers[0];
        state->end_pc = numbers[1];
        keep_backtrace(&state->end_backtrace, event);
    }
}

static bool is_recent(const struct processor_state *state)
{
    return (state->now_ns - state->open_fault_ns) * 1e-9 < HANG_SECONDS;
}

static enum observer_fault unhandled_fault(const struct processor_state *state)
{
    /* Firmware that handles its faults may be in the middle of one at the end.
     */
    if (state->last_fault == OBSERVER_DECODED_FAULT) {
        return state->dead_end || !state->has_resumed || !is_recent(state)
                   ? state->open_fault
                   : OBSERVER_NO_FAULT;
    }

    /*
     * A handler has returned to the instruction that faults, again and again.
     */
    bool retries =
        state->same_faults > 1 && state->end_pc == state->last_fault_pc;

    return retries ? state->last_fault : state->open_fault ?: state->end_fault;
}

uint32_t processor_state_panic_caller(const struct processor_state *state)
{
    const GArray *backtrace = state->panic_backtrace;

    return g_array_index(backtrace, uint32_t, backtrace->len > 1);
}

static char *describe_panic(const struct processor_state *state,
                            const struct symbols *symbols)
{
    const GArray *functions = symbols_functions(symbols);
    const char *name = "?";

    for (unsigned i = 0; i < functions->len; i++) {
        const struct function *function =
            &g_array_index(functions, struct function, i);

        if (function->address ==
            g_array_index(state->panic_backtrace, uint32_t, 0)) {
            name = function->name;
        }
    }
    return g_strdup_printf(
        state->panic == OBSERVER_TASK_RETURNED
            ? "the task's function returned, to %s()"
            : "a failed assertion or a panic, which called %s()",
        name);
}

char *processor_state_fault(const struct processor_state *state,
                            const struct symbols *symbols)
{
    enum observer_fault fault = unhandled_fault(state);

    if (state->panic_backtrace) {
        return describe_panic(state, symbols);
    }
    if (!fault) {
        return NULL;
    }

    g_autofree char *cause =
        board->processor->describe_fault(board->core, fault, &state->status);
    const char *sequel =
        state->dead_end == OBSERVER_FAULT_LOOP
            ? "; its handler returns to the same instruction, for ever"
        : state->dead_end != OBSERVER_LOCKUP ? ""
        : state->status.taken
            ? "; then the core locked up, at another fault in the handler"
            : "; the core locked up, as no handler could preempt";

    return g_strconcat(cause, sequel, NULL);
}

bool processor_state_fault_may_pass(const struct processor_state *state)
{
    return state->has_resumed && state->same_faults <= 1 && is_recent(state) &&
           !state->panic_backtrace && !state->dead_end;
}

GArray *processor_state_backtrace(const struct processor_state *state,
                                  bool has_exited)
{
    GArray *backtrace =
        state->panic_backtrace ? state->panic_backtrace
        : (state->open_fault && unhandled_fault(state)) || has_exited
            ? state->fault_backtrace
            : state->end_backtrace;

    return backtrace && backtrace->len ? g_array_ref(backtrace) : NULL;
}

void processor_state_clear(struct processor_state *state)
{
    g_clear_pointer(&state->fault_backtrace, g_array_unref);
    g_clear_pointer(&state->panic_backtrace, g_array_unref);
    g_clear_pointer(&state->end_backtrace, g_array_unref);
}
