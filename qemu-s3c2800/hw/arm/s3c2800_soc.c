/*
 * Samsung S3C2800 SoC
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Samsung's manual is not available.  The model follows what NetBSD's port to
 * this chip states or relies on; blocks of which that tells too little are
 * mapped as unimplemented.
 */

#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/arm/s3c2800_soc.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/misc/unimp.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "system/observer-hook.h"
#include "system/system.h"

#define CLKMAN_BASE   0x10000000
#define MEMCTL_BASE   0x10010000
#define INTC_BASE     0x10020000
#define GPIO_BASE     0x10100000
#define WATCHDOG_BASE 0x10120000
#define TIMER_BASE(n) (0x10130000 + (n) * S3C2800_BLOCK_SIZE)
#define UART_BASE(n)  (0x10170000 + (n) * S3C2800_BLOCK_SIZE)

/* Two windows, for the two types of configuration cycle. */
#define PCI_CONFIG_BASE 0x28000000
#define PCI_CONFIG_SIZE (64 * MiB)

#define SOURCE_EXTINT(n)     (0 + (n))
#define SOURCE_TIMER(n)      (14 + (n))
#define SOURCE_UART_RX(n)    (19 + (n))
#define SOURCE_UART_TX(n)    (21 + (n))
#define SOURCE_UART_ERROR(n) (23 + (n))

/* Where two of these overlap, the later one is seen. */
static const struct {
    const char *name;
    hwaddr base;
    hwaddr size;
} s3c2800_unimplemented[] = {
    { "s3c2800.static-bank0", S3C2800_STATIC_BANK(0), S3C2800_BANK_SIZE },
    { "s3c2800.static-bank1", S3C2800_STATIC_BANK(1), S3C2800_BANK_SIZE },
    { "s3c2800.static-bank2", S3C2800_STATIC_BANK(2), S3C2800_BANK_SIZE },
    { "s3c2800.static-bank3", S3C2800_STATIC_BANK(3), S3C2800_BANK_SIZE },
    { "s3c2800.empty-dram", S3C2800_DRAM_BASE, S3C2800_DRAM_MAX_SIZE },
    /* The RTC and the remote-control receiver are presumably in here. */
    { "s3c2800.unknown-block", 0x10000000, 2 * MiB },
    { "s3c2800.dma0", 0x10030000, S3C2800_BLOCK_SIZE },
    { "s3c2800.dma1", 0x10040000, S3C2800_BLOCK_SIZE },
    { "s3c2800.dma2", 0x10050000, S3C2800_BLOCK_SIZE },
    { "s3c2800.dma3", 0x10060000, S3C2800_BLOCK_SIZE },
    { "s3c2800.pci", 0x10080000, S3C2800_BLOCK_SIZE },
    { "s3c2800.iic0", 0x10190000, S3C2800_BLOCK_SIZE },
    { "s3c2800.iic1", 0x101a0000, S3C2800_BLOCK_SIZE },
    { "s3c2800.pci-memory", 0x20000000, 128 * MiB },
    { "s3c2800.pci-io", 0x2e000000, 32 * MiB },
};

/* No slot has a card, and PCI answers for an empty one with all ones. */
static uint64_t s3c2800_pci_config_read(void *opaque, hwaddr offset,
                                        unsigned size)
{
    qemu_log_mask(LOG_UNIMP, "s3c2800.pci-config%d: unimplemented device read "
                  "(size %u, offset 0x%" HWADDR_PRIx ")\n",
                  offset >= PCI_CONFIG_SIZE / 2, size,
                  offset % (PCI_CONFIG_SIZE / 2));
    return MAKE_64BIT_MASK(0, size * 8);
}

static void s3c2800_pci_config_write(void *opaque, hwaddr offset,
                                     uint64_t value, unsigned size)
{
    qemu_log_mask(LOG_UNIMP, "s3c2800.pci-config%d: unimplemented device write "
                  "(size %u, offset 0x%" HWADDR_PRIx ")\n",
                  offset >= PCI_CONFIG_SIZE / 2, size,
                  offset % (PCI_CONFIG_SIZE / 2));
}

static const MemoryRegionOps s3c2800_pci_config_ops = {
    .read = s3c2800_pci_config_read,
    .write = s3c2800_pci_config_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

/* Idle mode stops the processor as wait-for-interrupt does. */
static void s3c2800_soc_enter_idle(void *opaque, int line, int level)
{
    S3c2800SocState *s = opaque;

    if (level) {
        cpu_interrupt(CPU(&s->cpu), CPU_INTERRUPT_HALT);
    }
}

static uint64_t s3c2800_soc_irq_pending(void *intc)
{
    return s3c2800_intc_irqpnd(intc);
}

static uint64_t s3c2800_soc_fiq_pending(void *intc)
{
    return s3c2800_intc_fiqpnd(intc);
}

/* Bit 8 * port + pin. */
static uint64_t s3c2800_soc_pins(void *opaque)
{
    S3c2800GpioState *gpio = opaque;

    return ldn_le_p(gpio->level, 4) | ldn_le_p(gpio->level + 4, 2) << 32;
}

static bool s3c2800_soc_map(void *device, hwaddr base, Error **errp)
{
    if (!sysbus_realize(SYS_BUS_DEVICE(device), errp)) {
        return false;
    }
    sysbus_mmio_map(SYS_BUS_DEVICE(device), 0, base);
    return true;
}

static void s3c2800_soc_connect(S3c2800SocState *s, void *device, int n,
                                int source)
{
    sysbus_connect_irq(SYS_BUS_DEVICE(device), n,
                       qdev_get_gpio_in(DEVICE(&s->intc), source));
}

static bool s3c2800_soc_realize_timer(S3c2800SocState *s, int n, Error **errp)
{
    DeviceState *timer = DEVICE(&s->timer[n]);

    qdev_connect_clock_in(timer, "pclk",
                          qdev_get_clock_out(DEVICE(&s->clkman), "timer-pclk"));
    if (!s3c2800_soc_map(timer, TIMER_BASE(n), errp)) {
        return false;
    }
    s3c2800_soc_connect(s, timer, 0, SOURCE_TIMER(n));
    qdev_connect_gpio_out_named(DEVICE(&s->intc), "ack", SOURCE_TIMER(n),
                                qdev_get_gpio_in_named(timer, "ack", 0));
    s3c2800_intc_add_sync_notifier(&s->intc, &s->timer[n].sync);
    return true;
}

static bool s3c2800_soc_realize_uart(S3c2800SocState *s, int n, Error **errp)
{
    DeviceState *uart = DEVICE(&s->uart[n]);
    g_autofree char *clock = g_strdup_printf("uart%d-pclk", n);

    qdev_prop_set_chr(uart, "chardev", serial_hd(n));
    qdev_connect_clock_in(uart, "pclk",
                          qdev_get_clock_out(DEVICE(&s->clkman), clock));
    if (!s3c2800_soc_map(uart, UART_BASE(n), errp)) {
        return false;
    }
    s3c2800_soc_connect(s, uart, S3C2800_UART_IRQ_RX, SOURCE_UART_RX(n));
    s3c2800_soc_connect(s, uart, S3C2800_UART_IRQ_TX, SOURCE_UART_TX(n));
    s3c2800_soc_connect(s, uart, S3C2800_UART_IRQ_ERROR, SOURCE_UART_ERROR(n));
    return true;
}

static bool s3c2800_soc_realize_timing(S3c2800SocState *s, Error **errp)
{
    static const char *const clocks[] = { "fclk", "hclk", "pclk" };

    s->timing.cpu = &s->cpu;
    s->timing.bus.memctl = s->memctl.regs;
    for (int i = 0; i < ARRAY_SIZE(clocks); i++) {
        qdev_connect_clock_in(
            DEVICE(&s->timing), clocks[i],
            qdev_get_clock_out(DEVICE(&s->clkman), clocks[i]));
    }
    return sysbus_realize(SYS_BUS_DEVICE(&s->timing), errp);
}

void s3c2800_soc_emulate_boot_code(S3c2800SocState *s)
{
    s3c2800_clkman_emulate_boot_code(&s->clkman);
    memcpy(s->memctl.regs, s3c2800_boot_timings, sizeof(s3c2800_boot_timings));
    arm920t_set_control(&s->cpu,
                        ARM920T_CONTROL_ASYNC | ARM920T_CONTROL_NOT_FASTBUS);
}

static void s3c2800_soc_realize(DeviceState *dev, Error **errp)
{
    S3c2800SocState *s = S3C2800_SOC(dev);
    DeviceState *cpu = DEVICE(&s->cpu);

    if (!qdev_realize(cpu, NULL, errp) ||
        !s3c2800_soc_realize_timing(s, errp) ||
        !s3c2800_soc_map(&s->clkman, CLKMAN_BASE, errp) ||
        !s3c2800_soc_map(&s->memctl, MEMCTL_BASE, errp) ||
        !s3c2800_soc_map(&s->intc, INTC_BASE, errp) ||
        !s3c2800_soc_map(&s->gpio, GPIO_BASE, errp) ||
        !s3c2800_soc_map(&s->watchdog, WATCHDOG_BASE, errp)) {
        return;
    }

    icount_add_gdb_registers(CPU(cpu));
    observer_add_signal("irq-pending", s3c2800_soc_irq_pending, &s->intc);
    observer_add_signal("fiq-pending", s3c2800_soc_fiq_pending, &s->intc);
    observer_add_signal("pins", s3c2800_soc_pins, &s->gpio);

    qdev_connect_gpio_out_named(DEVICE(&s->clkman), "idle", 0,
                                qdev_get_gpio_in_named(dev, "idle", 0));
    sysbus_connect_irq(SYS_BUS_DEVICE(&s->intc), 0,
                       qdev_get_gpio_in(cpu, ARM_CPU_IRQ));
    sysbus_connect_irq(SYS_BUS_DEVICE(&s->intc), 1,
                       qdev_get_gpio_in(cpu, ARM_CPU_FIQ));
    for (int n = 0; n < S3C2800_GPIO_PORT_PINS; n++) {
        s3c2800_soc_connect(s, &s->gpio, n, SOURCE_EXTINT(n));
    }

    for (int n = 0; n < S3C2800_NUM_TIMERS; n++) {
        if (!s3c2800_soc_realize_timer(s, n, errp)) {
            return;
        }
    }
    for (int n = 0; n < S3C2800_NUM_UARTS; n++) {
        if (!s3c2800_soc_realize_uart(s, n, errp)) {
            return;
        }
    }

    memory_region_init_io(&s->pci_config, OBJECT(s), &s3c2800_pci_config_ops, s,
                          "s3c2800.pci-config", PCI_CONFIG_SIZE);
    memory_region_add_subregion(get_system_memory(), PCI_CONFIG_BASE,
                                &s->pci_config);
    for (int i = 0; i < ARRAY_SIZE(s3c2800_unimplemented); i++) {
        create_unimplemented_device(s3c2800_unimplemented[i].name,
                                    s3c2800_unimplemented[i].base,
                                    s3c2800_unimplemented[i].size);
    }
}

static void s3c2800_soc_init(Object *obj)
{
    S3c2800SocState *s = S3C2800_SOC(obj);

    object_initialize_child(obj, "cpu", &s->cpu, TYPE_ARM920T_CPU);
    object_initialize_child(obj, "timing", &s->timing, TYPE_S3C2800_TIMING);
    object_initialize_child(obj, "clkman", &s->clkman, TYPE_S3C2800_CLKMAN);
    object_initialize_child(obj, "memctl", &s->memctl, TYPE_S3C2800_MEMCTL);
    object_initialize_child(obj, "intc", &s->intc, TYPE_S3C2800_INTC);
    object_initialize_child(obj, "gpio", &s->gpio, TYPE_S3C2800_GPIO);
    object_initialize_child(obj, "watchdog", &s->watchdog,
                            TYPE_S3C2800_WATCHDOG);
    for (int n = 0; n < S3C2800_NUM_TIMERS; n++) {
        object_initialize_child(obj, "timer[*]", &s->timer[n],
                                TYPE_S3C2800_TIMER);
    }
    for (int n = 0; n < S3C2800_NUM_UARTS; n++) {
        object_initialize_child(obj, "uart[*]", &s->uart[n], TYPE_S3C2800_UART);
    }

    qdev_alias_clock(DEVICE(&s->clkman), "xtal", DEVICE(obj), "xtal");
    qdev_init_gpio_in_named(DEVICE(obj), s3c2800_soc_enter_idle, "idle", 1);
}

static void s3c2800_soc_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Samsung S3C2800 SoC";
    dc->realize = s3c2800_soc_realize;
    /* It maps itself at fixed addresses and takes the serial ports. */
    dc->user_creatable = false;
}

static const TypeInfo s3c2800_soc_types[] = {
    {
        .name = TYPE_S3C2800_SOC,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800SocState),
        .instance_align = __alignof__(S3c2800SocState),
        .instance_init = s3c2800_soc_init,
        .class_init = s3c2800_soc_class_init,
    },
};

DEFINE_TYPES(s3c2800_soc_types)
