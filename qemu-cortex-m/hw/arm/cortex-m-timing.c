/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Gives the processor's model its clock, and has a property for each choice.
 * It does nothing unless -icount has shift=cycles.
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "hw/arm/cortex-m-timing.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "target/arm/tcg/cortex-m-cycles.h"

OBJECT_DECLARE_SIMPLE_TYPE(CortexMTimingState, CORTEX_M_TIMING)

struct CortexMTimingState {
    SysBusDevice parent_obj;

    CortexMCPU *cpu;
    Clock *cpuclk;

    char *model;
};

static const Property cortex_m_timing_properties[] = {
    DEFINE_PROP_STRING("model", CortexMTimingState, model),
};

void cortex_m_timing_control_flash(const CortexMFlashControl *control)
{
}

/* A clock that has stopped leaves the core at its last rate. */
static void cortex_m_timing_clock_changed(void *opaque, ClockEvent event)
{
    CortexMTimingState *s = opaque;

    if (icount_in_cycles && clock_get(s->cpuclk)) {
        icount_cycles_set_period(clock_get(s->cpuclk));
    }
}

static void cortex_m_timing_realize(DeviceState *dev, Error **errp)
{
    CortexMTimingState *s = CORTEX_M_TIMING(dev);

    if (s->model && !g_str_equal(s->model, "instructions")) {
        error_setg(errp, "%s.model must be instructions", TYPE_CORTEX_M_TIMING);
        return;
    }
    if (icount_cycles_counter()) {
        error_setg(errp, "icount: shift=cycles needs a board with one CPU");
        return;
    }
    if (icount_in_cycles) {
        cortex_m_cycles_start(s->cpu);
        cortex_m_timing_clock_changed(s, ClockUpdate);
    }
    icount_add_gdb_registers(CPU(s->cpu));
}

bool cortex_m_timing_create(Object *parent, CPUState *cpu, Clock *cpuclk,
                            Error **errp)
{
    DeviceState *dev = qdev_new(TYPE_CORTEX_M_TIMING);

    object_property_add_child(parent, "timing", OBJECT(dev));
    CORTEX_M_TIMING(dev)->cpu = cortex_m_cpu(cpu_env(cpu));
    qdev_connect_clock_in(dev, "cpuclk", cpuclk);
    return sysbus_realize_and_unref(SYS_BUS_DEVICE(dev), errp);
}

static void cortex_m_timing_init(Object *obj)
{
    CortexMTimingState *s = CORTEX_M_TIMING(obj);

    s->cpuclk = qdev_init_clock_in(DEVICE(obj), "cpuclk",
                                   cortex_m_timing_clock_changed, s,
                                   ClockUpdate);
}

static bool cortex_m_timing_needed(void *opaque)
{
    return icount_in_cycles;
}

static int cortex_m_timing_pre_load(void *opaque)
{
    if (!icount_in_cycles) {
        error_report("this state was saved with -icount shift=cycles");
        return -EINVAL;
    }
    return 0;
}

static const VMStateDescription cortex_m_timing_vmstate = {
    .name = TYPE_CORTEX_M_TIMING,
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = cortex_m_timing_needed,
    .pre_load = cortex_m_timing_pre_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(cpuclk, CortexMTimingState),
        VMSTATE_STRUCT_POINTER(cpu, CortexMTimingState,
                               vmstate_cortex_m_cycles, CortexMCPU),
        VMSTATE_END_OF_LIST()
    }
};

static void cortex_m_timing_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Cortex-M cycle time";
    dc->realize = cortex_m_timing_realize;
    dc->vmsd = &cortex_m_timing_vmstate;
    /* It is a part of the armv7m container. */
    dc->user_creatable = false;
    device_class_set_props(dc, cortex_m_timing_properties);
}

static const TypeInfo cortex_m_timing_types[] = {
    {
        .name = TYPE_CORTEX_M_TIMING,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(CortexMTimingState),
        .instance_init = cortex_m_timing_init,
        .class_init = cortex_m_timing_class_init,
    },
};

DEFINE_TYPES(cortex_m_timing_types)
