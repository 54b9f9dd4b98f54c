/* SPDX-License-Identifier: MIT */
/* Holding the kernel's totals to what the observer saw. */
#include "proof.h"

#include <inttypes.h>
#include <math.h>

/* For the arithmetic in doubles alone. */
#define EPSILON_COUNTS 1e-4

bool proofs_judge(const struct snapshot *snapshot,
                  const struct observation *observation, struct proof *proofs)
{
    const struct context *first = (const void *)snapshot->contexts->data;
    const struct context *idle = snapshot_find(snapshot, IRTOS_ID_IDLE);
    double scale = settings_ns_per_instruction() * 1e-9 * snapshot->timer_hz;
    uint64_t instructions = 0, sum = 0;
    bool whole = idle;

    for (unsigned i = 0; i < observation->contexts->len; i++) {
        const struct observed_context *seen =
            &g_array_index(observation->contexts, struct observed_context, i);

        instructions += seen->instructions;
        if (seen->row) {
            proofs[seen->row - first].instructions += seen->instructions;
        } else if (seen->instructions) {
            warn("%" PRIu64 " instructions ran in a context that the kernel "
                 "does not report",
                 seen->instructions);
            whole = false;
        }
    }
    FOR_EACH_CONTEXT(row, snapshot) {
        struct proof *proof = &proofs[row - first];

        proof->true_counts = proof->instructions * scale;
        proof->bound_counts =
            row->totals.slices + (snapshot->head.overhead_64ths % 64 != 0);

        /* Sleep is what is left of a time that is itself good to a count. */
        if (row == idle && observation->slept) {
            proof->true_counts += snapshot->head.elapsed - instructions * scale;
            proof->bound_counts++;
        }
        proof->ok = fabs(row->totals.counts - proof->true_counts) <=
                    proof->bound_counts + EPSILON_COUNTS;
        sum += row->totals.counts;
    }
    if (sum != snapshot->head.elapsed) {
        warn("the contexts add up to %" PRIu64 " counts, not %" PRIu64, sum,
             snapshot->head.elapsed);
        whole = false;
    }
    return whole;
}
