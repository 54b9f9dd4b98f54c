/*
 * Cortex-M0 and M0+: the rules of the pipeline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * These cores have one bus and overlap nothing, so an instruction has a fixed
 * cost, and every wait state adds to it.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "cortex-m-pipeline.h"

static void stall(CortexMRun *run, CycleStall cause, unsigned cycles)
{
    run->now += cycles;
    run->stalls[cause] += cycles;
}

static void fetch(CortexMRun *run, uint32_t address)
{
    stall(run, CYCLE_STALL_FETCH, cortex_m_read_code(run, run->now, address));
}

/* The M0+ has two stages to the M0's three. */
static unsigned refill_cycles(const CortexMRun *run)
{
    return run->config->core == CM_M0 ? 2 : 1;
}

static void jump(CortexMRun *run)
{
    run->state.at.branched = run->now;
    run->state.pc = CM_JUMPED;
    stall(run, CYCLE_STALL_INTERLOCK, refill_cycles(run));
}

static void transfer(CortexMRun *run, const CortexMInsn *insn, uint32_t address)
{
    CortexMMemory memory = cortex_m_memory_at(run->config, address);

    if (memory == CM_IO_PORT && insn->kind == CM_SINGLE) {
        return;
    }
    for (unsigned n = 0; n < insn->transfers; n++) {
        if (memory == CM_FLASH && !insn->stores) {
            stall(run, CYCLE_STALL_DATA,
                  cortex_m_read_data(run, run->now, insn, 4 * n));
        } else if (memory == CM_DEVICE) {
            stall(run, CYCLE_STALL_DEVICE, run->config->device_wait);
        }
        run->now++;
    }
}

void cortex_m0_run_insn(CortexMRun *run, const CortexMInsn *insn,
                        CortexMFacts facts)
{
    CortexMPipeline *p = &run->state;

    /* Each fetch brings a word. */
    if (p->pc != insn->pc || !(insn->pc & 2)) {
        fetch(run, insn->pc & -4);
    }
    if (insn->size == 4 && (insn->pc & 2)) {
        fetch(run, insn->pc + 2);
    }
    p->pc = insn->pc + insn->size;
    p->at.decode = p->at.word[0] = run->now++;
    if (!facts.passed) {
        return;
    }

    switch (insn->kind) {
    case CM_MUL:
        run->now += run->config->multiply - 1;
        break;
    case CM_SLEEP:
        run->now++;
        break;
    case CM_WRITE_MASK:
    case CM_SPECIAL:
    case CM_BARRIER:
    case CM_ISB:
        run->now += 1 + refill_cycles(run);
        break;
    case CM_SINGLE:
    case CM_MULTIPLE:
        transfer(run, insn, facts.address);
        if (insn->writes & BIT(CM_PC)) {
            jump(run);
        }
        break;
    case CM_BRANCH:
    case CM_BRANCH_TO_LR:
    case CM_BRANCH_TO_REG:
        run->now += insn->size == 4;
        jump(run);
        break;
    }
}

void cortex_m0_run_exception(CortexMRun *run, const CortexMException *exception,
                             unsigned cycles)
{
    CortexMPipeline *p = &run->state;

    if (exception->transition == CM_ENTRY) {
        run->now += cycles;
    } else {
        run->now = MAX(run->now, p->at.branched + (int)cycles);
    }
    if (exception->transition != CM_RETURN) {
        run->now += cortex_m_read_code(run, run->now, exception->vector);
    }
    p->pc = CM_JUMPED;
}
