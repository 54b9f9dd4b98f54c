/*
 * Cortex-M: what the pipelines share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cortex-m-pipeline.h"

QEMU_BUILD_BUG_ON(sizeof(CortexMPipeline) != 28 + sizeof(CortexMTimes));

/* The architecture's default memory map. */
CortexMMemory cortex_m_memory_at(const CortexMConfig *config, uint32_t address)
{
    if (config->core == CM_M0_PLUS && config->io_port &&
        !((address ^ config->io_port) & CORTEX_M_MEMORY_MASK)) {
        return CM_IO_PORT;
    }
    switch (address >> 24) {
    case 0x00 ... 0x0f:
        return CM_FLASH;
    case 0x10 ... 0x1f:
        return CM_CODE_RAM;
    case 0x22 ... 0x23:
        return config->core >= CM_M3 ? CM_BIT_BAND : CM_RAM;
    case 0x20 ... 0x21:
    case 0x24 ... 0x3f:
    case 0x60 ... 0x9f:
        return CM_RAM;
    case 0xe0 ... 0xe1:
        return CM_PRIVATE;
    default:
        return CM_DEVICE;
    }
}

void cortex_m_pipeline_reset(CortexMPipeline *state)
{
    *state = (CortexMPipeline){
        .pc = CM_JUMPED,
        .line = CM_NO_LINE,
        .wide_line = CM_NO_LINE,
        .prefetched_line = CM_NO_LINE,
    };
}

/*
 * No rule looks back beyond the last decode, or the fetch that is to come next.
 * So older times are made alike.
 */
static void forget_the_past(CortexMPipeline *state)
{
    int16_t *at = (int16_t *)&state->at;
    int16_t long_ago = state->at.decode - 2;

    if (state->words_fetched < CM_QUEUE_WORDS) {
        long_ago = MIN(long_ago, state->at.word[state->words_fetched]);
    }
    for (int n = 0; n < CORTEX_M_NUM_TIMES; n++) {
        at[n] = MAX(at[n], long_ago);
    }
}

/* Whatever is under way ends while the core sleeps. */
static void fall_asleep(CortexMRun *run)
{
    int16_t *at = (int16_t *)&run->state.at;

    for (int n = 0; n < CORTEX_M_NUM_TIMES; n++) {
        at[n] = MIN(at[n], run->now - 1);
    }
}

void cortex_m_run_insn(CortexMRun *run, const CortexMInsn *insn,
                       CortexMFacts facts)
{
    if (run->config->core >= CM_M3) {
        cortex_m3_run_insn(run, insn, facts);
    } else {
        cortex_m0_run_insn(run, insn, facts);
    }
    if (insn->kind == CM_SLEEP && facts.passed) {
        fall_asleep(run);
    }
    forget_the_past(&run->state);
}

/*
 * From the end of one instruction to the start of the next.  The manuals' 12
 * and 10 for the M3, and 16 and 15 for entry on the M0 and M0+, include a cycle
 * in which an instruction still runs.
 */
unsigned cortex_m_transition_cycles(const CortexMConfig *config,
                                    CortexMTransition transition)
{
    static const uint8_t m3[] = {
        [CM_ENTRY] = 11, [CM_TAIL_CHAIN] = 6, [CM_RETURN] = 9
    };
    const unsigned frame_words = 8;
    unsigned entry = config->core == CM_M0 ? 15 : 14;

    if (config->core >= CM_M3) {
        return m3[transition];
    }
    return transition == CM_ENTRY ? entry :
           transition == CM_TAIL_CHAIN ? entry - frame_words
                                       : config->m0_return;
}

void cortex_m_run_exception(CortexMRun *run, const CortexMException *exception)
{
    unsigned cycles = cortex_m_transition_cycles(run->config,
                                                 exception->transition);

    if (run->config->core >= CM_M3) {
        cortex_m3_run_exception(run, exception, cycles);
    } else {
        cortex_m0_run_exception(run, exception, cycles);
    }
    run->state.at.decode = run->now - 1;
    forget_the_past(&run->state);
}

void cortex_m_run_end(CortexMRun *run)
{
    int16_t *at = (int16_t *)&run->state.at;

    for (int n = 0; n < CORTEX_M_NUM_TIMES; n++) {
        at[n] -= run->now;
    }
}

unsigned cortex_m_most_cycles(const CortexMRun *run, const CortexMInsn *insns,
                              int count)
{
    const CortexMConfig *config = run->config;
    unsigned cycles = 0, bytes = 0, reads, wait;

    if (!count) {
        return 0;
    }
    for (int n = 0; n < count; n++) {
        bytes += insns[n].size;
        cycles += insns[n].is_fp ? 17 + config->fp_stall :
                  insns[n].kind == CM_MUL ? config->multiply :
                  insns[n].kind == CM_BARRIER ? 4 + config->barrier :
                  insns[n].kind > CM_MUL ? 7 : 1;
    }

    /* A buffered store, fetches under way, and a fetch from RAM each word. */
    cycles += 2 * config->device_wait + 8 + bytes / 2;
    reads = CM_QUEUE_WORDS + 2 + bytes / (run->design->line_buffer
                                          ? MIN(run->design->width, 8) : 4);
    wait = run->mode->wait_states + run->design->tag_wait;
    return cycles + reads * (run->mode->prefetch && wait ? 2 * wait + 1 : wait);
}
