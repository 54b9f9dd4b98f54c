/*
 * Cortex-M trace units: the DWT's cycle counter and the ITM
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * DEMCR.TRCENA enables both.  The DWT has CYCCNT, which also counts in sleep,
 * and says that it has no comparators and no other counters.  The ITM's FIFO
 * is never full; port 0 goes to the console, and the other ports nowhere.
 * Neither unit has a lock.  DEMCR's other bits read back and do nothing.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/char/cortex_m_console.h"
#include "hw/clock-counter.h"
#include "hw/misc/cortex_m_trace.h"
#include "hw/qdev-clock.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"
#include "qapi/error.h"

#define TYPE_CORTEX_M_TRACE "cortex-m-trace"
OBJECT_DECLARE_SIMPLE_TYPE(CortexMTraceState, CORTEX_M_TRACE)

struct CortexMTraceState {
    SysBusDevice parent_obj;

    MemoryRegion itm_iomem, dwt_iomem, demcr_iomem;
    Clock *cpuclk;
    bool has_probe;

    ClockCounter cycles;
    uint32_t demcr;
    uint32_t dwt_ctrl, cyccnt;
    uint32_t ter, tpr, tcr;
};

#define ITM_BASE    0xe0000000
#define DWT_BASE    0xe0001000
#define DEMCR_BASE  0xe000edfc
#define UNIT_SIZE   0x1000

FIELD(DEMCR, TRCENA, 24, 1)
#define DEMCR_WRITABLE 0x010f07f1

REG32(DWT_CTRL, 0x000)
    FIELD(DWT_CTRL, CYCCNTENA, 0, 1)
    FIELD(DWT_CTRL, NOPRFCNT, 24, 1)
    FIELD(DWT_CTRL, NOEXTTRIG, 26, 1)
    FIELD(DWT_CTRL, NOTRCPKT, 27, 1)
REG32(DWT_CYCCNT, 0x004)

#define ITM_PORTS_SIZE (32 * 4)
REG32(ITM_TER, 0xe00)
REG32(ITM_TPR, 0xe40)
    FIELD(ITM_TPR, PRIVMASK, 0, 4)
REG32(ITM_TCR, 0xe80)
    FIELD(ITM_TCR, ITMENA, 0, 1)
#define ITM_TCR_WRITABLE 0x007f0f1f

/* In both units. */
REG32(LAR, 0xfb0)
REG32(LSR, 0xfb4)

static void cortex_m_trace_log_unimp(const char *unit, hwaddr offset)
{
    if (offset != A_LAR && offset != A_LSR) {
        qemu_log_mask(LOG_UNIMP, "%s: no register at 0x%" HWADDR_PRIx "\n",
                      unit, offset);
    }
}

static void cortex_m_trace_catch_up(CortexMTraceState *s)
{
    uint64_t cycles = clock_counter_take(&s->cycles);

    if ((s->demcr & R_DEMCR_TRCENA_MASK) &&
        (s->dwt_ctrl & R_DWT_CTRL_CYCCNTENA_MASK)) {
        s->cyccnt += cycles;
    }
}

static void cortex_m_trace_clock_changed(void *opaque, ClockEvent event)
{
    CortexMTraceState *s = opaque;

    cortex_m_trace_catch_up(s);
    clock_counter_follow(&s->cycles, s->cpuclk);
}

/* Unprivileged code gets a BusFault from the DWT and from DEMCR. */
static bool cortex_m_trace_accepts(void *opaque, hwaddr offset, unsigned size,
                                   bool is_write, MemTxAttrs attrs)
{
    return !attrs.user;
}

#define PRIVILEGED_WORDS                        \
    .endianness = DEVICE_LITTLE_ENDIAN,         \
    .valid.accepts = cortex_m_trace_accepts,    \
    .valid.min_access_size = 4,                 \
    .valid.max_access_size = 4

/* DEMCR */

static uint64_t demcr_read(void *opaque, hwaddr offset, unsigned size)
{
    CortexMTraceState *s = opaque;

    return s->demcr;
}

static void demcr_write(void *opaque, hwaddr offset, uint64_t value,
                        unsigned size)
{
    CortexMTraceState *s = opaque;

    cortex_m_trace_catch_up(s);
    s->demcr = value & DEMCR_WRITABLE;
    if (s->demcr & ~R_DEMCR_TRCENA_MASK) {
        qemu_log_mask(LOG_UNIMP, "DEMCR: vector catch and the debug monitor\n");
    }
}

static const MemoryRegionOps demcr_ops = {
    .read = demcr_read,
    .write = demcr_write,
    PRIVILEGED_WORDS,
};

/* DWT */

static uint64_t dwt_read(void *opaque, hwaddr offset, unsigned size)
{
    CortexMTraceState *s = opaque;

    switch (offset) {
    case A_DWT_CTRL:
        return s->dwt_ctrl | R_DWT_CTRL_NOPRFCNT_MASK |
               R_DWT_CTRL_NOEXTTRIG_MASK | R_DWT_CTRL_NOTRCPKT_MASK;
    case A_DWT_CYCCNT:
        cortex_m_trace_catch_up(s);
        return s->cyccnt;
    default:
        cortex_m_trace_log_unimp("DWT", offset);
        return 0;
    }
}

static void dwt_write(void *opaque, hwaddr offset, uint64_t value,
                      unsigned size)
{
    CortexMTraceState *s = opaque;

    cortex_m_trace_catch_up(s);
    switch (offset) {
    case A_DWT_CTRL:
        s->dwt_ctrl = value & R_DWT_CTRL_CYCCNTENA_MASK;
        break;
    case A_DWT_CYCCNT:
        s->cyccnt = value;
        break;
    default:
        cortex_m_trace_log_unimp("DWT", offset);
    }
}

static const MemoryRegionOps dwt_ops = {
    .read = dwt_read,
    .write = dwt_write,
    PRIVILEGED_WORDS,
};

/* ITM */

static MemTxResult itm_read(void *opaque, hwaddr offset, uint64_t *data,
                            unsigned size, MemTxAttrs attrs)
{
    CortexMTraceState *s = opaque;

    switch (offset) {
    case 0 ... ITM_PORTS_SIZE - 1:
        *data = 1;      /* FIFOREADY */
        break;
    case A_ITM_TER:
        *data = s->ter;
        break;
    case A_ITM_TPR:
        *data = s->tpr;
        break;
    case A_ITM_TCR:
        *data = s->tcr;
        break;
    default:
        *data = 0;
        cortex_m_trace_log_unimp("ITM", offset);
    }
    return MEMTX_OK;
}

/* A bit for each port that the writer may use.  TPR guards eight at a time. */
static uint32_t itm_open_ports(CortexMTraceState *s, MemTxAttrs attrs)
{
    uint32_t ports = UINT32_MAX;

    for (int i = 0; attrs.user && i < R_ITM_TPR_PRIVMASK_LENGTH; i++) {
        ports &= s->tpr & BIT(i) ? ~(0xffu << 8 * i) : UINT32_MAX;
    }
    return ports;
}

/* A wide write holds up to four characters, and 0 in place of the rest. */
static void itm_print(uint32_t value)
{
    for (; value; value >>= 8) {
        uint8_t byte = value;

        cortex_m_console_write(&byte, byte != 0);
    }
}

static MemTxResult itm_write(void *opaque, hwaddr offset, uint64_t value,
                             unsigned size, MemTxAttrs attrs)
{
    CortexMTraceState *s = opaque;
    uint32_t ports = itm_open_ports(s, attrs);

    switch (offset) {
    case 0 ... ITM_PORTS_SIZE - 1:
        if (!offset && (s->demcr & R_DEMCR_TRCENA_MASK) &&
            (s->tcr & R_ITM_TCR_ITMENA_MASK) && (s->ter & ports & 1)) {
            itm_print(value);
        }
        break;
    case A_ITM_TER:
        s->ter = (s->ter & ~ports) | (value & ports);
        break;
    case A_ITM_TPR:
        s->tpr = attrs.user ? s->tpr : value & R_ITM_TPR_PRIVMASK_MASK;
        break;
    case A_ITM_TCR:
        s->tcr = attrs.user ? s->tcr : value & ITM_TCR_WRITABLE;
        break;
    default:
        cortex_m_trace_log_unimp("ITM", offset);
    }
    return MEMTX_OK;
}

static const MemoryRegionOps itm_ops = {
    .read_with_attrs = itm_read,
    .write_with_attrs = itm_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
};

/* The device */

static void cortex_m_trace_reset_enter(Object *obj, ResetType type)
{
    CortexMTraceState *s = CORTEX_M_TRACE(obj);

    cortex_m_trace_clock_changed(s, ClockUpdate);
    s->dwt_ctrl = 0;
    s->cyccnt = 0;
    s->tpr = 0;
    s->demcr = s->has_probe ? R_DEMCR_TRCENA_MASK : 0;
    s->tcr = s->has_probe ? R_ITM_TCR_ITMENA_MASK : 0;
    s->ter = s->has_probe ? UINT32_MAX : 0;
}

static void cortex_m_trace_init(Object *obj)
{
    CortexMTraceState *s = CORTEX_M_TRACE(obj);

    memory_region_init_io(&s->itm_iomem, obj, &itm_ops, s, "itm", UNIT_SIZE);
    memory_region_init_io(&s->dwt_iomem, obj, &dwt_ops, s, "dwt", UNIT_SIZE);
    memory_region_init_io(&s->demcr_iomem, obj, &demcr_ops, s, "demcr", 4);
    s->cpuclk = qdev_init_clock_in(DEVICE(obj), "cpuclk",
                                   cortex_m_trace_clock_changed, s,
                                   ClockUpdate);
}

void cortex_m_trace_create(Object *core, MemoryRegion *memory, Clock *cpuclk)
{
    CortexMTraceState *s = CORTEX_M_TRACE(qdev_new(TYPE_CORTEX_M_TRACE));

    object_property_add_child(core, "trace", OBJECT(s));
    qdev_connect_clock_in(DEVICE(s), "cpuclk", cpuclk);
    sysbus_realize_and_unref(SYS_BUS_DEVICE(s), &error_abort);
    memory_region_add_subregion(memory, ITM_BASE, &s->itm_iomem);
    memory_region_add_subregion(memory, DWT_BASE, &s->dwt_iomem);
    memory_region_add_subregion_overlap(memory, DEMCR_BASE, &s->demcr_iomem, 1);
}

void cortex_m_trace_attach_probe(Object *core)
{
    Object *trace = object_resolve_path_component(core, "trace");

    if (trace) {
        CORTEX_M_TRACE(trace)->has_probe = true;
    }
}

static const VMStateDescription cortex_m_trace_vmstate = {
    .name = TYPE_CORTEX_M_TRACE,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(cpuclk, CortexMTraceState),
        VMSTATE_CLOCK_COUNTER(cycles, CortexMTraceState),
        VMSTATE_UINT32(demcr, CortexMTraceState),
        VMSTATE_UINT32(dwt_ctrl, CortexMTraceState),
        VMSTATE_UINT32(cyccnt, CortexMTraceState),
        VMSTATE_UINT32(ter, CortexMTraceState),
        VMSTATE_UINT32(tpr, CortexMTraceState),
        VMSTATE_UINT32(tcr, CortexMTraceState),
        VMSTATE_END_OF_LIST()
    }
};

static void cortex_m_trace_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Cortex-M DWT and ITM";
    dc->vmsd = &cortex_m_trace_vmstate;
    RESETTABLE_CLASS(klass)->phases.enter = cortex_m_trace_reset_enter;
}

static const TypeInfo cortex_m_trace_types[] = {
    {
        .name = TYPE_CORTEX_M_TRACE,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(CortexMTraceState),
        .instance_init = cortex_m_trace_init,
        .class_init = cortex_m_trace_class_init,
    },
};

DEFINE_TYPES(cortex_m_trace_types)
