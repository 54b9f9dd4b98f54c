/*
 * Samsung S3C2800 GPIO ports and external interrupts
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Six ports of eight pins.  A pin that is not an output has the level that the
 * outside gives it, which is high until something drives it.  External
 * interrupt n watches pin Fn.  The pull-up registers are only stored, and the
 * pins' other functions are not routed.
 */

#include "qemu/osdep.h"
#include "hw/gpio/s3c2800_gpio.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/registerfields.h"
#include "migration/vmstate.h"
#include "qapi/visitor.h"
#include "trace.h"

/* These three repeat for each port, except that B has no pull-ups. */
REG32(PCON, 0x00)
REG32(PDAT, 0x04)
REG32(PUP, 0x08)
#define PORT_STRIDE 0x0c
#define A_NO_PUPB   (PORT_STRIDE + A_PUP)

REG32(EXTINTR, 0x48)
REG32(SPUCR, 0x4c)

#define PCON_OUTPUT 1
#define EXTINT_PORT ('F' - 'A')

/* A nibble of EXTINTR: one edge bit or both, or else the active level. */
FIELD(TRIGGER, HIGH, 0, 1)
FIELD(TRIGGER, FALLING, 1, 1)
FIELD(TRIGGER, RISING, 2, 1)

static void s3c2800_gpio_update_extint(S3c2800GpioState *s, int n, bool level,
                                       bool changed)
{
    uint32_t trigger = extract32(s->extintr, 4 * n, 3);
    uint32_t edge = level ? R_TRIGGER_RISING_MASK : R_TRIGGER_FALLING_MASK;

    if (trigger <= R_TRIGGER_HIGH_MASK) {
        qemu_set_irq(s->extint[n], level == FIELD_EX32(trigger, TRIGGER, HIGH));
    } else if (changed && (trigger & edge)) {
        qemu_irq_pulse(s->extint[n]);
    } else {
        qemu_irq_lower(s->extint[n]);
    }
}

static void s3c2800_gpio_update(S3c2800GpioState *s, int port)
{
    for (int n = 0; n < S3C2800_GPIO_PORT_PINS; n++) {
        bool output = extract32(s->control[port], 2 * n, 2) == PCON_OUTPUT;
        bool level = (output ? s->data[port] : s->outside[port]) & BIT(n);
        bool changed = level != extract32(s->level[port], n, 1);

        if (changed) {
            trace_s3c2800_gpio_pin('A' + port, n, level);
            s->level[port] ^= BIT(n);
        }
        qemu_set_irq(s->out[port * S3C2800_GPIO_PORT_PINS + n], level);
        if (port == EXTINT_PORT) {
            s3c2800_gpio_update_extint(s, n, level, changed);
        }
    }
}

static void s3c2800_gpio_drive(void *opaque, int pin, int level)
{
    S3c2800GpioState *s = opaque;
    int port = pin / S3C2800_GPIO_PORT_PINS;

    s->outside[port] = deposit32(s->outside[port], pin % S3C2800_GPIO_PORT_PINS,
                                 1, level != 0);
    s3c2800_gpio_update(s, port);
}

void s3c2800_gpio_set_output(S3c2800GpioState *s, int pin, bool level)
{
    int port = pin / S3C2800_GPIO_PORT_PINS, n = pin % S3C2800_GPIO_PORT_PINS;

    s->data[port] = deposit32(s->data[port], n, 1, level);
    s->control[port] = deposit32(s->control[port], 2 * n, 2, PCON_OUTPUT);
    s3c2800_gpio_update(s, port);
}

static uint64_t s3c2800_gpio_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800GpioState *s = opaque;
    hwaddr reg = s3c2800_reg(offset);
    int port = reg / PORT_STRIDE;
    uint32_t value = 0;

    if (reg == A_EXTINTR) {
        value = s->extintr;
    } else if (reg == A_SPUCR) {
        value = s->spucr;
    } else if (port >= S3C2800_GPIO_NUM_PORTS || reg == A_NO_PUPB) {
        s3c2800_log_bad_read(TYPE_S3C2800_GPIO, offset);
    } else if (reg % PORT_STRIDE == A_PCON) {
        value = s->control[port];
    } else if (reg % PORT_STRIDE == A_PDAT) {
        value = s->level[port];
    } else {
        value = s->pull_up[port];
    }

    value = s3c2800_lanes(value, offset, size);
    trace_s3c2800_gpio_read(offset, value, size);
    return value;
}

static void s3c2800_gpio_write(void *opaque, hwaddr offset, uint64_t value,
                               unsigned size)
{
    S3c2800GpioState *s = opaque;
    hwaddr reg = s3c2800_reg(offset);
    int port = reg / PORT_STRIDE;

    trace_s3c2800_gpio_write(offset, value, size);

    if (reg == A_EXTINTR) {
        s->extintr = s3c2800_merge(s->extintr, offset, value, size);
        s3c2800_gpio_update(s, EXTINT_PORT);
    } else if (reg == A_SPUCR) {
        s->spucr = s3c2800_merge(s->spucr, offset, value, size);
    } else if (port >= S3C2800_GPIO_NUM_PORTS || reg == A_NO_PUPB) {
        s3c2800_log_bad_write(TYPE_S3C2800_GPIO, offset);
    } else if (reg % PORT_STRIDE == A_PCON) {
        s->control[port] = s3c2800_merge(s->control[port], offset, value, size);
        s3c2800_gpio_update(s, port);
    } else if (reg % PORT_STRIDE == A_PDAT) {
        s->data[port] = s3c2800_merge(s->data[port], offset, value, size);
        s3c2800_gpio_update(s, port);
    } else {
        s->pull_up[port] = s3c2800_merge(s->pull_up[port], offset, value, size);
    }
}

static const MemoryRegionOps s3c2800_gpio_ops = {
    .read = s3c2800_gpio_read,
    .write = s3c2800_gpio_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void s3c2800_gpio_get_pin(Object *obj, Visitor *v, const char *name,
                                 void *opaque, Error **errp)
{
    S3c2800GpioState *s = S3C2800_GPIO(obj);
    int pin = GPOINTER_TO_INT(opaque);
    bool level = extract32(s->level[pin / S3C2800_GPIO_PORT_PINS],
                           pin % S3C2800_GPIO_PORT_PINS, 1);

    visit_type_bool(v, name, &level, errp);
}

static void s3c2800_gpio_set_pin(Object *obj, Visitor *v, const char *name,
                                 void *opaque, Error **errp)
{
    bool level;

    if (visit_type_bool(v, name, &level, errp)) {
        s3c2800_gpio_drive(obj, GPOINTER_TO_INT(opaque), level);
    }
}

static void s3c2800_gpio_reset_enter(Object *obj, ResetType type)
{
    S3c2800GpioState *s = S3C2800_GPIO(obj);

    memset(s->control, 0, sizeof(s->control));
    memset(s->data, 0, sizeof(s->data));
    memset(s->pull_up, 0, sizeof(s->pull_up));
    s->extintr = 0;
    s->spucr = 0;
}

/* A pin held low must request its interrupt after the controller's reset. */
static void s3c2800_gpio_reset_exit(Object *obj, ResetType type)
{
    for (int port = 0; port < S3C2800_GPIO_NUM_PORTS; port++) {
        s3c2800_gpio_update(S3C2800_GPIO(obj), port);
    }
}

static void s3c2800_gpio_init(Object *obj)
{
    S3c2800GpioState *s = S3C2800_GPIO(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_gpio_ops, s,
                          TYPE_S3C2800_GPIO, S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(sbd, &s->iomem);
    for (int n = 0; n < S3C2800_GPIO_PORT_PINS; n++) {
        sysbus_init_irq(sbd, &s->extint[n]);
    }
    qdev_init_gpio_in(DEVICE(obj), s3c2800_gpio_drive, S3C2800_GPIO_NUM_PINS);
    qdev_init_gpio_out(DEVICE(obj), s->out, S3C2800_GPIO_NUM_PINS);

    memset(s->outside, 0xff, sizeof(s->outside));
    memset(s->level, 0xff, sizeof(s->level));
}

static const VMStateDescription s3c2800_gpio_vmstate = {
    .name = TYPE_S3C2800_GPIO,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT16_ARRAY(control, S3c2800GpioState, S3C2800_GPIO_NUM_PORTS),
        VMSTATE_UINT8_ARRAY(data, S3c2800GpioState, S3C2800_GPIO_NUM_PORTS),
        VMSTATE_UINT8_ARRAY(pull_up, S3c2800GpioState, S3C2800_GPIO_NUM_PORTS),
        VMSTATE_UINT32(extintr, S3c2800GpioState),
        VMSTATE_UINT32(spucr, S3c2800GpioState),
        VMSTATE_UINT8_ARRAY(outside, S3c2800GpioState, S3C2800_GPIO_NUM_PORTS),
        VMSTATE_UINT8_ARRAY(level, S3c2800GpioState, S3C2800_GPIO_NUM_PORTS),
        VMSTATE_END_OF_LIST()
    }
};

static void s3c2800_gpio_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->desc = "S3C2800 GPIO";
    dc->vmsd = &s3c2800_gpio_vmstate;
    rc->phases.enter = s3c2800_gpio_reset_enter;
    rc->phases.exit = s3c2800_gpio_reset_exit;

    for (int pin = 0; pin < S3C2800_GPIO_NUM_PINS; pin++) {
        char name[] = { 'A' + pin / S3C2800_GPIO_PORT_PINS,
                        '0' + pin % S3C2800_GPIO_PORT_PINS, '\0' };

        object_class_property_add(klass, name, "bool", s3c2800_gpio_get_pin,
                                  s3c2800_gpio_set_pin, NULL,
                                  GINT_TO_POINTER(pin));
    }
}

static const TypeInfo s3c2800_gpio_types[] = {
    {
        .name = TYPE_S3C2800_GPIO,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800GpioState),
        .instance_init = s3c2800_gpio_init,
        .class_init = s3c2800_gpio_class_init,
    },
};

DEFINE_TYPES(s3c2800_gpio_types)
