/*
 * Cortex-M: the rules of the pipelines
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The rules are a function from a small state and an instruction to the next
 * state and a cost.  They need not be quick: cortex-m-memo.c remembers them.
 */

#ifndef TARGET_ARM_CORTEX_M_PIPELINE_H
#define TARGET_ARM_CORTEX_M_PIPELINE_H

#include "cortex-m-decode.h"
#include "cortex-m-flash.h"
#include "system/icount-cycles.h"

typedef enum CortexMCore {
    CM_NO_MODEL, CM_M0, CM_M0_PLUS, CM_M3, CM_M4, CM_NUM_CORES
} CortexMCore;

/* What the chip around the core decides. */
typedef struct CortexMConfig {
    uint32_t core;          /* a CortexMCore */
    bool one_code_bus;      /* ICode and DCode are joined */
    bool withdraws_fetches; /* that wait, if the program has gone elsewhere */
    unsigned multiply;      /* cycles of an M0's MULS */
    uint32_t io_port;       /* of an M0+, or 0 */
    unsigned device_wait;
    unsigned barrier;
    unsigned fp_stall;
    unsigned m0_return;
} CortexMConfig;

typedef enum CortexMMemory {
    CM_FLASH, CM_CODE_RAM, CM_RAM, CM_BIT_BAND, CM_DEVICE, CM_PRIVATE,
    CM_IO_PORT
} CortexMMemory;

/* The bits of an address that cortex_m_memory_at() looks at. */
#define CORTEX_M_MEMORY_MASK 0xfe000000

typedef enum CortexMBusName {
    CM_ICODE, CM_DCODE, CM_SYSTEM, CM_PPB, CM_NUM_BUSES
} CortexMBusName;

#define CM_QUEUE_WORDS 3
#define CM_NO_LINE UINT32_MAX
#define CM_JUMPED 1

/*
 * Numbers of cycles.  Cycle 0 is the first in which the execute stage is free
 * for the next instruction, so the same history always gives the same state.
 */
typedef struct CortexMTimes {
    /* When a fetched word can be decoded, or else when it may be fetched. */
    int16_t word[CM_QUEUE_WORDS];
    int16_t word_without_waits[CM_QUEUE_WORDS];
    int16_t fetch;          /* the next address from the fetch unit */
    int16_t decode;         /* the next instruction's */
    int16_t overlap;        /* when the next may start under a transfer */
    int16_t branched;       /* the cycle after a branch knew its target */
    int16_t data;           /* the last cycle of the last transfer */
    int16_t address_free[CM_NUM_BUSES];
    int16_t ready[CM_NUM_BUSES];    /* the last cycle of a data phase */
    int16_t unused;
    int16_t flash_free;
    int16_t prefetched;
    int16_t fp_free;
    int16_t nvic_written;   /* when a store to the NVIC can interrupt */
} CortexMTimes;

#define CORTEX_M_NUM_TIMES (sizeof(CortexMTimes) / sizeof(int16_t))

/* It has no padding, so that states can be hashed and compared whole. */
typedef struct CortexMPipeline {
    uint32_t pc;            /* of the next instruction, or CM_JUMPED */
    uint32_t line;          /* in the flash's buffer */
    uint32_t wide_line;     /* in a second one, behind a cache of less width */
    uint32_t prefetched_line;
    uint32_t fp_writes;     /* this and the rest: of the last instruction */
    uint16_t writes;        /* can make an address as its data arrives */
    uint16_t late_writes;   /* can make one only when it has ended */
    CortexMTimes at;
    uint8_t words_fetched;
    uint8_t data_memory;
    uint16_t traits;
} CortexMPipeline;

/* What is known of an instruction only when it runs. */
typedef struct CortexMFacts {
    bool passed;
    unsigned cycles;    /* if cortex_m_time_is_in_operands() */
    uint32_t address;   /* its memory and alignment, or all of a literal's */
} CortexMFacts;

/* The pipeline on its way through some instructions. */
typedef struct CortexMRun {
    const CortexMConfig *config;
    const CortexMFlashDesign *design;
    const CortexMFlashMode *mode;
    unsigned (*ask)(struct CortexMRun *run, CortexMQuestion question);

    CortexMPipeline state;
    int now;            /* the cycles so far; @state.at counts as this does */
    int stalls[CYCLE_NUM_STALLS];
} CortexMRun;

typedef enum CortexMTransition {
    CM_ENTRY, CM_TAIL_CHAIN, CM_RETURN
} CortexMTransition;

/* S0 to S15 and FPSCR. */
#define CORTEX_M_FP_FRAME_CYCLES 17

typedef struct CortexMException {
    CortexMTransition transition;
    bool fp_frame;      /* is moved now */
    uint32_t vector;    /* its address */
    uint32_t pc;        /* where the core goes on */
} CortexMException;

/* cortex-m-pipeline.c */
CortexMMemory cortex_m_memory_at(const CortexMConfig *config, uint32_t address);
void cortex_m_pipeline_reset(CortexMPipeline *state);
void cortex_m_run_insn(CortexMRun *run, const CortexMInsn *insn,
                       CortexMFacts facts);
void cortex_m_run_exception(CortexMRun *run, const CortexMException *exception);
/* Make @run->state count from @run->now. */
void cortex_m_run_end(CortexMRun *run);
/* Of a transition that nothing delays. */
unsigned cortex_m_transition_cycles(const CortexMConfig *config,
                                    CortexMTransition transition);
/* An upper bound for @count instructions that transfer no data. */
unsigned cortex_m_most_cycles(const CortexMRun *run, const CortexMInsn *insns,
                              int count);

/* cortex-m-flash.c: the wait states of a read whose address phase is @cycle. */
unsigned cortex_m_read_code(CortexMRun *run, int cycle, uint32_t address);
unsigned cortex_m_read_elsewhere(CortexMRun *run, int cycle);
unsigned cortex_m_read_data(CortexMRun *run, int cycle, const CortexMInsn *insn,
                            unsigned offset);

static inline bool cortex_m_flash_is_slow(const CortexMRun *run)
{
    return run->mode->wait_states ||
           (run->design->tag_wait && run->mode->cache[CM_CODE_PORT]);
}

/* cortex-m0-pipeline.c */
void cortex_m0_run_insn(CortexMRun *run, const CortexMInsn *insn,
                        CortexMFacts facts);
void cortex_m0_run_exception(CortexMRun *run, const CortexMException *exception,
                             unsigned cycles);

/* cortex-m3-pipeline.c */
void cortex_m3_run_insn(CortexMRun *run, const CortexMInsn *insn,
                        CortexMFacts facts);
void cortex_m3_run_exception(CortexMRun *run, const CortexMException *exception,
                             unsigned cycles);
bool cortex_m_time_is_in_operands(CortexMCore core, const CortexMInsn *insn);
unsigned cortex_m_operand_cycles(CortexMKind kind, bool is_signed, uint32_t n,
                                 uint32_t m);

#endif
