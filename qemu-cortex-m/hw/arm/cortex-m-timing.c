/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Gives the processor's model its clock and its flash, and has a property for
 * each choice and each estimate.  It does nothing unless -icount has
 * shift=cycles.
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

#define NOT_SET INT32_MIN

enum {
    /* The estimates. */
    DEVICE_WAIT, PREFETCH_BLOCKS, BARRIER, FP_STALL, M0_RETURN,
    /* What only the chip's data sheet can say. */
    MULTIPLY,
    /* Without these, the chip or its firmware decides. */
    WAIT_STATES, FLASH_WIDTH, CACHE_LINES, DATA_CACHE_LINES,
    NUM_FIGURES
};

struct CortexMTimingState {
    SysBusDevice parent_obj;

    CortexMCPU *cpu;
    Clock *cpuclk;

    char *model;
    char *chip;
    char *estimates;
    int32_t figure[NUM_FIGURES];
    OnOffAuto line_buffer;
    OnOffAuto prefetch;
    OnOffAuto cache;
    uint32_t io_port;

    CortexMFlashControl after_reset;
};

#define DEFINE_PROP_FIGURE(name, n) \
    DEFINE_PROP_INT32(name, CortexMTimingState, figure[n], NOT_SET)
#define DEFINE_PROP_SWITCH(name, field) \
    DEFINE_PROP_ON_OFF_AUTO(name, CortexMTimingState, field, ON_OFF_AUTO_AUTO)

/* The figures come first, so that their numbers find their names. */
static const Property cortex_m_timing_properties[] = {
    DEFINE_PROP_FIGURE("device-wait", DEVICE_WAIT),
    DEFINE_PROP_FIGURE("prefetch-blocks", PREFETCH_BLOCKS),
    DEFINE_PROP_FIGURE("barrier", BARRIER),
    DEFINE_PROP_FIGURE("fp-stall", FP_STALL),
    DEFINE_PROP_FIGURE("m0-return", M0_RETURN),
    DEFINE_PROP_FIGURE("multiply", MULTIPLY),
    DEFINE_PROP_FIGURE("wait-states", WAIT_STATES),
    DEFINE_PROP_FIGURE("flash-width", FLASH_WIDTH),
    DEFINE_PROP_FIGURE("cache-lines", CACHE_LINES),
    DEFINE_PROP_FIGURE("data-cache-lines", DATA_CACHE_LINES),
    DEFINE_PROP_SWITCH("line-buffer", line_buffer),
    DEFINE_PROP_SWITCH("prefetch", prefetch),
    DEFINE_PROP_SWITCH("cache", cache),
    DEFINE_PROP_UINT32("io-port", CortexMTimingState, io_port, 0),
    DEFINE_PROP_STRING("model", CortexMTimingState, model),
    DEFINE_PROP_STRING("chip", CortexMTimingState, chip),
    DEFINE_PROP_STRING("estimates", CortexMTimingState, estimates),
};

static const char *const set_names[] = { "low", "typical", "high", NULL };

#define NO_DEFAULT { NOT_SET, NOT_SET, NOT_SET }

static const struct {
    int32_t in_set[ARRAY_SIZE(set_names) - 1];
    int32_t least;
    int32_t most;
} figures[] = {
    [DEVICE_WAIT]      = { { 0, 2, 8 }, 0, 100 },
    [PREFETCH_BLOCKS]  = { { 0, 1, 1 }, 0, 1 },
    [BARRIER]          = { { 1, 2, 4 }, 1, 100 },
    [FP_STALL]         = { { 0, 1, 2 }, 0, 100 },
    [M0_RETURN]        = { { 9, 11, 16 }, 3, 100 },
    [MULTIPLY]         = { { 1, 1, 1 }, 1, 32 },
    [WAIT_STATES]      = { NO_DEFAULT, 0, CORTEX_M_MAX_WAIT_STATES },
    [FLASH_WIDTH]      = { NO_DEFAULT, 32, 256 },
    [CACHE_LINES]      = { NO_DEFAULT, 0, CORTEX_M_MAX_CACHE_LINES },
    [DATA_CACHE_LINES] = { NO_DEFAULT, 0, CORTEX_M_MAX_CACHE_LINES },
};

static const char *const model_names[] = {
    [CM_NO_MODEL] = "instructions",
    [CM_M0] = "cortex-m0",
    [CM_M0_PLUS] = "cortex-m0plus",
    [CM_M3] = "cortex-m3",
    [CM_M4] = "cortex-m4",
    [CM_NUM_CORES] = NULL,
};

enum { PLAIN, STM32F1, STM32F4, CC2650, CC2652, NUM_CHIPS };

static const char *const chip_names[] = {
    [PLAIN] = "plain",
    [STM32F1] = "stm32f1",
    [STM32F4] = "stm32f4",
    [CC2650] = "cc2650",
    [CC2652] = "cc2652",
    [NUM_CHIPS] = NULL,
};

#define TI_CACHE .one_port = true, .cache_lines = { 1024 }, .random_ways = 4, \
                 .cache_line_bytes = 8, .tag_wait = 1

static const struct {
    const char *soc;    /* the type of QEMU's that is such a chip */
    bool one_code_bus;
    CortexMFlashDesign design;
    CortexMFlashControl after_reset;
} chips[] = {
    [PLAIN] = {
        NULL, false, { .width = 4 }, { .code_cache = true, .data_cache = true }
    },
    [STM32F1] = {
        "stm32f100-soc", true, { .width = 8 }, { .prefetch = true }
    },
    [STM32F4] = {
        "stm32f405-soc", false, { .width = 16, .cache_lines = { 64, 8 } }
    },
    [CC2650] = {
        NULL, true, { .width = 8, TI_CACHE },
        { .wait_states = 2, .code_cache = true }
    },
    [CC2652] = {
        NULL, true, { .width = 16, TI_CACHE },
        { .wait_states = 2, .code_cache = true }
    },
};

/* The one whose processor counts cycles. */
static CortexMTimingState *in_use;

static bool is_on(OnOffAuto property, bool otherwise)
{
    return property == ON_OFF_AUTO_AUTO ? otherwise
                                        : property == ON_OFF_AUTO_ON;
}

static unsigned figure_or(CortexMTimingState *s, int n, unsigned otherwise)
{
    return s->figure[n] == NOT_SET ? otherwise : s->figure[n];
}

void cortex_m_timing_control_flash(const CortexMFlashControl *control)
{
    CortexMTimingState *s = in_use;

    if (!s) {
        return;
    }
    cortex_m_cycles_set_flash_mode(s->cpu, &(CortexMFlashMode){
        .wait_states = figure_or(s, WAIT_STATES, MIN(control->wait_states,
                                                     CORTEX_M_MAX_WAIT_STATES)),
        .prefetch = is_on(s->prefetch, control->prefetch),
        .cache = { is_on(s->cache, control->code_cache),
                   is_on(s->cache, control->data_cache) },
    });
    if (control->reset_code_cache) {
        cortex_m_flash_empty_cache(&s->cpu->model.flash, CM_CODE_PORT);
    }
    if (control->reset_data_cache) {
        cortex_m_flash_empty_cache(&s->cpu->model.flash, CM_DATA_PORT);
    }
}

/* In the first phase, so that a flash controller's own reset comes after. */
static void cortex_m_timing_reset_enter(Object *obj, ResetType type)
{
    CortexMTimingState *s = CORTEX_M_TIMING(obj);

    if (icount_in_cycles) {
        cortex_m_cycles_reset(s->cpu);
        cortex_m_timing_control_flash(&s->after_reset);
    }
}

/* A clock that has stopped leaves the core at its last rate. */
static void cortex_m_timing_clock_changed(void *opaque, ClockEvent event)
{
    CortexMTimingState *s = opaque;

    if (icount_in_cycles && clock_get(s->cpuclk)) {
        icount_cycles_set_period(clock_get(s->cpuclk));
    }
}

/* Return the number of @value in @names, or else -1. */
static int choose(const char *property, const char *value,
                  const char *const *names, Error **errp)
{
    g_autofree char *list = g_strjoinv(", ", (char **)names);

    for (int n = 0; names[n]; n++) {
        if (g_str_equal(names[n], value)) {
            return n;
        }
    }
    error_setg(errp, "%s.%s must be one of: %s", TYPE_CORTEX_M_TIMING, property,
               list);
    return -1;
}

static int choose_core(CortexMTimingState *s, Error **errp)
{
    g_autofree char *name =
        cpu_model_from_type(object_get_typename(OBJECT(s->cpu)));
    int own = MAX(choose("model", name, model_names, NULL), CM_NO_MODEL);
    int core = s->model ? choose("model", s->model, model_names, errp) : own;

    /* An M0's rules have nothing to say of an M3's instructions. */
    if (core > CM_NO_MODEL && core != own &&
        !(core == CM_M0_PLUS && own == CM_M0)) {
        error_setg(errp, "%s.model=%s does not fit a %s", TYPE_CORTEX_M_TIMING,
                   s->model, name);
        return -1;
    }
    return core;
}

static int choose_chip(CortexMTimingState *s, Error **errp)
{
    if (s->chip) {
        return choose("chip", s->chip, chip_names, errp);
    }
    for (int n = 0; n < NUM_CHIPS; n++) {
        for (Object *o = OBJECT(s); o && chips[n].soc; o = o->parent) {
            if (object_dynamic_cast(o, chips[n].soc)) {
                return n;
            }
        }
    }
    return PLAIN;
}

static bool fill_figures(CortexMTimingState *s, Error **errp)
{
    int set = choose("estimates", s->estimates ?: "typical", set_names, errp);

    if (set < 0) {
        return false;
    }
    for (int n = 0; n < NUM_FIGURES; n++) {
        const char *name = cortex_m_timing_properties[n].name;

        if (s->figure[n] == NOT_SET) {
            s->figure[n] = figures[n].in_set[set];
        } else if (s->figure[n] < figures[n].least ||
                   s->figure[n] > figures[n].most) {
            error_setg(errp, "%s.%s must be from %d to %d",
                       TYPE_CORTEX_M_TIMING, name, figures[n].least,
                       figures[n].most);
            return false;
        } else if (n >= FLASH_WIDTH && ctpop32(s->figure[n]) > 1) {
            error_setg(errp, "%s.%s must be a power of 2", TYPE_CORTEX_M_TIMING,
                       name);
            return false;
        }
    }
    return true;
}

/* Whether the core and the chip can act on what the properties say. */
static bool check_use(CortexMTimingState *s, int core, int chip, Error **errp)
{
    if (s->figure[MULTIPLY] != 1 &&
        (s->figure[MULTIPLY] != 32 || core >= CM_M3)) {
        error_setg(errp, "%s.multiply must be 1, or 32 on an M0 or M0+",
                   TYPE_CORTEX_M_TIMING);
        return false;
    }
    if (s->io_port && core != CM_M0_PLUS && core != CM_NO_MODEL) {
        error_setg(errp, "%s.io-port needs model=cortex-m0plus",
                   TYPE_CORTEX_M_TIMING);
        return false;
    }
    if (s->cache == ON_OFF_AUTO_ON &&
        !figure_or(s, DATA_CACHE_LINES, 0) &&
        !figure_or(s, CACHE_LINES, chips[chip].design.cache_lines[0])) {
        error_setg(errp, "%s.cache=on needs cache-lines on this chip",
                   TYPE_CORTEX_M_TIMING);
        return false;
    }
    if (core == CM_NO_MODEL && figure_or(s, WAIT_STATES, 0)) {
        warn_report("%s.wait-states is ignored where each instruction takes "
                    "one cycle", TYPE_CORTEX_M_TIMING);
    }
    return true;
}

static void start(CortexMTimingState *s, CortexMCore core, int chip)
{
    CortexMFlashDesign design = chips[chip].design;
    unsigned *lines = design.cache_lines;

    design.width = figure_or(s, FLASH_WIDTH, 8 * design.width) / 8;
    design.line_buffer = is_on(s->line_buffer, true);
    design.prefetch_blocks = s->figure[PREFETCH_BLOCKS];
    design.cache_line_bytes = design.cache_line_bytes ?: design.width;
    lines[CM_CODE_PORT] = figure_or(s, CACHE_LINES, lines[CM_CODE_PORT]);
    lines[CM_DATA_PORT] = figure_or(s, DATA_CACHE_LINES, lines[CM_DATA_PORT]);
    design.random_ways = MIN(design.random_ways, lines[CM_CODE_PORT]);

    cortex_m_cycles_start(s->cpu, &(CortexMConfig){
        .core = core,
        .one_code_bus = chips[chip].one_code_bus,
        .withdraws_fetches = chip == STM32F1, /* its core is an r1p1 */
        .multiply = s->figure[MULTIPLY],
        .io_port = s->io_port,
        .device_wait = s->figure[DEVICE_WAIT],
        .barrier = s->figure[BARRIER],
        .fp_stall = s->figure[FP_STALL],
        .m0_return = s->figure[M0_RETURN],
    }, &design);
    s->after_reset = chips[chip].after_reset;
    in_use = s;
    cortex_m_timing_clock_changed(s, ClockUpdate);
}

static void cortex_m_timing_realize(DeviceState *dev, Error **errp)
{
    CortexMTimingState *s = CORTEX_M_TIMING(dev);
    int core = choose_core(s, errp);
    int chip = core < 0 ? -1 : choose_chip(s, errp);

    if (chip < 0 || !fill_figures(s, errp) || !check_use(s, core, chip, errp)) {
        return;
    }
    if (in_use) {
        error_setg(errp, "icount: shift=cycles needs a board with one CPU");
        return;
    }
    if (icount_in_cycles) {
        start(s, core, chip);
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
    RESETTABLE_CLASS(klass)->phases.enter = cortex_m_timing_reset_enter;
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
