/*
 * The test bench around a Cortex-M board
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The console, a debug probe and the stimulus player, which are no part of any
 * chip.  A stimulus file gains one line, and an interrupt's source is its
 * exception number:
 *
 *   2000000 console 68690d
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "cpu.h"
#include "hw/arm/cortex_m_bench.h"
#include "hw/boards.h"
#include "hw/char/cortex_m_rtt.h"
#include "hw/intc/armv7m_nvic.h"
#include "hw/misc/cortex_m_trace.h"
#include "hw/misc/stimulus.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "semihosting/arm-console-semi.h"

typedef struct CortexMBench {
    char *stimulus;
    bool has_probe;
    uint32_t rtt_address;

    NVICState *nvic;
    StimulusTrack typing, stops;
    Notifier room;
} CortexMBench;

static CortexMBench bench;

/* Stimulus */

static bool cortex_m_bench_type(StimulusTrack *track,
                                const StimulusEvent *event)
{
    return cortex_m_console_type(event->value);
}

static void cortex_m_bench_has_room(Notifier *notifier, void *data)
{
    stimulus_track_resume(&bench.typing, 0);
}

static bool cortex_m_bench_parse(void *opaque, int64_t ns, const char *text)
{
    return strstart(text, "console ", &text) &&
           stimulus_parse_bytes(&bench.typing, ns, text);
}

/* The exceptions that have a bit to make them pending, in ICSR or the NVIC. */
static bool cortex_m_bench_has_source(void *opaque, unsigned source)
{
    return source == ARMV7M_EXCP_NMI ||
           (source >= ARMV7M_EXCP_PENDSV && source < bench.nvic->num_irq);
}

static void cortex_m_bench_interrupt(void *opaque, unsigned source)
{
    armv7m_nvic_set_pending(bench.nvic, source, false);
}

static const StimulusSyntax cortex_m_bench_syntax = {
    .parse = cortex_m_bench_parse,
    .forms = "'NS console HEX'",
    .has_source = cortex_m_bench_has_source,
    .interrupt = cortex_m_bench_interrupt,
};

static const VMStateDescription cortex_m_bench_vmstate = {
    .name = "cortex-m-stimulus",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(typing, CortexMBench, 1, vmstate_stimulus_track,
                       StimulusTrack),
        VMSTATE_STRUCT(stops, CortexMBench, 1, vmstate_stimulus_track,
                       StimulusTrack),
        VMSTATE_END_OF_LIST()
    }
};

static void cortex_m_bench_start_stimulus(void)
{
    stimulus_track_init(&bench.typing, cortex_m_bench_type);
    stimulus_track_init(&bench.stops, NULL);
    stimulus_load(bench.stimulus, &cortex_m_bench_syntax, NULL, &bench.stops,
                  &error_fatal);
    bench.room.notify = cortex_m_bench_has_room;
    cortex_m_console_notify(CONSOLE_HAS_ROOM, &bench.room);
    stimulus_track_start(&bench.typing);
    stimulus_track_start(&bench.stops);
    vmstate_register(NULL, 0, &cortex_m_bench_vmstate, &bench);
}

void cortex_m_bench_attach(ARMCPU *cpu)
{
    /* Of several cores, the bench serves the first. */
    if (bench.nvic) {
        return;
    }
    bench.nvic = cpu->env.nvic;
    cortex_m_console_start();
    if (bench.has_probe) {
        semihosting_attach_probe();
        cortex_m_trace_attach_probe(OBJECT(cpu)->parent);
    }
    if (bench.rtt_address) {
        cortex_m_rtt_start(CPU(cpu), bench.rtt_address);
    }
    if (bench.stimulus) {
        cortex_m_bench_start_stimulus();
    }
}

/* The machine's properties */

static char *cortex_m_bench_get_stimulus(Object *obj, Error **errp)
{
    return g_strdup(bench.stimulus);
}

static void cortex_m_bench_set_stimulus(Object *obj, const char *value,
                                        Error **errp)
{
    g_free(bench.stimulus);
    bench.stimulus = g_strdup(value);
}

static bool cortex_m_bench_get_probe(Object *obj, Error **errp)
{
    return bench.has_probe;
}

static void cortex_m_bench_set_probe(Object *obj, bool value, Error **errp)
{
    bench.has_probe = value;
}

void cortex_m_bench_add_properties(MachineClass *mc)
{
    ObjectClass *oc = OBJECT_CLASS(mc);

    object_class_property_add_str(oc, "stimulus", cortex_m_bench_get_stimulus,
                                  cortex_m_bench_set_stimulus);
    object_class_property_set_description(oc, "stimulus",
        "File of input to play at given guest times");
    object_class_property_add_bool(oc, "probe", cortex_m_bench_get_probe,
                                   cortex_m_bench_set_probe);
    object_class_property_set_description(oc, "probe",
        "Turn on semihosting and the ITM, with the first serial port as their "
        "console");
    object_class_property_add_uint32_ptr(oc, "rtt", &bench.rtt_address,
                                         OBJ_PROP_FLAG_READWRITE);
    object_class_property_set_description(oc, "rtt",
        "Address of a SEGGER RTT control block to join to that console");
}
