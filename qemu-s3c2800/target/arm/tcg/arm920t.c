/*
 * ARM920T processor
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * An ARMv4T core with an MMU.  The caches and the test registers in c15 are not
 * modelled, and the bus-clocking bits of the control register are only stored.
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "arm920t.h"
#include "cpregs.h"
#include "exec/cputlb.h"
#include "internals.h"

/* The bus mode, RR, V, I, R, S, C, A and M.  The board is little-endian. */
#define ARM920T_SCTLR_WRITABLE 0xc0007307
#define ARM920T_SCTLR_ONES     0x00000078

#define CRN_CONTROL 1
#define CRN_TLB_OPS 8

static DeviceRealize arm920t_parent_realize;
static TCGCPUOps arm920t_tcg_ops;
static Arm920tStray arm920t_stray;

/* Later architectures give the other bits a meaning that QEMU would act on. */
static void arm920t_sctlr_write(CPUARMState *env, const ARMCPRegInfo *ri,
                                uint64_t value)
{
    value = (value & ARM920T_SCTLR_WRITABLE) | ARM920T_SCTLR_ONES;
    if (value != env->cp15.sctlr_ns) {
        env->cp15.sctlr_ns = value;
        tlb_flush(env_cpu(env));
        arm_rebuild_hflags(env);
    }
}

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
    }
}

static void arm920t_do_interrupt(CPUState *cs)
{
    arm920t_log_exception_loop(cs, &arm920t_stray);
    arm_cpu_do_interrupt(cs);
}

static void arm920t_translate_code(CPUState *cs, TranslationBlock *tb,
                                   int *max_insns, vaddr pc, void *host_pc)
{
    arm920t_log_empty_flash(cs, &arm920t_stray, pc, host_pc);
    arm_translate_code(cs, tb, max_insns, pc, host_pc);
}

static void arm920t_realize(DeviceState *dev, Error **errp)
{
    arm920t_parent_realize(dev, errp);
    g_hash_table_foreach(ARM_CPU(dev)->cp_regs, arm920t_adapt_cpreg, NULL);
}

static void arm920t_initfn(Object *obj)
{
    ARMCPU *cpu = ARM_CPU(obj);

    cpu->dtb_compatible = "arm,arm920t";
    set_feature(&cpu->env, ARM_FEATURE_V4T);
    set_feature(&cpu->env, ARM_FEATURE_DUMMY_C15_REGS);
    cpu->midr = 0x41129200;
    cpu->ctr = 0x0d172172;
    cpu->reset_sctlr = ARM920T_SCTLR_ONES;
}

static void arm920t_class_init(ObjectClass *oc, void *data)
{
    ARM_CPU_CLASS(oc)->info = data;
    CPU_CLASS(oc)->gdb_core_xml_file = "arm-core.xml";

    arm920t_tcg_ops = *CPU_CLASS(oc)->tcg_ops;
    arm920t_tcg_ops.do_interrupt = arm920t_do_interrupt;
    arm920t_tcg_ops.exception_repeats = arm920t_exception_repeats;
    arm920t_tcg_ops.translate_code = arm920t_translate_code;
    CPU_CLASS(oc)->tcg_ops = &arm920t_tcg_ops;

    device_class_set_parent_realize(DEVICE_CLASS(oc), arm920t_realize,
                                    &arm920t_parent_realize);
}

static void arm920t_register_types(void)
{
    static const ARMCPUInfo info = {
        .name = "arm920t",
        .initfn = arm920t_initfn,
        .class_init = arm920t_class_init,
    };

    arm_cpu_register(&info);
}

type_init(arm920t_register_types)
