/*
 * A Cortex-M with memory and nothing else
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * For firmware of a chip that QEMU has no model of.  The core, its clock and
 * its memories are given, and cortex-m-timing's properties describe the flash.
 * The peripheral region reads as 0, and is logged as unimplemented.  An access
 * to any other address faults.
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "exec/address-spaces.h"
#include "hw/arm/armv7m.h"
#include "hw/arm/boot.h"
#include "hw/boards.h"
#include "hw/misc/unimp.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qapi/visitor.h"

#define TYPE_GENERIC_CORTEX_M MACHINE_TYPE_NAME("generic-cortex-m")
OBJECT_DECLARE_SIMPLE_TYPE(GenericCortexMState, GENERIC_CORTEX_M)

#define PERIPHERAL_BASE 0x40000000
#define PERIPHERAL_SIZE (512 * MiB)
#define PRIVATE_BASE 0xe0000000

struct GenericCortexMState {
    MachineState parent_obj;

    ARMv7MState armv7m;

    char *flash;
    char *ram;
    uint32_t clock_hz;
    uint32_t num_irq;
};

static G_NORETURN void refuse(const char *property, const char *text,
                              const char *reason)
{
    error_report("%s: '%s' %s", property, text, reason);
    exit(1);
}

/* @text is SIZE@ADDRESS. */
static MemoryRegion *add_memory(const char *property, const char *text,
                                bool writable)
{
    g_autofree char *name = g_strdup_printf("%s-%s", property, text);
    MemoryRegion *memory = g_new0(MemoryRegion, 1);
    uint64_t size, base;
    const char *rest;

    if (qemu_strtosz(text, &rest, &size) || !size || *rest != '@' ||
        qemu_strtou64(rest + 1, NULL, 0, &base)) {
        refuse(property, text, "is not a size and an address, as in 64K@0x0");
    }
    if (base > PRIVATE_BASE || size > PRIVATE_BASE - base) {
        refuse(property, text, "reaches the core's registers at 0xe0000000");
    }
    if (memory_region_find(get_system_memory(), base, size).mr) {
        refuse(property, text, "overlaps another memory or the peripherals");
    }
    memory_region_init_ram(memory, NULL, name, size, &error_fatal);
    memory_region_set_readonly(memory, !writable);
    memory_region_add_subregion(get_system_memory(), base, memory);
    return memory;
}

static void generic_cortex_m_init(MachineState *machine)
{
    GenericCortexMState *s = GENERIC_CORTEX_M(machine);
    Clock *clock = clock_new(OBJECT(machine), "cpuclk");
    g_auto(GStrv) rams = g_strsplit(s->ram, "+", 0);
    MemoryRegion *flash;
    DeviceState *armv7m;

    if (!s->clock_hz) {
        refuse("clock-hz", "0", "would never run an instruction");
    }
    clock_set_hz(clock, s->clock_hz);
    create_unimplemented_device("peripherals", PERIPHERAL_BASE,
                                PERIPHERAL_SIZE);
    flash = add_memory("flash", s->flash, false);
    for (char **ram = rams; *ram; ram++) {
        add_memory("ram", *ram, true);
    }

    object_initialize_child(OBJECT(s), "armv7m", &s->armv7m, TYPE_ARMV7M);
    armv7m = DEVICE(&s->armv7m);
    qdev_prop_set_string(armv7m, "cpu-type", machine->cpu_type);
    qdev_prop_set_uint32(armv7m, "num-irq", s->num_irq);
    qdev_prop_set_uint32(armv7m, "init-nsvtor", flash->addr);
    qdev_prop_set_bit(armv7m, "enable-bitband",
                      strstr(machine->cpu_type, "cortex-m3") ||
                      strstr(machine->cpu_type, "cortex-m4"));
    qdev_connect_clock_in(armv7m, "cpuclk", clock);
    object_property_set_link(OBJECT(armv7m), "memory",
                             OBJECT(get_system_memory()), &error_abort);
    sysbus_realize(SYS_BUS_DEVICE(armv7m), &error_fatal);

    armv7m_load_kernel(s->armv7m.cpu, machine->kernel_filename, flash->addr,
                       memory_region_size(flash));
}

#define DEFINE_TEXT(field)                                                  \
    static char *get_##field(Object *obj, Error **errp)                     \
    {                                                                       \
        return g_strdup(GENERIC_CORTEX_M(obj)->field);                      \
    }                                                                       \
    static void set_##field(Object *obj, const char *value, Error **errp)   \
    {                                                                       \
        g_free(GENERIC_CORTEX_M(obj)->field);                               \
        GENERIC_CORTEX_M(obj)->field = g_strdup(value);                     \
    }

DEFINE_TEXT(flash)
DEFINE_TEXT(ram)

static void visit_number(Object *obj, Visitor *v, const char *name,
                         void *offset, Error **errp)
{
    visit_type_uint32(v, name, (void *)obj + (uintptr_t)offset, errp);
}

static void add_number(ObjectClass *oc, const char *name, size_t offset,
                       uint32_t value, const char *description)
{
    object_property_set_default_uint(
        object_class_property_add(oc, name, "uint32", visit_number,
                                  visit_number, NULL, (void *)offset), value);
    object_class_property_set_description(oc, name, description);
}

static void generic_cortex_m_class_init(ObjectClass *oc, void *data)
{
    static const char *const cpu_types[] = {
        ARM_CPU_TYPE_NAME("cortex-m0"), ARM_CPU_TYPE_NAME("cortex-m3"),
        ARM_CPU_TYPE_NAME("cortex-m4"), ARM_CPU_TYPE_NAME("cortex-m7"), NULL
    };
    MachineClass *mc = MACHINE_CLASS(oc);

    mc->desc = "A Cortex-M with memory and nothing else";
    mc->init = generic_cortex_m_init;
    mc->default_cpu_type = ARM_CPU_TYPE_NAME("cortex-m3");
    mc->valid_cpu_types = cpu_types;

    object_property_set_default_str(
        object_class_property_add_str(oc, "flash", get_flash, set_flash),
        "1M@0x0");
    object_class_property_set_description(
        oc, "flash", "SIZE@ADDRESS of the flash, with the vectors first");
    object_property_set_default_str(
        object_class_property_add_str(oc, "ram", get_ram, set_ram),
        "128K@0x20000000");
    object_class_property_set_description(
        oc, "ram", "SIZE@ADDRESS of each RAM, joined by +");
    add_number(oc, "clock-hz", offsetof(GenericCortexMState, clock_hz),
               48000000, "The core's clock");
    add_number(oc, "num-irq", offsetof(GenericCortexMState, num_irq), 240,
               "The number of interrupts");
}

static void generic_cortex_m_finalize(Object *obj)
{
    g_free(GENERIC_CORTEX_M(obj)->flash);
    g_free(GENERIC_CORTEX_M(obj)->ram);
}

static const TypeInfo generic_cortex_m_types[] = {
    {
        .name = TYPE_GENERIC_CORTEX_M,
        .parent = TYPE_MACHINE,
        .instance_size = sizeof(GenericCortexMState),
        .instance_finalize = generic_cortex_m_finalize,
        .class_init = generic_cortex_m_class_init,
    },
};

DEFINE_TYPES(generic_cortex_m_types)
