/*
 * M-profile: sleep, the event register, and lockup
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Deep sleep is ordinary sleep, and no other core sends events.  Only a reset
 * ends a lockup, though on a chip an NMI or a debugger can too.
 */

#include "qemu/osdep.h"
#include "exec/exec-all.h"
#include "hw/intc/armv7m_nvic.h"
#include "hw/intc/armv7m_sleep.h"
#include "migration/vmstate.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "target/arm/cpu.h"

static uint32_t armv7m_scr(const NVICState *s)
{
    return s->cpu->env.v7m.scr[s->cpu->env.v7m.secure];
}

/* WFI ends for an exception that would preempt if PRIMASK were clear. */
static bool armv7m_ends_wfi(NVICState *s)
{
    CPUARMState *env = &s->cpu->env;
    int basepri = env->v7m.basepri[M_REG_NS];

    /* The masks are banked there, and a spurious wakeup is permitted. */
    if (arm_feature(env, ARM_FEATURE_M_SECURITY)) {
        return true;
    }
    if (env->v7m.faultmask[M_REG_NS]) {
        return s->vectpending_prio < -1;
    }
    return !basepri ||
           s->vectpending_prio < (basepri & -(2 << s->prigroup[M_REG_NS]));
}

bool armv7m_has_work(CPUState *cs)
{
    ARMCPU *cpu = ARM_CPU(cs);
    NVICState *s = cpu->env.nvic;

    if (cpu->power_state == PSCI_OFF || s->locked_up) {
        return false;
    }
    if (cs->interrupt_request & CPU_INTERRUPT_EXITTB) {
        return true;
    }
    if (s->waits_for_event) {
        return s->event_register || armv7m_nvic_can_take_pending_exception(s);
    }
    return (cs->interrupt_request & CPU_INTERRUPT_HARD) && armv7m_ends_wfi(s);
}

bool armv7m_exec_halt(CPUState *cs)
{
    if (!armv7m_has_work(cs)) {
        return false;
    }
    cpu_env(cs)->nvic->waits_for_event = false;
    return true;
}

void armv7m_wait_for_event(NVICState *s)
{
    BQL_LOCK_GUARD();

    s->waits_for_event = !s->event_register &&
                         !armv7m_nvic_can_take_pending_exception(s);
    s->event_register = false;
    CPU(s->cpu)->halted = s->waits_for_event;
}

void armv7m_became_pending(NVICState *s)
{
    if (armv7m_scr(s) & R_V7M_SCR_SEVONPEND_MASK) {
        s->event_register = true;
        if (s->waits_for_event) {
            qemu_cpu_kick(CPU(s->cpu));
        }
    }
}

void armv7m_sleep_on_exit(NVICState *s)
{
    if ((armv7m_scr(s) & R_V7M_SCR_SLEEPONEXIT_MASK) &&
        !arm_v7m_is_handler_mode(&s->cpu->env)) {
        cpu_interrupt(CPU(s->cpu), CPU_INTERRUPT_HALT);
    }
}

void armv7m_lock_up(NVICState *s, const char *reason)
{
    CPUState *cs = CPU(s->cpu);

    qemu_log_mask(LOG_GUEST_ERROR, "Lockup at 0x%08x: %s\n",
                  s->cpu->env.regs[15], reason);
    s->locked_up = true;
    cs->halted = 1;
    cs->exception_index = EXCP_HLT;
    cpu_loop_exit(cs);
}

static bool nvic_sleep_needed(void *opaque)
{
    NVICState *s = opaque;

    return s->event_register || s->waits_for_event || s->locked_up;
}

const VMStateDescription vmstate_nvic_sleep = {
    .name = "armv7m_nvic/sleep",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = nvic_sleep_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(event_register, NVICState),
        VMSTATE_BOOL(waits_for_event, NVICState),
        VMSTATE_BOOL(locked_up, NVICState),
        VMSTATE_END_OF_LIST()
    }
};
