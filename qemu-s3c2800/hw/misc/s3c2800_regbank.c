/*
 * Samsung S3C2800 memory controller and watchdog
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Both are registers that boot code writes and that do nothing here.  The bus
 * timings are read by s3c2800_bus.c.  All that is known of the watchdog is how
 * to stop it, so it never counts.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/misc/s3c2800_regbank.h"
#include "hw/registerfields.h"
#include "migration/vmstate.h"
#include "trace.h"

/* The memory controller.  SMBCON0 to 3, REFRESH and DMTMCON lie between. */
REG32(ENDIAN, 0x00)
REG32(MRSR, 0x1c)

/* The watchdog.  Its prescaler comes first. */
REG32(WTCON, 0x04)
REG32(WTCNT, 0x08)

#define WTCON_STOP 0xa5

static uint64_t s3c2800_regbank_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800RegbankState *s = opaque;
    const char *name = object_get_typename(OBJECT(s));
    uint32_t value = 0;

    if (offset / 4 < S3C2800_REGBANK_GET_CLASS(s)->num_regs) {
        value = s3c2800_lanes(s->regs[offset / 4], offset, size);
    } else {
        s3c2800_log_bad_read(name, offset);
    }
    trace_s3c2800_regbank_read(name, offset, value, size);
    return value;
}

static void s3c2800_regbank_write(void *opaque, hwaddr offset, uint64_t value,
                                  unsigned size)
{
    S3c2800RegbankState *s = opaque;
    S3c2800RegbankClass *sc = S3C2800_REGBANK_GET_CLASS(s);
    const char *name = object_get_typename(OBJECT(s));

    trace_s3c2800_regbank_write(name, offset, value, size);

    if (offset / 4 >= sc->num_regs) {
        s3c2800_log_bad_write(name, offset);
        return;
    }
    value = s3c2800_merge(s->regs[offset / 4], offset, value, size);
    if (sc->check_write(s3c2800_reg(offset), value)) {
        s->regs[offset / 4] = value;
    }
}

static const MemoryRegionOps s3c2800_regbank_ops = {
    .read = s3c2800_regbank_read,
    .write = s3c2800_regbank_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void s3c2800_regbank_reset_enter(Object *obj, ResetType type)
{
    S3c2800RegbankState *s = S3C2800_REGBANK(obj);

    memset(s->regs, 0, sizeof(s->regs));
}

static void s3c2800_regbank_init(Object *obj)
{
    S3c2800RegbankState *s = S3C2800_REGBANK(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_regbank_ops, s,
                          object_get_typename(obj), S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
}

static const VMStateDescription s3c2800_regbank_vmstate = {
    .name = TYPE_S3C2800_REGBANK,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_ARRAY(regs, S3c2800RegbankState,
                             S3C2800_REGBANK_MAX_REGS),
        VMSTATE_END_OF_LIST()
    }
};

static void s3c2800_regbank_class_init(ObjectClass *klass, void *data)
{
    DEVICE_CLASS(klass)->vmsd = &s3c2800_regbank_vmstate;
    RESETTABLE_CLASS(klass)->phases.enter = s3c2800_regbank_reset_enter;
}

static bool s3c2800_memctl_check_write(hwaddr reg, uint32_t value)
{
    if (reg == A_ENDIAN) {
        s3c2800_log_bad_write(TYPE_S3C2800_MEMCTL, reg);
        return false;
    }
    return true;
}

static void s3c2800_memctl_class_init(ObjectClass *klass, void *data)
{
    S3c2800RegbankClass *sc = S3C2800_REGBANK_CLASS(klass);

    DEVICE_CLASS(klass)->desc = "S3C2800 memory controller";
    sc->num_regs = R_MRSR + 1;
    sc->check_write = s3c2800_memctl_check_write;
}

static bool s3c2800_watchdog_check_write(hwaddr reg, uint32_t value)
{
    if (reg == A_WTCON && value != WTCON_STOP) {
        qemu_log_mask(LOG_UNIMP, "%s: control value 0x%x is unknown, and the "
                      "watchdog stays stopped\n", TYPE_S3C2800_WATCHDOG, value);
    }
    return true;
}

static void s3c2800_watchdog_class_init(ObjectClass *klass, void *data)
{
    S3c2800RegbankClass *sc = S3C2800_REGBANK_CLASS(klass);

    DEVICE_CLASS(klass)->desc = "S3C2800 watchdog";
    sc->num_regs = R_WTCNT + 1;
    sc->check_write = s3c2800_watchdog_check_write;
}

static const TypeInfo s3c2800_regbank_types[] = {
    {
        .name = TYPE_S3C2800_REGBANK,
        .parent = TYPE_SYS_BUS_DEVICE,
        .abstract = true,
        .instance_size = sizeof(S3c2800RegbankState),
        .instance_init = s3c2800_regbank_init,
        .class_size = sizeof(S3c2800RegbankClass),
        .class_init = s3c2800_regbank_class_init,
    }, {
        .name = TYPE_S3C2800_MEMCTL,
        .parent = TYPE_S3C2800_REGBANK,
        .class_init = s3c2800_memctl_class_init,
    }, {
        .name = TYPE_S3C2800_WATCHDOG,
        .parent = TYPE_S3C2800_REGBANK,
        .class_init = s3c2800_watchdog_class_init,
    },
};

DEFINE_TYPES(s3c2800_regbank_types)
