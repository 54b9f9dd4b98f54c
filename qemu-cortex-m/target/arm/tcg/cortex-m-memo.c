/*
 * Cortex-M: what the pipeline's rules have given so far
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * A piece of code meets the pipeline in few states.  So the rules run once for
 * each, and after that a segment costs the host one look-up.  What is here
 * never affects the guest: it may be forgotten at any time.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/bswap.h"
#include "qemu/crc32c.h"
#include "qemu/memalign.h"
#include "cortex-m-memo.h"

/* With their states about 100 MB, of which firmware touches a small part. */
#define MAX_STEPS (1 << 19)

/* Of a segment: two for each of VLDM's words, and one for each fetch. */
#define MAX_QUESTIONS (2 * 32 + 2 * CORTEX_M_SEGMENT_INSNS)

#define GOLDEN_RATIO 0x9e3779b97f4a7c15

static CortexMStep no_step = { .hits.key = CORTEX_M_NO_KEY };

/* A run of the rules that grows a tree of steps. */
typedef struct Lesson {
    CortexMRun run;
    CortexMModel *model;
    uint32_t data_address;
    CortexMStep *step;

    /* The flash has given these answers already, and is not asked twice. */
    const uint8_t *answers;
    int num_answers;
} Lesson;

static size_t segment_key_bytes(const CortexMSegment *segment)
{
    return segment->count * sizeof(CortexMInsn);
}

static guint segment_hash(gconstpointer key)
{
    const CortexMSegment *segment = key;

    return crc32c(0, (const uint8_t *)segment->insns,
                  segment_key_bytes(segment));
}

static gboolean segment_equal(gconstpointer a, gconstpointer b)
{
    const CortexMSegment *x = a, *y = b;

    return x->count == y->count &&
           !memcmp(x->insns, y->insns, segment_key_bytes(x));
}

static guint state_hash(gconstpointer key)
{
    uint64_t hash = 0;

    for (int at = 0; at + 4 <= sizeof(CortexMPipeline); at += 4) {
        hash = (hash + ldl_he_p(key + at)) * GOLDEN_RATIO;
    }
    return hash >> 32;
}

static gboolean state_equal(gconstpointer a, gconstpointer b)
{
    return !memcmp(a, b, sizeof(CortexMPipeline));
}

static CortexMKey key_of_state(CortexMModel *model,
                               const CortexMPipeline *state)
{
    gpointer number;

    if (!g_hash_table_lookup_extended(model->state_numbers, state, NULL,
                                      &number)) {
        CortexMPipeline *copy = g_memdup2(state, sizeof(*state));

        number = GUINT_TO_POINTER(model->states->len);
        g_ptr_array_add(model->states, copy);
        g_hash_table_insert(model->state_numbers, copy, number);
    }
    return (CortexMKey)GPOINTER_TO_UINT(number) << 32;
}

const CortexMPipeline *cortex_m_model_state(const CortexMModel *model)
{
    return model->states->pdata[model->state >> 32];
}

void cortex_m_model_set_state(CortexMModel *model, const CortexMPipeline *state)
{
    model->state = key_of_state(model, state);
}

static CortexMStep *new_step(CortexMModel *model)
{
    CortexMStep *step = &model->steps[model->num_steps++];

    *step = (CortexMStep){ .hits.key = CORTEX_M_NO_KEY };
    return step;
}

static unsigned ask_and_learn(CortexMRun *run, CortexMQuestion question)
{
    Lesson *lesson = container_of(run, Lesson, run);
    CortexMStep *step = lesson->step;
    unsigned answer;

    if (lesson->num_answers) {
        lesson->num_answers--;
        answer = *lesson->answers++;
    } else {
        answer = cortex_m_flash_answer(&lesson->model->flash, question,
                                       lesson->data_address);
    }
    if (step) {
        step->question = question;
        if (!step->answer[answer]) {
            step->answer[answer] = new_step(lesson->model) - step;
        }
        lesson->step += step->answer[answer];
    }
    return answer;
}

static Lesson begin_lesson(CortexMModel *model)
{
    return (Lesson){
        .model = model,
        .run = {
            .config = &model->config,
            .design = &model->flash.design,
            .mode = &model->flash.mode,
            .ask = ask_and_learn,
            .state = *cortex_m_model_state(model),
        },
    };
}

static void end_lesson(Lesson *lesson, CortexMOutcome *outcome)
{
    cortex_m_run_end(&lesson->run);
    outcome->to = key_of_state(lesson->model, &lesson->run.state);
    outcome->cycles = lesson->run.now;
    for (int n = 0; n < CYCLE_NUM_STALLS; n++) {
        outcome->stalls[n] = lesson->run.stalls[n];
    }
}

static void run_segment(CortexMRun *run, const CortexMSegment *segment,
                        uint32_t all_facts)
{
    int bit = CORTEX_M_FIRST_FACT;

    for (int n = 0; n < segment->count; n++) {
        const CortexMInsn *insn = &segment->insns[n];
        CortexMFacts facts = { .passed = true, .address = insn->offset };

        if (cortex_m_is_conditional(insn)) {
            facts.passed = extract32(all_facts, bit++, 1);
        }
        if (cortex_m_time_is_in_operands(run->config->core, insn)) {
            facts.cycles = extract32(all_facts, bit, CORTEX_M_CYCLES_BITS);
            bit += CORTEX_M_CYCLES_BITS;
        }
        if (!cortex_m_is_literal(insn)) {
            facts.address = all_facts & (CORTEX_M_MEMORY_MASK | 3);
        }
        cortex_m_run_insn(run, insn, facts);
    }
}

static void bound_segment(gpointer key, gpointer value, gpointer model)
{
    CortexMSegment *segment = key;
    Lesson lesson = begin_lesson(model);

    segment->recent[0] = segment->recent[1] = &no_step;
    memset(segment->lists, 0, sizeof(segment->lists));
    segment->most_before_last = cortex_m_most_cycles(
        &lesson.run, segment->insns, segment->count - 1);
}

void cortex_m_model_forget(CortexMModel *model)
{
    CortexMPipeline state = *cortex_m_model_state(model);

    cortex_m_flash_end_hits(&model->flash);
    g_hash_table_remove_all(model->state_numbers);
    g_ptr_array_set_size(model->states, 0);
    model->num_steps = 0;
    cortex_m_model_set_state(model, &state);
    g_hash_table_foreach(model->segments, bound_segment, model);
}

CortexMSegment *cortex_m_model_segment(CortexMModel *model,
                                       const CortexMInsn *insns, int count)
{
    CortexMSegment *segment = g_malloc0(sizeof(*segment) +
                                        count * sizeof(*insns));
    CortexMSegment *known;

    segment->count = count;
    memcpy(segment->insns, insns, count * sizeof(*insns));
    known = g_hash_table_lookup(model->segments, segment);
    if (known) {
        g_free(segment);
        return known;
    }
    bound_segment(segment, NULL, model);
    g_hash_table_add(model->segments, segment);
    return segment;
}

static CortexMStep **list_for(CortexMSegment *segment, CortexMKey key)
{
    return &segment->lists[key * GOLDEN_RATIO >> (64 - CORTEX_M_LIST_BITS)];
}

static inline CortexMStep *find_step(CortexMStep *step, CortexMKey key)
{
    while (step && step->key != key) {
        step = step->next;
    }
    return step;
}

static __attribute__((noinline)) const CortexMOutcome *
learn(CortexMModel *model, CortexMSegment *segment, uint32_t facts,
      uint32_t data_address, const uint8_t *answers, int num_answers)
{
    CortexMStep **list;
    Lesson lesson;

    if (model->num_steps + MAX_QUESTIONS >= MAX_STEPS) {
        cortex_m_model_forget(model);
    }
    list = list_for(segment, model->state | facts);
    lesson = begin_lesson(model);
    lesson.data_address = data_address;
    lesson.answers = answers;
    lesson.num_answers = num_answers;
    lesson.step = find_step(*list, model->state | facts);
    if (!lesson.step) {
        lesson.step = new_step(model);
        lesson.step->key = model->state | facts;
        lesson.step->next = *list;
        *list = lesson.step;
    }
    run_segment(&lesson.run, segment, facts);
    end_lesson(&lesson, &lesson.step->outcome);
    return &lesson.step->outcome;
}

/* Let the quick way reach the outcome that @answers have led to. */
static void __attribute__((noinline))
shorten(CortexMModel *model, CortexMStep *root, const uint8_t *answers,
        int count)
{
    CortexMQuestion questions[CORTEX_M_MAX_HITS];
    const CortexMStep *step = root;

    for (int n = 0; n < count; n++) {
        questions[n] = step->question;
        step += step->answer[answers[n]];
    }
    root->outcome = step->outcome;
    if (count) {
        cortex_m_flash_keep_hits(&model->flash, &root->hits, root->key,
                                 questions, count);
    } else {
        root->hits.key = root->key;
    }
}

CORTEX_M_HOT
const CortexMOutcome *cortex_m_model_step(CortexMModel *model,
                                          CortexMSegment *segment,
                                          uint32_t facts, uint32_t address)
{
    CortexMKey key = model->state | facts;
    CortexMStep *root = find_step(*list_for(segment, key), key);
    const CortexMStep *step = root;
    uint8_t answers[MAX_QUESTIONS] __attribute__((uninitialized));
    bool lasts = true;
    int count = 0;

    if (root && root->hits.key == key) {
        *cortex_m_recent_step(segment, facts) = root;
        return cortex_m_repeat_step(model, root);
    }
    while (step && step->question.ask) {
        unsigned answer = cortex_m_flash_answer(&model->flash, step->question,
                                                address);

        answers[count++] = answer;
        lasts &= !step->question.relative &
                 cortex_m_flash_is_quiet(&model->flash, step->question.port);
        step = step->answer[answer] ? step + step->answer[answer] : NULL;
    }
    if (!step) {
        return learn(model, segment, facts, address, answers, count);
    }
    if (lasts && count <= CORTEX_M_MAX_HITS) {
        shorten(model, root, answers, count);
    }
    return &step->outcome;
}

CortexMOutcome cortex_m_model_exception(CortexMModel *model,
                                        const CortexMException *exception)
{
    Lesson lesson = begin_lesson(model);
    CortexMOutcome outcome;

    cortex_m_run_exception(&lesson.run, exception);
    end_lesson(&lesson, &outcome);
    return outcome;
}

void cortex_m_model_init(CortexMModel *model, const CortexMConfig *config,
                         const CortexMFlashDesign *design)
{
    CortexMPipeline state;

    model->config = *config;
    model->segments = g_hash_table_new(segment_hash, segment_equal);
    model->state_numbers = g_hash_table_new(state_hash, state_equal);
    model->states = g_ptr_array_new_with_free_func(g_free);
    model->steps = qemu_memalign(__alignof__(CortexMStep),
                                 MAX_STEPS * sizeof(CortexMStep));
    cortex_m_flash_init(&model->flash, design);
    cortex_m_pipeline_reset(&state);
    cortex_m_model_set_state(model, &state);
}
