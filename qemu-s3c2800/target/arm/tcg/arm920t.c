/*
 * ARM920T processor
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * An ARMv4T core with an MMU.  The test registers in c15 are not modelled.  The
 * caches and the bus mode only affect time, under -icount shift=cycles.
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "arm920t.h"
#include "cpregs.h"
#include "exec/cputlb.h"
#include "internals.h"
#include "system/observer-hook.h"

/* The bus mode, RR, V, I, R, S, C, A and M.  The board is little-endian. */
#define ARM920T_SCTLR_WRITABLE 0xc0007307
#define ARM920T_SCTLR_ONES     0x00000078

#define CRN_CONTROL 1
#define CRN_TLB_OPS 8

static DeviceRealize arm920t_parent_realize;
static TCGCPUOps arm920t_tcg_ops;
static ResettablePhases arm920t_parent_phases;

/* Later architectures give the other bits a meaning that QEMU would act on. */
void arm920t_set_control(Arm920tCPU *cpu, uint32_t value)
{
    CPUARMState *env = &cpu->parent_obj.env;
    uint32_t old_value = env->cp15.sctlr_ns;

    value = (value & ARM920T_SCTLR_WRITABLE) | ARM920T_SCTLR_ONES;
    if (value != old_value) {
        env->cp15.sctlr_ns = value;
        tlb_flush(CPU(cpu));
        arm_rebuild_hflags(env);
        if (icount_in_cycles) {
            arm920t_timing_control_written(CPU(cpu), old_value);
        }
    }
}

static void arm920t_sctlr_write(CPUARMState *env, const ARMCPRegInfo *ri,
                                uint64_t value)
{
    arm920t_set_control(ARM920T_CPU(env_cpu(env)), value);
}

/* The guest gives a modified address.  QEMU's TLB has unmodified ones. */
static void arm920t_tlb_entry_write(CPUARMState *env, const ARMCPRegInfo *ri,
                                    uint64_t value)
{
    uint32_t mva = value & TARGET_PAGE_MASK;
    uint32_t va = mva - env->cp15.fcseidr_ns;

    tlb_flush_page(env_cpu(env), mva);
    if (va != mva && va < ARM920T_PROCESS_BYTES) {
        tlb_flush_page(env_cpu(env), va);
    }
}

static const ARMCPRegInfo arm920t_cp_reginfo[] = {
    /* No debugger listens on the channel. */
    { .name = "DCC_DATA", .cp = 14, .crn = 1,
      .access = PL1_RW, .type = ARM_CP_CONST | ARM_CP_NO_RAW },
    { .name = "DVICTIM", .cp = 15, .crn = 9, .crm = 1, .opc2 = 0,
      .access = PL1_W, .type = ARM_CP_NOP },
    { .name = "IVICTIM", .cp = 15, .crn = 9, .crm = 1, .opc2 = 1,
      .access = PL1_W, .type = ARM_CP_NOP },
};

/*
 * Firmware switches the MMU and counts on the two instructions that are already
 * in the pipeline: typically a TLB flush, and a jump to the new address.  They
 * run only if neither write ends the translation block.
 */
static void arm920t_adapt_cpreg(gpointer key, gpointer value, gpointer opaque)
{
    ARMCPRegInfo *ri = value;

    if (ri->cp != 15) {
        return;
    }
    if (ri->crn == CRN_CONTROL && ri->crm == 0 && ri->opc2 == 0) {
        ri->writefn = arm920t_sctlr_write;
        ri->type |= ARM_CP_SUPPRESS_TB_END;
    } else if (ri->crn == CRN_TLB_OPS) {
        ri->type |= ARM_CP_SUPPRESS_TB_END;
        if (ri->opc2 == 1) {
            ri->writefn = arm920t_tlb_entry_write;
        }
    }
}

static void arm920t_do_interrupt(CPUState *cs)
{
    CPUARMState *env = cpu_env(cs);

    arm920t_log_exception_loop(cs, &ARM920T_CPU(cs)->stray);
    if (icount_in_cycles) {
        arm920t_timing_exception(cs);
    }
    if (cs->exception_index == EXCP_DATA_ABORT &&
        env->exception.vaddress < ARM920T_PROCESS_BYTES) {
        env->exception.vaddress += env->cp15.fcseidr_ns;
    }
    arm_cpu_do_interrupt(cs);
    env->daif &= ~CPSR_A; /* from ARMv6 on */
}

static void arm920t_debug_excp_handler(CPUState *cs)
{
    if (icount_in_cycles) {
        arm920t_timing_debug_stop(cs);
    }
    arm_debug_excp_handler(cs);
}

static void arm920t_translate_code(CPUState *cs, TranslationBlock *tb,
                                   int *max_insns, vaddr pc, void *host_pc)
{
    arm920t_log_empty_flash(cs, &ARM920T_CPU(cs)->stray, pc, host_pc);
    if (icount_in_cycles) {
        arm920t_translate_timed(cs, tb, max_insns, pc, host_pc);
    } else {
        arm_translate_code(cs, tb, max_insns, pc, host_pc);
    }
}

static void arm920t_reset_hold(Object *obj, ResetType type)
{
    arm920t_parent_phases.hold(obj, type);
    cpu_env(CPU(obj))->daif &= ~CPSR_A;
    if (icount_in_cycles) {
        arm920t_timing_reset(CPU(obj));
    }
}

/* In an exception, the bank of the mode that it came from, or else User's. */
static int arm920t_saved_bank(CPUARMState *env)
{
    uint32_t mode = env->spsr & CPSR_M;

    return mode == ARM_CPU_MODE_SVC && (env->uncached_cpsr & CPSR_M) != mode
           ? BANK_SVC : BANK_USRSYS;
}

static uint64_t arm920t_cpsr(void *env)
{
    return cpsr_read(env);
}

static uint64_t arm920t_saved_cpsr(void *opaque)
{
    CPUARMState *env = opaque;

    return env->spsr;
}

static uint64_t arm920t_saved_sp(void *opaque)
{
    CPUARMState *env = opaque;

    return env->banked_r13[arm920t_saved_bank(env)];
}

static uint64_t arm920t_saved_lr(void *opaque)
{
    CPUARMState *env = opaque;

    return env->banked_r14[arm920t_saved_bank(env)];
}

static void arm920t_realize(DeviceState *dev, Error **errp)
{
    CPUARMState *env = cpu_env(CPU(dev));

    arm920t_parent_realize(dev, errp);
    define_arm_cp_regs(ARM_CPU(dev), arm920t_cp_reginfo);
    g_hash_table_foreach(ARM_CPU(dev)->cp_regs, arm920t_adapt_cpreg, NULL);

    observer_add_cpu(env->regs, true);
    observer_add_signal("cpsr", arm920t_cpsr, env);

    /* Those are only the current mode's registers. */
    observer_add_signal("saved-cpsr", arm920t_saved_cpsr, env);
    observer_add_signal("saved-sp", arm920t_saved_sp, env);
    observer_add_signal("saved-lr", arm920t_saved_lr, env);
}

static void arm920t_init(Object *obj)
{
    ARMCPU *cpu = ARM_CPU(obj);

    cpu->dtb_compatible = "arm,arm920t";
    set_feature(&cpu->env, ARM_FEATURE_V4T);
    set_feature(&cpu->env, ARM_FEATURE_DUMMY_C15_REGS);
    cpu->midr = 0x41129200;
    cpu->ctr = 0x0d172172;
    cpu->reset_sctlr = ARM920T_SCTLR_ONES;
    arm_cpu_post_init(obj);
}

static void arm920t_class_init(ObjectClass *oc, void *data)
{
    CPU_CLASS(oc)->gdb_core_xml_file = "arm-core.xml";

    arm920t_tcg_ops = *CPU_CLASS(oc)->tcg_ops;
    arm920t_tcg_ops.debug_excp_handler = arm920t_debug_excp_handler;
    arm920t_tcg_ops.do_interrupt = arm920t_do_interrupt;
    arm920t_tcg_ops.exception_repeats = arm920t_exception_repeats;
    arm920t_tcg_ops.translate_code = arm920t_translate_code;
    CPU_CLASS(oc)->tcg_ops = &arm920t_tcg_ops;

    device_class_set_parent_realize(DEVICE_CLASS(oc), arm920t_realize,
                                    &arm920t_parent_realize);
    resettable_class_set_parent_phases(RESETTABLE_CLASS(oc), NULL,
                                       arm920t_reset_hold, NULL,
                                       &arm920t_parent_phases);
}

static const TypeInfo arm920t_types[] = {
    {
        .name = TYPE_ARM920T_CPU,
        .parent = TYPE_ARM_CPU,
        .instance_size = sizeof(Arm920tCPU),
        .instance_align = __alignof__(Arm920tCPU),
        .instance_init = arm920t_init,
        .class_init = arm920t_class_init,
    },
};

DEFINE_TYPES(arm920t_types)
