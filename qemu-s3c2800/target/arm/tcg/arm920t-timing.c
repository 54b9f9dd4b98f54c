/*
 * ARM920T: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This joins the model to the running processor: it has the helpers, the choice
 * of clock, exceptions and migration.
 */

#include "qemu/osdep.h"
#include "arm920t.h"
#include "arm920t-pipeline.h"
#include "exec/exec-all.h"
#include "exec/translation-block.h"
#include "migration/vmstate.h"
#include "system/replay.h"

#define HELPER_H "tcg/arm920t-translate.h"
#include "exec/helper-proto.h.inc"
#undef HELPER_H

/* SWI and an undefined instruction, with the cycle that decodes them. */
#define TRAP_CYCLES 3

/* More than any two instructions take. */
#define GRACE_CYCLES (1 << 20)

static Arm920tTiming *timing_of(CPUARMState *env)
{
    return &container_of(env, Arm920tCPU, parent_obj.env)->timing;
}

static Arm920tMemory *enter_memory(CPUARMState *env)
{
    Arm920tTiming *t = timing_of(env);

    t->memory.now = cycle_counter_now(&t->counter);
    t->memory.control = env->cp15.sctlr_ns;
    t->memory.table_base = env->cp15.ttbr0_ns;
    t->memory.process_id = env->cp15.fcseidr_ns;
    return &t->memory;
}

static void leave_memory(CPUARMState *env)
{
    Arm920tTiming *t = timing_of(env);

    t->counter.left -= t->memory.now - cycle_counter_now(&t->counter);
}

void HELPER(arm920t_interlock)(CPUARMState *env, uint32_t awaited)
{
    Arm920tTiming *t = timing_of(env);
    unsigned stall = arm920t_interlock(awaited, awaited);

    t->counter.left -= stall;
    t->memory.stalls[CYCLE_STALL_INTERLOCK] += stall;
    t->busy = 0;
}

bool arm920t_timing_fetch_is_cached(CPUState *cs, uint32_t va)
{
    return arm920t_memory_fetch_is_cached(enter_memory(cpu_env(cs)), va);
}

/*
 * A block is translated either for cached code or for uncached code.  If that
 * no longer holds, leave it after this instruction and translate it again.
 */
static void fetch(CPUARMState *env, uint32_t va, unsigned bytes,
                  TranslationBlock *tb, bool expect_cached)
{
    bool cached = arm920t_memory_fetch(enter_memory(env), va, bytes);

    leave_memory(env);
    if (tb && cached != expect_cached) {
        tb_phys_invalidate(tb, -1);
        cycle_counter_set_left(&timing_of(env)->counter, 0);
    }
}

void HELPER(arm920t_fetch)(CPUARMState *env, uint32_t va, uint32_t bytes,
                           void *tb)
{
    fetch(env, va, bytes, tb, false);
}

void HELPER(arm920t_fetch_line)(CPUARMState *env, uint32_t va, void *tb)
{
    fetch(env, va, env->thumb ? 2 : 4, tb, true);
}

static bool is_known(const Arm920tKnownHits known, uint32_t va)
{
    return known[arm920t_known_slot(va)] == arm920t_known_key(va);
}

/* Whether an access hits throughout, and so changes nothing. */
static inline bool hits(const Arm920tSide *data, uint32_t va, unsigned bytes,
                        bool write)
{
    const uint32_t step = ARM920T_LINE_BYTES >> write;
    uint32_t at = va & -step;

    do {
        if (!is_known(write ? data->known_writes[extract32(at, 4, 1)]
                            : data->known_reads, at)) {
            return false;
        }
        at += step;
    } while (bytes > 4 && (int32_t)(va + bytes - at) > 0);
    return true;
}

/* Out of line, so that the fast paths need no stack frame. */
static void __attribute__((noinline))
access_slowly(CPUARMState *env, uint32_t va, unsigned bytes, bool write)
{
    if (write) {
        arm920t_memory_write(enter_memory(env), va, bytes);
    } else {
        arm920t_memory_read(enter_memory(env), va, bytes);
    }
    leave_memory(env);
}

static inline QEMU_ALWAYS_INLINE void
access_data(CPUARMState *env, uint32_t va, unsigned bytes, bool write)
{
    Arm920tTiming *t = timing_of(env);
    Arm920tMemory *m = &t->memory;
    const Arm920tRoute *route = m->last_route;
    uint64_t end;

    va &= -MIN(bytes, 4);
    if (!write || unlikely(!arm920t_route_repeats(m, va, bytes))) {
        if (hits(&m->data, va, bytes, write)) {
            return;
        }
        route = arm920t_find_route(m, va, bytes, write);
        if (!route) {
            access_slowly(env, va, bytes, write);
            return;
        }
    }
    end = cycle_counter_now(&t->counter);
    if (likely(arm920t_follow_route(m, route, &end, va, bytes, write))) {
        t->counter.left = t->counter.cycles + t->counter.mark - end;
    } else {
        access_slowly(env, va, bytes, write);
    }
}

/* QEMU's hardening clears the registers at each return, a sixth of the work. */
#define HOT __attribute__((zero_call_used_regs("skip")))

/* With a constant size, a single transfer has no loop and no stack frame. */
#define DEFINE_SINGLE(name, write, bytes)                                   \
    HOT void HELPER(arm920t_##name##bytes)(CPUARMState *env, uint32_t va)   \
    {                                                                       \
        access_data(env, va, bytes, write);                                 \
    }

#define DEFINE_ACCESS(name, write)                                          \
    DEFINE_SINGLE(name, write, 1)                                           \
    DEFINE_SINGLE(name, write, 2)                                           \
    DEFINE_SINGLE(name, write, 4)                                           \
    HOT void HELPER(arm920t_##name)(CPUARMState *env, uint32_t va,          \
                                    uint32_t bytes)                         \
    {                                                                       \
        access_data(env, va, bytes, write);                                 \
    }

DEFINE_ACCESS(read, false)
DEFINE_ACCESS(write, true)

void HELPER(arm920t_cp15)(CPUARMState *env, uint32_t insn, uint32_t value)
{
    arm920t_memory_cp15(enter_memory(env), extract32(insn, 16, 4),
                        extract32(insn, 0, 4), extract32(insn, 5, 3), value);
    leave_memory(env);
}

static void choose_clock(CPUARMState *env)
{
    Arm920tTiming *t = timing_of(env);
    uint64_t period = env->cp15.sctlr_ns & ARM920T_CONTROL_NOT_FASTBUS
                      ? t->fclk_period : t->bus_period;

    if (period) {
        icount_cycles_set_period(period);
        t->memory.cycles_per_bus_clock = (t->bus_period + period / 2) / period;
        arm920t_memory_forget_routes(&t->memory);
    }
}

void arm920t_timing_set_clocks(CPUState *cs, uint64_t fclk_period,
                               uint64_t bus_period)
{
    Arm920tTiming *t = timing_of(cpu_env(cs));

    t->fclk_period = fclk_period;
    t->bus_period = bus_period;
    choose_clock(cpu_env(cs));
}

void arm920t_timing_control_written(CPUState *cs, uint32_t old_value)
{
    CPUARMState *env = cpu_env(cs);

    choose_clock(env);

    /* No deadline may come between switching the MMU and the jump after it. */
    if ((env->cp15.sctlr_ns ^ old_value) & ARM920T_CONTROL_MMU) {
        cycle_counter_set_left(&timing_of(env)->counter, GRACE_CYCLES);
        cpu_exit(cs);
    }
}

void arm920t_timing_exception(CPUState *cs)
{
    Arm920tTiming *t = timing_of(cpu_env(cs));
    int32_t cycles = t->config.exception_entry;

    if (cs->exception_index == EXCP_SWI || cs->exception_index == EXCP_UDEF) {
        cycles = TRAP_CYCLES - 1;
    } else if (replay_mode == REPLAY_MODE_NONE && t->counter.left > 0 &&
               arm920t_exception_repeats(cs)) {
        /* It would be taken again and again until the deadline. */
        cycles = QEMU_ALIGN_UP(t->counter.left, cycles);
    }
    t->counter.exception_began = cycle_counter_now(&t->counter);
    t->counter.left -= cycles;
    t->busy = 0;
}

/* An instruction that has stopped at a watchpoint has been paid for. */
void arm920t_timing_debug_stop(CPUState *cs)
{
    if (cs->watchpoint_hit && (cs->watchpoint_hit->flags & BP_GDB) &&
        replay_mode == REPLAY_MODE_NONE) {
        cs->cflags_next_tb = cs->tcg_cflags | CF_MEMI_ONLY | CF_NOIRQ |
                             CF_NO_GOTO_TB | CF_NO_GOTO_PTR | 1;
    }
}

void arm920t_timing_reset(CPUState *cs)
{
    Arm920tTiming *t = timing_of(cpu_env(cs));

    t->busy = 0;
    arm920t_memory_reset(&t->memory, t->config.seed);
    choose_clock(cpu_env(cs));
}

void arm920t_timing_start(CPUState *cs, const Arm920tTimingConfig *config)
{
    Arm920tTiming *t = timing_of(cpu_env(cs));

    t->config = *config;
    t->memory.bus = config->bus;
    t->counter.entry_paused = UINT64_MAX; /* it never is */
    t->counter.stalls = t->memory.stalls;
    icount_cycles_register(&t->counter);
}

static const VMStateDescription vmstate_tlb_entry = {
    .name = "arm920t-timing/tlb-entry",
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(virt, Arm920tTlbEntry),
        VMSTATE_UINT32(bytes, Arm920tTlbEntry),
        VMSTATE_UINT32(mapping, Arm920tTlbEntry),
        VMSTATE_BOOL(preserved, Arm920tTlbEntry),
        VMSTATE_END_OF_LIST()
    }
};

static bool side_is_sound(void *opaque, int version_id)
{
    Arm920tSide *side = opaque;
    unsigned ways = side->cache.locked_ways;

    for (int set = 0; set < ARM920T_SETS; set++) {
        ways |= side->cache.victim[set];
    }
    return ways < ARM920T_WAYS &&
           (side->tlb.victim | side->tlb.locked_entries | side->tlb.last_hit) <
           ARM920T_TLB_ENTRIES;
}

static const VMStateDescription vmstate_side = {
    .name = "arm920t-timing/side",
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_ARRAY(cache.tag, Arm920tSide, ARM920T_LINES),
        VMSTATE_UINT32_ARRAY(cache.phys, Arm920tSide, ARM920T_LINES),
        VMSTATE_UINT8_ARRAY(cache.victim, Arm920tSide, ARM920T_SETS),
        VMSTATE_UINT8(cache.locked_ways, Arm920tSide),
        VMSTATE_UINT32(cache.random, Arm920tSide),
        VMSTATE_STRUCT_ARRAY(tlb.entry, Arm920tSide, ARM920T_TLB_ENTRIES, 0,
                             vmstate_tlb_entry, Arm920tTlbEntry),
        VMSTATE_UINT8(tlb.victim, Arm920tSide),
        VMSTATE_UINT8(tlb.locked_entries, Arm920tSide),
        VMSTATE_BOOL(tlb.preserve, Arm920tSide),
        VMSTATE_UINT8(tlb.last_hit, Arm920tSide),
        VMSTATE_VALIDATE("victims in range", side_is_sound),
        VMSTATE_END_OF_LIST()
    }
};

/* Before a load too, which puts the oldest burst first. */
static int arm920t_timing_normalize(void *opaque)
{
    Arm920tTiming *t = opaque;

    arm920t_buffer_normalize(&t->memory.buffer);
    return 0;
}

static int arm920t_timing_post_load(void *opaque, int version_id)
{
    Arm920tTiming *t = opaque;

    t->counter.left = t->counter.mark = 0;
    arm920t_buffer_normalize(&t->memory.buffer);
    arm920t_cache_recount(&t->memory.code.cache);
    arm920t_cache_recount(&t->memory.data.cache);
    arm920t_memory_forget_hits(&t->memory);
    return t->counter.period ? 0 : -EINVAL;
}

/* The processor has stopped, so all its cycles are in the virtual clock. */
const VMStateDescription vmstate_arm920t_timing = {
    .name = "arm920t-timing",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = arm920t_timing_normalize,
    .pre_load = arm920t_timing_normalize,
    .post_load = arm920t_timing_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(counter.cycles, Arm920tTiming),
        VMSTATE_UINT64(counter.period, Arm920tTiming),
        VMSTATE_UINT32(counter.fraction, Arm920tTiming),
        VMSTATE_UINT32(busy, Arm920tTiming),
        VMSTATE_STRUCT(memory.code, Arm920tTiming, 0, vmstate_side,
                       Arm920tSide),
        VMSTATE_STRUCT(memory.data, Arm920tTiming, 0, vmstate_side,
                       Arm920tSide),
        VMSTATE_UINT64_ARRAY(memory.buffer.done, Arm920tTiming,
                             ARM920T_BUFFER_ADDRESSES),
        VMSTATE_UINT8_ARRAY(memory.buffer.words, Arm920tTiming,
                            ARM920T_BUFFER_ADDRESSES),
        VMSTATE_UINT32(memory.next_uncached_fetch, Arm920tTiming),
        VMSTATE_UINT64_ARRAY(memory.stalls, Arm920tTiming, CYCLE_NUM_STALLS),
        VMSTATE_UINT32(memory.cycles_per_bus_clock, Arm920tTiming),
        VMSTATE_UINT64(counter.exception_began, Arm920tTiming),
        VMSTATE_UINT64(fclk_period, Arm920tTiming),
        VMSTATE_UINT64(bus_period, Arm920tTiming),
        VMSTATE_END_OF_LIST()
    }
};
