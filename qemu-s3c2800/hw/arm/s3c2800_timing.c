/*
 * Samsung S3C2800: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Gives the processor's model its clocks and its bus, and has a property for
 * each figure that is only an estimate.  It does nothing unless -icount has
 * shift=cycles.
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "exec/address-spaces.h"
#include "hw/arm/s3c2800_timing.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"

#define NOT_SET (-1)

enum {
    SDRAM_READ, SDRAM_WRITE, SDRAM_BURST, ROW_OVERLAP, ROW_BYTES, AHB, APB,
    CP15_WAIT, EXCEPTION_ENTRY, NUM_ESTIMATES
};
QEMU_BUILD_BUG_ON(NUM_ESTIMATES != S3C2800_NUM_ESTIMATES);

#define DEFINE_PROP_ESTIMATE(name, n) \
    DEFINE_PROP_INT32(name, S3c2800TimingState, estimate[n], NOT_SET)

/* The estimates come first, so that their numbers find their names. */
static const Property s3c2800_timing_properties[] = {
    DEFINE_PROP_ESTIMATE("sdram-read", SDRAM_READ),
    DEFINE_PROP_ESTIMATE("sdram-write", SDRAM_WRITE),
    DEFINE_PROP_ESTIMATE("sdram-burst", SDRAM_BURST),
    DEFINE_PROP_ESTIMATE("row-overlap", ROW_OVERLAP),
    DEFINE_PROP_ESTIMATE("row-bytes", ROW_BYTES),
    DEFINE_PROP_ESTIMATE("ahb", AHB),
    DEFINE_PROP_ESTIMATE("apb", APB),
    DEFINE_PROP_ESTIMATE("cp15-wait", CP15_WAIT),
    DEFINE_PROP_ESTIMATE("exception-entry", EXCEPTION_ENTRY),
    DEFINE_PROP_STRING("estimates", S3c2800TimingState, estimates),
    DEFINE_PROP_UINT32("seed", S3c2800TimingState, seed, 1),
};

static const char *const set_names[] = { "low", "typical", "high" };

static const struct {
    int32_t in_set[ARRAY_SIZE(set_names)];
    int32_t least;
    int32_t most;
} estimates[] = {
    [SDRAM_READ]      = { { 1, 3, 7 }, 0, 100 },
    [SDRAM_WRITE]     = { { 2, 3, 6 }, 1, 100 },
    [SDRAM_BURST]     = { { 1, 1, 1 }, 1, 100 },
    [ROW_OVERLAP]     = { { 5, 2, 0 }, 0, 100 },
    [ROW_BYTES]       = { { 2048, 2048, 2048 }, 256, 65536 },
    [AHB]             = { { 2, 3, 5 }, 1, 100 },
    [APB]             = { { 1, 2, 4 }, 0, 100 },
    [CP15_WAIT]       = { { 1, 1, 1 }, 0, 100 },
    [EXCEPTION_ENTRY] = { { 3, 3, 3 }, 1, 100 },
};

static Arm920tBusCost s3c2800_timing_cost(void *bus, uint32_t phys,
                                          unsigned bytes, bool write)
{
    return s3c2800_bus_cost(bus, phys, bytes, write);
}

/* A table in a device's registers reads as empty. */
static uint32_t s3c2800_timing_peek(void *bus, uint32_t phys)
{
    return phys < S3C2800_FIRST_DEVICE
           ? ldl_le_phys(&address_space_memory, phys) : 0;
}

static void s3c2800_timing_clock_changed(void *opaque, ClockEvent event)
{
    S3c2800TimingState *s = opaque;
    uint64_t hclk = clock_get(s->hclk);

    if (icount_in_cycles && hclk) {
        s->bus.hclk_per_pclk = (clock_get(s->pclk) + hclk / 2) / hclk;
        arm920t_timing_set_clocks(CPU(s->cpu), clock_get(s->fclk), hclk);
    }
}

static bool s3c2800_timing_fill_estimates(S3c2800TimingState *s, Error **errp)
{
    int set = 0;

    while (!g_str_equal(set_names[set], s->estimates ?: "typical")) {
        if (++set == ARRAY_SIZE(set_names)) {
            error_setg(errp, "%s.estimates must be low, typical or high",
                       TYPE_S3C2800_TIMING);
            return false;
        }
    }
    for (int n = 0; n < NUM_ESTIMATES; n++) {
        if (s->estimate[n] == NOT_SET) {
            s->estimate[n] = estimates[n].in_set[set];
        } else if (s->estimate[n] < estimates[n].least ||
                   s->estimate[n] > estimates[n].most) {
            error_setg(errp, "%s.%s must be from %d to %d", TYPE_S3C2800_TIMING,
                       s3c2800_timing_properties[n].name, estimates[n].least,
                       estimates[n].most);
            return false;
        }
    }
    if (!is_power_of_2(s->estimate[ROW_BYTES])) {
        error_setg(errp, "%s.row-bytes must be a power of 2",
                   TYPE_S3C2800_TIMING);
        return false;
    }
    return true;
}

static void s3c2800_timing_realize(DeviceState *dev, Error **errp)
{
    S3c2800TimingState *s = S3C2800_TIMING(dev);

    if (!s3c2800_timing_fill_estimates(s, errp) || !icount_in_cycles) {
        return;
    }
    s->bus.sdram_read = s->estimate[SDRAM_READ];
    s->bus.sdram_write = s->estimate[SDRAM_WRITE];
    s->bus.sdram_burst = s->estimate[SDRAM_BURST];
    s->bus.row_overlap = s->estimate[ROW_OVERLAP];
    s->bus.row_bytes = s->estimate[ROW_BYTES];
    s->bus.ahb = s->estimate[AHB];
    s->bus.apb = s->estimate[APB];
    arm920t_timing_start(CPU(s->cpu), &(Arm920tTimingConfig){
        .bus = {
            .cost = s3c2800_timing_cost,
            .peek = s3c2800_timing_peek,
            .opaque = &s->bus,
            .first_device = S3C2800_FIRST_DEVICE,
        },
        .seed = s->seed,
        .cp15_wait = s->estimate[CP15_WAIT],
        .exception_entry = s->estimate[EXCEPTION_ENTRY],
    });
}

static void s3c2800_timing_init(Object *obj)
{
    S3c2800TimingState *s = S3C2800_TIMING(obj);
    DeviceState *dev = DEVICE(obj);

    s->fclk = qdev_init_clock_in(dev, "fclk", s3c2800_timing_clock_changed, s,
                                 ClockUpdate);
    s->hclk = qdev_init_clock_in(dev, "hclk", s3c2800_timing_clock_changed, s,
                                 ClockUpdate);
    s->pclk = qdev_init_clock_in(dev, "pclk", s3c2800_timing_clock_changed, s,
                                 ClockUpdate);
}

static bool s3c2800_timing_needed(void *opaque)
{
    return icount_in_cycles;
}

static int s3c2800_timing_pre_load(void *opaque)
{
    if (!icount_in_cycles) {
        error_report("this state was saved with -icount shift=cycles");
        return -EINVAL;
    }
    return 0;
}

static const VMStateDescription s3c2800_timing_cpu_vmstate = {
    .name = TYPE_S3C2800_TIMING "/cpu",
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(timing.memory.open_row, Arm920tCPU),
        VMSTATE_STRUCT(timing, Arm920tCPU, 0, vmstate_arm920t_timing,
                       Arm920tTiming),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription s3c2800_timing_vmstate = {
    .name = TYPE_S3C2800_TIMING,
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = s3c2800_timing_needed,
    .pre_load = s3c2800_timing_pre_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(fclk, S3c2800TimingState),
        VMSTATE_CLOCK(hclk, S3c2800TimingState),
        VMSTATE_CLOCK(pclk, S3c2800TimingState),
        VMSTATE_UINT32(bus.hclk_per_pclk, S3c2800TimingState),
        VMSTATE_STRUCT_POINTER(cpu, S3c2800TimingState,
                               s3c2800_timing_cpu_vmstate, Arm920tCPU),
        VMSTATE_END_OF_LIST()
    }
};

static void s3c2800_timing_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "S3C2800 cycle time";
    dc->realize = s3c2800_timing_realize;
    dc->vmsd = &s3c2800_timing_vmstate;
    /* It is a part of the SoC. */
    dc->user_creatable = false;
    device_class_set_props(dc, s3c2800_timing_properties);
}

static const TypeInfo s3c2800_timing_types[] = {
    {
        .name = TYPE_S3C2800_TIMING,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800TimingState),
        .instance_init = s3c2800_timing_init,
        .class_init = s3c2800_timing_class_init,
    },
};

DEFINE_TYPES(s3c2800_timing_types)
