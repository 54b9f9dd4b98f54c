/*
 * Cortex-M3 and M4: the rules of the pipeline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * There are three stages.  The fetch unit keeps a queue of three words full.
 * Decode begins with the first execute cycle of the instruction before; it
 * works out an address, or the target of a simple branch.  A transfer on a bus
 * has an address phase of a cycle and a data phase of one more than its wait
 * states, and the address phase of the next may overlap that.
 *
 * The fetch unit is run late, only as far as it could affect something else.
 * So fetches and data take their turns on a shared bus in the order of time.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/host-utils.h"
#include "cortex-m-pipeline.h"

/* What the last instruction means to the next. */
enum {
    LETS_IT_FOLD    = BIT(0),
    HOLDS_QUEUE     = BIT(1),   /* it may take several cycles */
    HIDES_NOP       = BIT(2),
    HIDES_TRANSFER  = BIT(3),
    WROTE_LR        = BIT(4),
    LATE_FLAGS      = BIT(5),
    HIDES_MLA       = BIT(6),
    /* Unlike the rest, these last until the next transfer. */
    DELAYS_LOAD     = BIT(7),
    DELAYS_STORE    = BIT(8),
};

#define FP_DIVIDE_CYCLES 14

/* In place of a word's address. */
#define SOMEWHERE_IN_FLASH 1

/* From a fetch's address phase to its word's decode, and to its execution. */
#define FETCH_TO_DECODE 2
#define FETCH_TO_EXECUTE 3

static CortexMBusName data_bus(CortexMMemory memory)
{
    return memory <= CM_CODE_RAM ? CM_DCODE :
           memory == CM_PRIVATE ? CM_PPB : CM_SYSTEM;
}

static CortexMBusName code_bus(const CortexMRun *run, uint32_t address)
{
    return cortex_m_memory_at(run->config, address) > CM_CODE_RAM ? CM_SYSTEM :
           run->config->one_code_bus ? CM_DCODE : CM_ICODE;
}

/* Return the last cycle of the address phase. */
static int take_bus(CortexMTimes *at, CortexMBusName bus, int cycle)
{
    cycle = MAX(cycle, MAX(at->address_free[bus], at->ready[bus]));
    at->address_free[bus] = cycle + 1;
    return cycle;
}

/* What may go ahead of a fetch that has not begun. */
typedef enum Rival { DATA, BRANCH } Rival;

static int fetch_begins(const CortexMRun *run, uint32_t address, int cycle,
                        Rival rival)
{
    const CortexMTimes *at = &run->state.at;
    CortexMBusName bus = code_bus(run, address);
    bool withdraws = run->config->withdraws_fetches;

    if (bus == CM_SYSTEM) {
        /* An address waits for the register while the one before is in it. */
        return MAX(cycle, at->fetch - (rival == BRANCH && !withdraws));
    }
    cycle = MAX(cycle, MAX(at->fetch, at->address_free[bus]));
    return withdraws ? MAX(cycle, at->ready[bus]) : cycle;
}

/* Return the cycle in which the word can be decoded. */
static int fetch(CortexMRun *run, uint32_t address, int cycle)
{
    CortexMTimes *at = &run->state.at;
    CortexMBusName bus = code_bus(run, address);

    /* A fetch goes through a register on its way to the System bus. */
    cycle = take_bus(at, bus, MAX(cycle, at->fetch) + (bus == CM_SYSTEM));
    at->fetch = cycle + 1;
    at->ready[bus] = cycle + 1 + (address == SOMEWHERE_IN_FLASH
                                  ? cortex_m_read_elsewhere(run, cycle)
                                  : cortex_m_read_code(run, cycle, address));
    return at->ready[bus] + 1;
}

static uint32_t next_word_address(const CortexMPipeline *p)
{
    return (p->pc & -4) + 4 * p->words_fetched;
}

static void fetch_next_word(CortexMRun *run)
{
    CortexMPipeline *p = &run->state;
    uint32_t address = next_word_address(p);
    int n = p->words_fetched++, cycle = p->at.word[n];

    p->at.word[n] = fetch(run, address, cycle);
    p->at.word_without_waits[n] =
        cortex_m_flash_is_slow(run) &&
        cortex_m_memory_at(run->config, address) == CM_FLASH
        ? cycle + FETCH_TO_DECODE : p->at.word[n];
}

static void fetch_before(CortexMRun *run, int cycle, Rival rival)
{
    CortexMPipeline *p = &run->state;

    while (p->words_fetched < CM_QUEUE_WORDS &&
           fetch_begins(run, next_word_address(p),
                        p->at.word[p->words_fetched], rival) < cycle) {
        fetch_next_word(run);
    }
}

/* Move on to the next instruction.  A word's place is free from @cycle. */
static void leave_queue(CortexMPipeline *p, unsigned size, int cycle)
{
    if ((p->pc & 2) + size >= 4) {
        for (int n = 1; n < CM_QUEUE_WORDS; n++) {
            p->at.word[n - 1] = p->at.word[n];
            p->at.word_without_waits[n - 1] = p->at.word_without_waits[n];
        }
        p->at.word[CM_QUEUE_WORDS - 1] = cycle;
        p->at.word_without_waits[CM_QUEUE_WORDS - 1] = cycle;
        p->words_fetched--;
    }
    p->pc += size;
}

/* Fetch from wherever the next instruction turns out to be, from @cycle on. */
static void flush_queue(CortexMPipeline *p, int cycle)
{
    for (int n = 0; n < CM_QUEUE_WORDS; n++) {
        p->at.word[n] = p->at.word_without_waits[n] = cycle;
    }
    p->words_fetched = 0;
    p->pc = CM_JUMPED;
}

/* Move on to @cycle, if that is later. */
static void stall_until(CortexMRun *run, CycleStall cause, int cycle)
{
    if (cycle > run->now) {
        run->stalls[cause] += cycle - run->now;
        run->now = cycle;
    }
}

/* A branch pays for the refill, and its target for any slow memory. */
static void jump(CortexMRun *run, int fetch_cycle)
{
    run->state.at.branched = run->now;
    flush_queue(&run->state, fetch_cycle);
    stall_until(run, CYCLE_STALL_INTERLOCK, fetch_cycle + FETCH_TO_EXECUTE);
}

static bool is_decoded_branch(const CortexMPipeline *p, const CortexMInsn *insn)
{
    return insn->kind == CM_BRANCH ||
           (insn->kind == CM_BRANCH_TO_LR && !(p->traits & WROTE_LR));
}

static unsigned wait_states(CortexMRun *run, const CortexMInsn *insn,
                            CortexMMemory memory, int cycle, unsigned offset)
{
    switch (memory) {
    case CM_FLASH:
        return insn->stores ? 0 : cortex_m_read_data(run, cycle, insn, offset);
    case CM_BIT_BAND:
        return insn->stores; /* it reads first */
    case CM_DEVICE:
        return run->config->device_wait;
    default:
        return 0;
    }
}

static CycleStall cause_of_wait(const CortexMRun *run, CortexMMemory memory)
{
    return memory == CM_DEVICE ? CYCLE_STALL_DEVICE :
           memory == CM_FLASH && cortex_m_flash_is_slow(run)
           ? CYCLE_STALL_DATA : CYCLE_STALL_INTERLOCK;
}

/* An unaligned transfer is cut into aligned ones. */
static unsigned count_transfers(const CortexMInsn *insn, uint32_t address)
{
    unsigned excess = address & (insn->bytes - 1);

    if (insn->kind == CM_MULTIPLE || !excess) {
        return insn->transfers;
    }
    return insn->bytes == 4 && (excess & 1) ? 3 : 2;
}

/* Run a load or a store from @cycle.  Return its traits. */
static unsigned transfer(CortexMRun *run, const CortexMInsn *insn,
                         uint32_t address, int cycle)
{
    CortexMPipeline *p = &run->state;
    CortexMTimes *at = &p->at;
    CortexMMemory memory = cortex_m_memory_at(run->config, address);
    CortexMBusName bus = data_bus(memory);
    bool same_bus = bus == data_bus(p->data_memory);
    unsigned count = count_transfers(insn, address);
    bool single = insn->kind == CM_SINGLE;
    bool quick_store = single && insn->stores && insn->rm == CM_NO_REG &&
                       bus != CM_PPB;
    unsigned delay = insn->stores ? DELAYS_STORE : DELAYS_LOAD;
    CycleStall cause = cause_of_wait(run, memory);
    int start = cycle, end;

    if (at->data > run->now) {
        cause = cause_of_wait(run, p->data_memory); /* of a buffered store */
    }
    /* Transfers overlap only on one bus. */
    cycle = MAX(cycle, at->data + (!same_bus || (p->traits & delay)));
    fetch_before(run, same_bus && bus != CM_SYSTEM ? start : cycle, DATA);
    for (unsigned n = 0; n < count; n++) {
        cycle = take_bus(at, bus, cycle);
        if (!n) {
            at->overlap = cycle + 1;
        }
        at->ready[bus] = cycle + 1 + wait_states(run, insn, memory, cycle,
                                                 single ? n : 4 * n);
    }
    at->data = at->ready[bus];
    p->data_memory = memory;
    if (insn->stores && bus == CM_PPB) {
        at->nvic_written = at->data + 3;
    }

    /* The core does not wait for the last data phase of a store. */
    end = quick_store ? cycle + 1 : insn->stores ? cycle + 2 : at->data + 1;
    run->now = MAX(run->now, start + (int)count + !quick_store);
    stall_until(run, cause, end);

    if (insn->stores) {
        return DELAYS_LOAD | (insn->writes_back ? DELAYS_STORE : 0) |
               (single && !quick_store ? HIDES_NOP : 0);
    }
    return single && !(insn->last_write & (BIT(CM_SP) | BIT(CM_PC)))
           ? HIDES_NOP | HIDES_TRANSFER : 0;
}

static unsigned execute_cycles(const CortexMRun *run, const CortexMInsn *insn,
                               CortexMFacts facts)
{
    if (cortex_m_time_is_in_operands(run->config->core, insn)) {
        return facts.cycles;
    }
    switch (insn->kind) {
    case CM_MLA:
        return run->config->core == CM_M3 ? 2 : 1;
    case CM_MASK:
    case CM_FP_MOVE_TWO:
        return 2;
    case CM_FP_ACCUMULATE:
        return 3;
    case CM_BARRIER:
        return run->config->barrier;
    default:
        return 1;
    }
}

/* Whether an instruction may start before the one before has its data. */
static bool overlaps(const CortexMRun *run, const CortexMInsn *insn,
                     bool passed)
{
    unsigned traits = run->state.traits;

    if (insn->kind == CM_NOP || (!passed && insn->kind < CM_BRANCH)) {
        return traits & HIDES_NOP;
    }
    if (insn->kind == CM_MLA) {
        return (traits & HIDES_MLA) && (run->state.late_writes & BIT(insn->rn));
    }
    return insn->kind == CM_SINGLE && (traits & HIDES_TRANSFER) &&
           (!insn->writes_back || run->config->core == CM_M4);
}

/* Return the cycle in which decode is done with an instruction. */
static int decode(CortexMRun *run, const CortexMInsn *insn, bool passed,
                  int cycle)
{
    CortexMPipeline *p = &run->state;
    unsigned address = BIT(insn->rn) | BIT(insn->rm);

    if (insn->transfers && passed) {
        cycle = p->late_writes & address ? MAX(cycle, run->now) :
                p->writes & address ? MAX(cycle, run->now - 1) : cycle;
    }
    if (insn->kind == CM_BRANCH && cortex_m_is_conditional(insn) &&
        (p->traits & LATE_FLAGS)) {
        cycle = MAX(cycle, run->now);
    }
    return cycle;
}

/* Return the first cycle from @cycle in which the FPU can take @insn. */
static int wait_for_fpu(CortexMRun *run, const CortexMInsn *insn, int cycle)
{
    CortexMPipeline *p = &run->state;
    int free = MAX(p->at.fp_free, run->now);

    if (insn->fp_reads & p->fp_writes) {
        return MAX(cycle, free + (int)run->config->fp_stall);
    }
    return MAX(cycle, p->at.fp_free);
}

static void branch(CortexMRun *run, const CortexMInsn *insn, bool taken,
                   int decoded, int start)
{
    CortexMPipeline *p = &run->state;

    if (!is_decoded_branch(p, insn)) {
        if (taken) {
            fetch_before(run, start, BRANCH);
            jump(run, start);
        }
    } else if (taken) {
        jump(run, decoded);
        p->at.word[CM_QUEUE_WORDS - 1] = start;
        /* An early fetch hides wait states, but not the refill. */
        p->at.decode = start + 1;
        stall_until(run, CYCLE_STALL_INTERLOCK, start + 2);
    } else {
        /* Decode has asked for the target before the flags are known. */
        uint32_t target = insn->kind == CM_BRANCH ? insn->offset & -4
                                                  : SOMEWHERE_IN_FLASH;

        if (fetch_begins(run, target, decoded, BRANCH) < start) {
            fetch(run, target, decoded);
        }
    }
}

static void note_results(CortexMRun *run, const CortexMInsn *insn, int start)
{
    CortexMPipeline *p = &run->state;
    bool is_long = run->config->core == CM_M3 &&
                   (insn->kind == CM_MULL || insn->kind == CM_MLAL);

    p->writes = insn->writes;
    if (!insn->transfers) {
        p->late_writes = is_long ? insn->last_write : insn->writes;
    } else if (insn->writes_back) {
        /* The path that would forward the data is taken by the base. */
        p->late_writes = insn->last_write;
        if (run->config->core == CM_M4) {
            p->writes = 0;
        }
    }
    p->fp_writes = insn->fp_writes;
    if (insn->kind == CM_FP_DIVIDE) {
        p->at.fp_free = start + FP_DIVIDE_CYCLES;
    }
    p->traits |= (insn->writes & BIT(CM_LR) ? WROTE_LR : 0) |
                 (insn->kind == CM_MUL && insn->size == 2 ? LATE_FLAGS : 0) |
                 (is_long && insn->kind == CM_MULL ? HIDES_MLA : 0);
}

void cortex_m3_run_insn(CortexMRun *run, const CortexMInsn *insn,
                        CortexMFacts facts)
{
    CortexMPipeline *p = &run->state;
    CortexMTimes *at = &p->at;
    int last_word = ((insn->pc & 2) + insn->size - 1) / 4;
    bool passed = facts.passed;
    unsigned traits = p->traits & (DELAYS_LOAD | DELAYS_STORE);
    int seen, decoded, start, released;

    if (p->pc != insn->pc && p->pc != CM_JUMPED) {
        flush_queue(p, run->now); /* by a fault or a debugger */
    }
    p->pc = insn->pc;
    while (p->words_fetched <= last_word) {
        fetch_next_word(run);
    }
    if (insn->kind == CM_IT && (p->traits & LETS_IT_FOLD) &&
        at->word[0] < at->decode) {
        p->traits &= ~LETS_IT_FOLD;
        leave_queue(p, insn->size, at->decode - 1);
        return;
    }

    seen = MAX(at->word[last_word], at->decode);
    decoded = decode(run, insn, passed, seen);
    start = MAX(decoded + 1,
                overlaps(run, insn, passed) ? at->overlap : run->now);
    /* Decode asks for a word early, unless the pipeline may be held up. */
    released = (p->traits & HOLDS_QUEUE) && seen < run->now ? start : seen;
    if (insn->is_fp && passed) {
        start = wait_for_fpu(run, insn, start);
    }
    stall_until(run, CYCLE_STALL_INTERLOCK,
                MIN(start, at->word_without_waits[last_word] + 1));
    stall_until(run, CYCLE_STALL_FETCH, at->word[last_word] + 1);
    stall_until(run, CYCLE_STALL_INTERLOCK, start);

    if (is_decoded_branch(p, insn)) {
        fetch_before(run, decoded, BRANCH);
        released = start;
    }
    leave_queue(p, insn->size, released);
    at->decode = start;

    if (insn->transfers && passed) {
        traits = HOLDS_QUEUE | transfer(run, insn, facts.address, start);
        if (insn->writes & BIT(CM_PC)) {
            run->now += 1 + (insn->kind == CM_TABLE_BRANCH);
            jump(run, run->now - 1);
        }
    } else {
        int cycles = passed ? execute_cycles(run, insn, facts) : 1;

        if (insn->kind == CM_BARRIER && passed) {
            stall_until(run, cause_of_wait(run, p->data_memory), at->data);
            start = run->now;
        }
        traits |= cycles > 1 || start < run->now ? HOLDS_QUEUE : 0;
        run->now = MAX(run->now, start + cycles);
        at->overlap = run->now - 1;
        if (insn->kind == CM_ISB ||
            (insn->kind >= CM_BRANCH && insn->kind <= CM_CBZ)) {
            branch(run, insn, passed, decoded, start);
        }
    }

    if (p->pc != CM_JUMPED) {
        fetch_before(run, insn->kind == CM_SLEEP ? INT16_MAX : start, DATA);
    }
    p->traits = traits | (insn->lets_it_fold ? LETS_IT_FOLD : 0);
    p->writes = p->late_writes = p->fp_writes = 0;
    if (passed) {
        note_results(run, insn, start);
    }
}

/*
 * The stack moves on the System bus while the vector and the code come over
 * ICode, so an entry and a return hide a few wait states.  A tail-chain hides
 * none.
 */
void cortex_m3_run_exception(CortexMRun *run, const CortexMException *exception,
                             unsigned cycles)
{
    CortexMPipeline *p = &run->state;
    CortexMTransition transition = exception->transition;
    int start = transition == CM_ENTRY ? run->now : p->at.branched;
    int end = start + cycles +
              (exception->fp_frame ? CORTEX_M_FP_FRAME_CYCLES : 0);
    int known = start + FETCH_TO_EXECUTE;

    if (code_bus(run, exception->vector) == CM_SYSTEM) {
        /* A vector in SRAM takes its turn with the stack. */
        known = transition == CM_ENTRY ? end - 5 : known;
    } else if (transition != CM_RETURN) {
        known = MAX(known, fetch(run, exception->vector, start + 1));
    }
    if (transition != CM_TAIL_CHAIN &&
        code_bus(run, exception->pc) == CM_SYSTEM) {
        /* Code in SRAM must wait for the stack. */
        known = MAX(known, transition == CM_ENTRY ? end + 2 : end - 2);
        end += transition == CM_RETURN ? 3 : 0;
    }
    flush_queue(p, known);
    run->now = MAX(run->now, end);
    p->writes = p->late_writes = p->fp_writes = p->traits = 0;
}

bool cortex_m_time_is_in_operands(CortexMCore core, const CortexMInsn *insn)
{
    switch (insn->kind) {
    case CM_MULL:
    case CM_MLAL:
        return core == CM_M3;
    case CM_DIVIDE:
    case CM_WRITE_MASK:
        return core >= CM_M3;
    default:
        return false;
    }
}

/* The divider makes four bits of the quotient in a cycle. */
static unsigned divide_cycles(bool is_signed, uint32_t n, uint32_t m)
{
    int bits;

    if (!n || !m) {
        return 2;
    }
    if (is_signed) {
        n = (int32_t)n < 0 ? -n : n;
        m = (int32_t)m < 0 ? -m : m;
    }
    bits = clz32(m) - clz32(n);
    return bits < 0 ? 3 : 5 + bits / 4;
}

/*
 * The M3 multiplies halfwords, and leaves out those that are 0.  These are the
 * cycles that chips were measured to take, by the halfwords that each operand
 * has: the low one, the high one, or both.
 */
static unsigned multiply_cycles(bool accumulates, bool is_signed, uint32_t n,
                                uint32_t m)
{
    static const uint8_t cycles[2][3][3] = {
        { { 3, 4, 4 }, { 4, 3, 4 }, { 4, 4, 5 } },
        { { 3, 5, 5 }, { 5, 5, 6 }, { 5, 6, 7 } },
    };
    enum { LOW, HIGH, BOTH } in_n, in_m;
    bool n_sign = is_signed && (int32_t)n < 0;
    bool m_sign = is_signed && (int32_t)m < 0;

    if (!n || !m) {
        return 3;
    }
    in_n = n <= UINT16_MAX ? LOW : (uint16_t)n ? BOTH : HIGH;
    in_m = m <= UINT16_MAX ? LOW : (uint16_t)m ? BOTH : HIGH;

    /* Some signs take a cycle to put right. */
    return cycles[accumulates][in_n][in_m] +
           (in_n == LOW ? m_sign :
            in_m == HIGH ? n_sign || m_sign : false);
}

unsigned cortex_m_operand_cycles(CortexMKind kind, bool is_signed, uint32_t n,
                                 uint32_t m)
{
    switch (kind) {
    case CM_DIVIDE:
        return divide_cycles(is_signed, n, m);
    case CM_WRITE_MASK:
        /* To mask more takes a cycle more. */
        return (uint8_t)n ? 2 : 1;
    default:
        return multiply_cycles(kind == CM_MLAL, is_signed, n, m);
    }
}
