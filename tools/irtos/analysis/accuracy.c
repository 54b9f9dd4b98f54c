/* SPDX-License-Identifier: MIT */
/* Holding the kernel's totals to what the observer saw. */
#include "accuracy.h"

#include <inttypes.h>
#include <math.h>

/* For the arithmetic in doubles alone. */
#define EPSILON_COUNTS 1e-4

bool accuracy_judge(const struct snapshot *snapshot,
                    const struct observation *observation,
                    struct accuracy *accuracies)
{
    const struct context *first = (const void *)snapshot->contexts->data;
    const struct context *idle = snapshot_find(snapshot, IRTOS_ID_IDLE);
    double unit_ns = observation->cycle_ns ? observation->cycle_ns
                                           : settings_ns_per_instruction();
    double scale = unit_ns * 1e-9 * snapshot->timer_hz;
    uint64_t ran = 0, sum = 0;
    bool whole = idle;

    for (unsigned i = 0; i < observation->contexts->len; i++) {
        const struct observed_context *seen =
            &g_array_index(observation->contexts, struct observed_context, i);

        ran += seen->time;
        if (seen->row) {
            accuracies[seen->row - first].ran += seen->time;
            accuracies[seen->row - first].stall_counts += seen->stall * scale;
        } else if (seen->time) {
            warn("%" PRIu64 " %s ran in a context that the kernel "
                 "does not report",
                 seen->time, observation->cycle_ns ? "cycles" : "instructions");
            whole = false;
        }
    }

    double slept_counts =
        observation->elapsed_ns * 1e-9 * snapshot->timer_hz - ran * scale;

    FOR_EACH_CONTEXT(row, snapshot) {
        struct accuracy *accuracy = &accuracies[row - first];

        accuracy->true_counts = accuracy->ran * scale;
        accuracy->bound_counts =
            row->totals.slices +
            (observation->cycle_ns || snapshot->head.overhead_64ths % 64) +
            ceil(accuracy->stall_counts);

        /* Sleep is the time on QEMU's clock in which nothing ran. */
        if (row == idle && slept_counts > 1) {
            accuracy->true_counts += slept_counts;
            accuracy->bound_counts++;
        }
        accuracy->ok = fabs(row->totals.counts - accuracy->true_counts) <=
                       accuracy->bound_counts + EPSILON_COUNTS;
        sum += row->totals.counts;
    }
    if (sum != snapshot->head.elapsed) {
        warn("the contexts add up to %" PRIu64 " counts, not %" PRIu64, sum,
             snapshot->head.elapsed);
        whole = false;
    }
    return whole;
}
