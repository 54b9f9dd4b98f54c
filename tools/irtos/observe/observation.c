/* SPDX-License-Identifier: MIT */
/* The times and call trees that the observer writes as QEMU ends. */
#include "observation.h"

#include <string.h>

static void read_line(char *line, struct observation *observation)
{
    GArray *contexts = observation->contexts;
    char *at = line + strcspn(line, " ");
    uint64_t numbers[3 + OBSERVER_STALLS];

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        numbers[i] = g_ascii_strtoull(at, &at, 10);
    }
    if (g_str_has_prefix(line, OBSERVER_OUT_TASK) ||
        g_str_has_prefix(line, OBSERVER_OUT_INTERRUPT)) {
        struct observed_context context = {
            .is_interrupt = g_str_has_prefix(line, OBSERVER_OUT_INTERRUPT),
            .key = numbers[0],
            .time = numbers[1],
            .stall = numbers[2],
            .calls = g_array_new(FALSE, FALSE, sizeof(struct observed_call)),
        };

        g_array_append_val(contexts, context);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_CALL) && contexts->len) {
        struct observed_call call = {
            numbers[0], numbers[2], numbers[1], { 0 }
        };

        memcpy(call.stalls, &numbers[3], sizeof call.stalls);
        g_array_append_val(
            g_array_index(contexts, struct observed_context, contexts->len - 1)
                .calls,
            call);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_NAME " ") && contexts->len) {
        struct observed_context *task = &g_array_index(
            contexts, struct observed_context, contexts->len - 1);

        task->name = g_strcompress(
            g_strdelimit(line + strlen(OBSERVER_OUT_NAME " "), "\n", '\0'));
    } else if (g_str_has_prefix(line, OBSERVER_OUT_HANDLER) && contexts->len) {
        exceptions_note(
            g_array_index(contexts, struct observed_context, contexts->len - 1)
                .key,
            numbers[0]);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_UNRETURNED)) {
        observation->unreturned = numbers[0];
    } else if (g_str_has_prefix(line, OBSERVER_OUT_ASLEEP)) {
        observation->asleep_ns = numbers[0];
    } else if (g_str_has_prefix(line, OBSERVER_OUT_ELAPSED)) {
        observation->elapsed_ns = numbers[0];
    } else if (g_str_has_prefix(line, OBSERVER_OUT_CYCLES)) {
        observation->cycle_ns = numbers[1] / 0x1p32;
    }
}

bool observation_read(FILE *file, struct observation *observation)
{
    char line[512];
    bool is_whole = false;

    *observation = (struct observation){
        .contexts = g_array_new(FALSE, FALSE, sizeof(struct observed_context)),
    };
    while (file && fgets(line, sizeof line, file)) {
        is_whole |= g_str_has_prefix(line, OBSERVER_OUT_TOTAL);
        read_line(line, observation);
    }
    return is_whole;
}
