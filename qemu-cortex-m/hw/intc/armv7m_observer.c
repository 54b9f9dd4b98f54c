/*
 * M-profile: what the core and its NVIC tell the observer
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The signals are those of the Non-secure state, which is the only one before
 * ARMv8-M.
 */

#include "qemu/osdep.h"
#include "hw/intc/armv7m_observer.h"
#include "hw/intc/armv7m_sleep.h"
#include "system/observer-hook.h"
#include "target/arm/cpu.h"
#include "target/arm/internals.h"

/* From before the last entry, whose frame a bad stack may not have taken. */
static uint32_t saved_sp, saved_lr, saved_pc;

void armv7m_observed_interrupt(CPUState *cs)
{
    CPUARMState *env = cpu_env(cs);
    NVICState *s = env->nvic;
    bool returns = cs->exception_index == EXCP_EXCEPTION_EXIT &&
                   env->regs[15] >= EXC_RETURN_MIN_MAGIC &&
                   arm_v7m_is_handler_mode(env);

    saved_sp = env->regs[13];
    saved_lr = env->regs[14];
    saved_pc = env->regs[15];
    s->acknowledged = false;
    arm_v7m_cpu_do_interrupt(cs);

    if (returns && s->acknowledged) {
        observer_exception_chained(env->v7m.exception);
    } else if (s->acknowledged) {
        observer_exception_taken(env->v7m.exception);
    } else if (returns) {
        observer_exception_returned();
        armv7m_sleep_on_exit(s);
    }
}

static uint64_t read_word(void *opaque)
{
    return *(uint32_t *)opaque;
}

static uint64_t read_bool(void *opaque)
{
    return *(bool *)opaque;
}

/* PRIMASK, FAULTMASK and BASEPRI, a byte each from the lowest. */
static uint64_t read_masks(void *opaque)
{
    CPUARMState *env = opaque;

    return env->v7m.primask[M_REG_NS] | env->v7m.faultmask[M_REG_NS] << 8 |
           env->v7m.basepri[M_REG_NS] << 16;
}

static uint64_t read_psp(void *opaque)
{
    CPUARMState *env = opaque;

    return v7m_using_psp(env) ? env->regs[13] : env->v7m.other_sp;
}

/* Of the exception whose handler runs. */
static uint64_t read_priority(void *opaque)
{
    NVICState *s = opaque;

    return s->vectors[s->cpu->env.v7m.exception].prio;
}

void armv7m_observer_init(NVICState *s)
{
    CPUARMState *env = &s->cpu->env;

    observer_add_cpu(env->regs, false);
    observer_add_signal("masks", read_masks, env);
    observer_add_signal("psp", read_psp, env);
    observer_add_signal("priority", read_priority, s);
    observer_add_signal("pending", read_word, &s->vectpending);
    observer_add_signal("locked-up", read_bool, &s->locked_up);
    observer_add_signal("raised", read_word, &s->last_synchronous);
    observer_add_signal("cfsr", read_word, &env->v7m.cfsr[M_REG_NS]);
    observer_add_signal("hfsr", read_word, &env->v7m.hfsr);
    observer_add_signal("mmfar", read_word, &env->v7m.mmfar[M_REG_NS]);
    observer_add_signal("bfar", read_word, &env->v7m.bfar);
    observer_add_signal("saved-sp", read_word, &saved_sp);
    observer_add_signal("saved-lr", read_word, &saved_lr);
    observer_add_signal("saved-pc", read_word, &saved_pc);
}
