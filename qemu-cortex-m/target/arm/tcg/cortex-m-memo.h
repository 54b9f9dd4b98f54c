/*
 * Cortex-M: what the pipeline's rules have given so far
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_MEMO_H
#define TARGET_ARM_CORTEX_M_MEMO_H

#include "cortex-m-pipeline.h"

#define CORTEX_M_SEGMENT_INSNS 16
#define CORTEX_M_LIST_BITS 5

/*
 * A segment's facts are one word.  The memory and the alignment of its last
 * instruction's data stand where they do in the address.  Between them each
 * instruction has a bit if it is conditional, and then its cycles if they
 * depend on its operands.
 */
#define CORTEX_M_FIRST_FACT 2
#define CORTEX_M_END_OF_FACTS 25
#define CORTEX_M_CYCLES_BITS 4

/* The number of a state, above the facts. */
typedef uint64_t CortexMKey;

typedef struct CortexMOutcome {
    uint64_t stalls[CYCLE_NUM_STALLS];
    CortexMKey to;
    int32_t cycles;
} CortexMOutcome;

/*
 * What a segment does from one state with one set of facts.  If that depends on
 * the flash's caches, it is a tree of questions with such outcomes as leaves.
 */
typedef struct CortexMStep {
    /* While @hits has the key, @outcome holds without any question. */
    CortexMOutcome outcome;
    CortexMHits hits;

    struct CortexMStep *next;
    CortexMKey key;
    CortexMQuestion question;
    uint32_t answer[CM_NUM_ANSWERS];    /* how far on that step is, or 0 */
} QEMU_ALIGNED(64) CortexMStep;

/* Instructions in a row, of which only the last may transfer data. */
typedef struct CortexMSegment {
    CortexMStep *recent[2];     /* never NULL */
    int32_t most_before_last;   /* cycles */
    uint32_t count;
    CortexMStep *lists[1 << CORTEX_M_LIST_BITS];
    CortexMInsn insns[];
} CortexMSegment;

typedef struct CortexMModel {
    CortexMKey state;
    CortexMConfig config;

    GHashTable *segments;
    GHashTable *state_numbers;
    GPtrArray *states;
    CortexMStep *steps;
    unsigned num_steps;

    CortexMFlash flash;
} CortexMModel;

void cortex_m_model_init(CortexMModel *model, const CortexMConfig *config,
                         const CortexMFlashDesign *design);

/* Call this when the flash's mode has changed. */
void cortex_m_model_forget(CortexMModel *model);

const CortexMPipeline *cortex_m_model_state(const CortexMModel *model);
void cortex_m_model_set_state(CortexMModel *model,
                              const CortexMPipeline *state);

/* The result lasts as long as @model. */
CortexMSegment *cortex_m_model_segment(CortexMModel *model,
                                       const CortexMInsn *insns, int count);

/* Return the outcome, which the caller must then apply. */
const CortexMOutcome *cortex_m_model_step(CortexMModel *model,
                                          CortexMSegment *segment,
                                          uint32_t facts, uint32_t address);
CortexMOutcome cortex_m_model_exception(CortexMModel *model,
                                        const CortexMException *exception);

/*
 * Where a segment's last step is kept, by its first fact.  The host can load it
 * before it knows the state.
 */
static inline CortexMStep **cortex_m_recent_step(CortexMSegment *segment,
                                                 uint32_t facts)
{
    return &segment->recent[facts >> CORTEX_M_FIRST_FACT & 1];
}

static inline const CortexMOutcome *cortex_m_repeat_step(CortexMModel *model,
                                                         CortexMStep *step)
{
    cortex_m_flash_hit_again(&model->flash, &step->hits);
    return &step->outcome;
}

#endif
