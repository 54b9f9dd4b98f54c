/*
 * Cortex-M: what the pipeline's rules have given so far
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_MEMO_H
#define TARGET_ARM_CORTEX_M_MEMO_H

#include "cortex-m-pipeline.h"

#define CORTEX_M_SEGMENT_INSNS 16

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

/*
 * What a segment does from one state with one set of facts.  If that depends on
 * the flash's caches, it is a tree of questions with such outcomes as leaves.
 */
typedef struct CortexMStep {
    CortexMKey key;
    CortexMQuestion question;
    union {
        struct {
            uint64_t stalls[CYCLE_NUM_STALLS];
            CortexMKey to;
            int32_t cycles;
        };
        struct CortexMStep *answer[CM_NUM_ANSWERS];
    };
    struct CortexMStep *next;
} CortexMStep;

/* Instructions in a row, of which only the last may transfer data. */
typedef struct CortexMSegment {
    CortexMStep *steps[2];      /* lists, by the first fact */
    int32_t most_before_last;   /* cycles */
    uint32_t count;
    CortexMInsn insns[];
} CortexMSegment;

typedef struct CortexMModel {
    CortexMKey state;
    CortexMConfig config;

    GHashTable *segments;
    GHashTable *state_numbers;
    GPtrArray *states;
    GPtrArray *steps;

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
const CortexMStep *cortex_m_model_step(CortexMModel *model,
                                       CortexMSegment *segment, uint32_t facts,
                                       uint32_t data_address);
CortexMStep cortex_m_model_exception(CortexMModel *model,
                                     const CortexMException *exception);

static inline unsigned cortex_m_list_of(uint32_t facts)
{
    return facts >> CORTEX_M_FIRST_FACT & 1;
}

#endif
