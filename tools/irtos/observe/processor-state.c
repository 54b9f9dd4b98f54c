/* SPDX-License-Identifier: MIT */
/* The processor's faults and mask, as the observer last saw them. */
#include "processor-state.h"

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
        state->same_faults =
            numbers[1] == state->last_fault_pc ? state->same_faults + 1 : 0;
        state->last_fault_pc = numbers[1];
        keep_backtrace(&state->fault_backtrace, event);
    } else if (event->letter == OBSERVER_RESUME) {
        state->open_fault = OBSERVER_NO_FAULT;
        state->has_resumed = true;
        g_clear_pointer(&state->fault_backtrace, g_array_unref);
    } else if (event->letter == OBSERVER_END) {
        state->end_fault = numbers[0];
        state->end_pc = numbers[1];
        keep_backtrace(&state->end_backtrace, event);
    }
}

const char *processor_state_fault(const struct processor_state *state)
{
    /*
     * A handler has returned to the instruction that faults, again and again.
     */
    bool retries =
        state->same_faults > 1 && state->end_pc == state->last_fault_pc;
    enum observer_fault fault =
        retries ? state->last_fault : state->open_fault ?: state->end_fault;

    return board->processor->fault_names[fault];
}

bool processor_state_fault_may_pass(const struct processor_state *state)
{
    return state->has_resumed && state->same_faults <= 1 &&
           (state->now_ns - state->open_fault_ns) * 1e-9 < HANG_SECONDS;
}

GArray *processor_state_backtrace(const struct processor_state *state,
                                  bool has_exited)
{
    GArray *backtrace = state->open_fault || has_exited ? state->fault_backtrace
                                                        : state->end_backtrace;

    return backtrace && backtrace->len ? g_array_ref(backtrace) : NULL;
}

void processor_state_clear(struct processor_state *state)
{
    g_clear_pointer(&state->fault_backtrace, g_array_unref);
    g_clear_pointer(&state->end_backtrace, g_array_unref);
}
