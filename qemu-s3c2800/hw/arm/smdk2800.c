/*
 * Samsung SMDK2800 board
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * An S3C2800 with a crystal, DRAM, two flash parts and three LEDs.  Its two
 * switches are pins F5 and F7 of the GPIO device, pressed when driven low.
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "exec/address-spaces.h"
#include "hw/arm/s3c2800_soc.h"
#include "hw/arm/smdk2800_loader.h"
#include "hw/block/flash.h"
#include "hw/boards.h"
#include "hw/misc/led.h"
#include "hw/misc/s3c2800_stimulus.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "system/block-backend.h"
#include "system/blockdev.h"
#include "system/cpu-timers.h"
#include "system/reset.h"
#include "system/tcg.h"

#define TYPE_SMDK2800_MACHINE MACHINE_TYPE_NAME("smdk2800")
OBJECT_DECLARE_SIMPLE_TYPE(Smdk2800MachineState, SMDK2800_MACHINE)

struct Smdk2800MachineState {
    MachineState parent_obj;

    S3c2800SocState soc;
    hwaddr kernel_entry;

    uint32_t crystal_hz;
    bool swap_flash;
    bool amd_flash_cfi;
    bool amd_flash_top_boot;
    char *stimulus;
};

#define CRYSTAL_DEFAULT_HZ 6000000
#define CRYSTAL_MIN_HZ     1000000
#define CRYSTAL_MAX_HZ     20000000

#define NUM_LEDS 3

/* The index of each part's -drive if=pflash, and its bank unless swapped. */
enum { FLASH_INTEL, FLASH_AMD };

#define INTEL_FLASH_SIZE  (16 * MiB)
#define INTEL_BLOCK_SIZE  (256 * KiB)
#define AMD_FLASH_SIZE    (1 * MiB)

static DeviceState *smdk2800_new_flash(const char *type, const char *name,
                                       int index, int64_t size)
{
    DriveInfo *dinfo = drive_get(IF_PFLASH, 0, index);
    DeviceState *dev = qdev_new(type);

    object_property_add_child(OBJECT(current_machine), name, OBJECT(dev));
    qdev_prop_set_string(dev, "name", name);
    if (dinfo) {
        BlockBackend *blk = blk_by_legacy_dinfo(dinfo);

        if (blk_getlength(blk) != size) {
            error_report("pflash drive %d is %s and must be exactly %" PRId64
                         " MiB, but its image is too %s", index, name,
                         size / MiB,
                         blk_getlength(blk) < size ? "small" : "large");
            exit(1);
        }
        qdev_prop_set_drive_err(dev, "drive", blk, &error_fatal);
    }
    return dev;
}

/* The part numbers are unknown; this is two 28F640J3 side by side. */
static DeviceState *smdk2800_new_intel_flash(void)
{
    DeviceState *dev = smdk2800_new_flash(TYPE_PFLASH_CFI01, "intel-flash",
                                          FLASH_INTEL, INTEL_FLASH_SIZE);

    qdev_prop_set_uint32(dev, "num-blocks",
                         INTEL_FLASH_SIZE / INTEL_BLOCK_SIZE);
    qdev_prop_set_uint64(dev, "sector-length", INTEL_BLOCK_SIZE);
    qdev_prop_set_uint8(dev, "width", 4);
    qdev_prop_set_uint8(dev, "device-width", 2);
    qdev_prop_set_uint16(dev, "id0", 0x89);
    qdev_prop_set_uint16(dev, "id1", 0x17);
    return dev;
}

/* And this is an Am29LV800BB, or a BT, which has its small sectors on top. */
static DeviceState *smdk2800_new_amd_flash(Smdk2800MachineState *s)
{
    static const struct {
        uint32_t sectors;
        uint32_t bytes;
    } regions[] = {
        { 1, 16 * KiB }, { 2, 8 * KiB }, { 1, 32 * KiB }, { 15, 64 * KiB },
    };
    DeviceState *dev = smdk2800_new_flash(TYPE_PFLASH_CFI02, "amd-flash",
                                          FLASH_AMD, AMD_FLASH_SIZE);

    for (int i = 0; i < ARRAY_SIZE(regions); i++) {
        int n = s->amd_flash_top_boot ? ARRAY_SIZE(regions) - 1 - i : i;
        g_autofree char *sectors = g_strdup_printf("num-blocks%d", n);
        g_autofree char *bytes = g_strdup_printf("sector-length%d", n);

        qdev_prop_set_uint32(dev, sectors, regions[i].sectors);
        qdev_prop_set_uint32(dev, bytes, regions[i].bytes);
    }
    qdev_prop_set_bit(dev, "cfi", s->amd_flash_cfi);
    qdev_prop_set_bit(dev, "cfi-regions-reversed", s->amd_flash_top_boot);
    qdev_prop_set_uint8(dev, "width", 2);
    qdev_prop_set_uint16(dev, "id0", 0x01);
    qdev_prop_set_uint16(dev, "id1", s->amd_flash_top_boot ? 0x22da : 0x225b);
    qdev_prop_set_uint16(dev, "unlock-addr0", 0x555);
    qdev_prop_set_uint16(dev, "unlock-addr1", 0x2aa);
    return dev;
}

static void smdk2800_init_flash(Smdk2800MachineState *s)
{
    const char *bios = MACHINE(s)->firmware;
    int boot_part = s->swap_flash ? FLASH_AMD : FLASH_INTEL;
    SysBusDevice *part[] = {
        [FLASH_INTEL] = SYS_BUS_DEVICE(smdk2800_new_intel_flash()),
        [FLASH_AMD] = SYS_BUS_DEVICE(smdk2800_new_amd_flash(s)),
    };

    for (int i = 0; i < ARRAY_SIZE(part); i++) {
        sysbus_realize_and_unref(part[i], &error_fatal);
        sysbus_mmio_map(part[i], 0, S3C2800_STATIC_BANK(i != boot_part));
    }

    if (bios) {
        if (drive_get(IF_PFLASH, 0, boot_part)) {
            error_report("-bios and pflash drive %d are both for the flash at "
                         "address 0; give only one", boot_part);
            exit(1);
        }
        smdk2800_load_bios(bios, sysbus_mmio_get_region(part[boot_part], 0),
                           &error_fatal);
    }
}

static void smdk2800_init_leds(Smdk2800MachineState *s)
{
    for (int n = 0; n < NUM_LEDS; n++) {
        g_autofree char *name = g_strdup_printf("LED%d", n);
        LEDState *led = led_create_simple(OBJECT(s), GPIO_POLARITY_ACTIVE_LOW,
                                          LED_COLOR_GREEN, name);

        qdev_connect_gpio_out(DEVICE(&s->soc.gpio), S3C2800_GPIO_PIN('C', n),
                              qdev_get_gpio_in(DEVICE(led), 0));
    }
}

static void smdk2800_init_stimulus(Smdk2800MachineState *s)
{
    DeviceState *dev = qdev_new(TYPE_S3C2800_STIMULUS);

    object_property_add_child(OBJECT(s), "stimulus-player", OBJECT(dev));
    qdev_prop_set_string(dev, "file", s->stimulus);
    object_property_set_link(OBJECT(dev), "intc", OBJECT(&s->soc.intc),
                             &error_abort);
    object_property_set_link(OBJECT(dev), "uart0", OBJECT(&s->soc.uart[0]),
                             &error_abort);
    object_property_set_link(OBJECT(dev), "uart1", OBJECT(&s->soc.uart[1]),
                             &error_abort);
    sysbus_realize_and_unref(SYS_BUS_DEVICE(dev), &error_fatal);
    for (int pin = 0; pin < S3C2800_GPIO_NUM_PINS; pin++) {
        qdev_connect_gpio_out(dev, pin,
                              qdev_get_gpio_in(DEVICE(&s->soc.gpio), pin));
    }
}

static void smdk2800_init(MachineState *machine)
{
    Smdk2800MachineState *s = SMDK2800_MACHINE(machine);
    Clock *crystal;

    if (machine->ram_size > S3C2800_DRAM_MAX_SIZE ||
        !QEMU_IS_ALIGNED(machine->ram_size, MiB)) {
        error_report("RAM size must be a whole number of MiB from 1 to %d",
                     (int)(S3C2800_DRAM_MAX_SIZE / MiB));
        exit(1);
    }
    if (machine->initrd_filename || machine->dtb || *machine->kernel_cmdline) {
        error_report("this board passes nothing to its kernel, so -append, "
                     "-initrd and -dtb are not supported");
        exit(1);
    }

    crystal = clock_new(OBJECT(s), "crystal");
    clock_set_hz(crystal, s->crystal_hz);
    object_initialize_child(OBJECT(s), "soc", &s->soc, TYPE_S3C2800_SOC);
    qdev_connect_clock_in(DEVICE(&s->soc), "xtal", crystal);
    sysbus_realize(SYS_BUS_DEVICE(&s->soc), &error_fatal);

    memory_region_add_subregion(get_system_memory(), S3C2800_DRAM_BASE,
                                machine->ram);
    smdk2800_init_flash(s);
    smdk2800_init_leds(s);
    if (s->stimulus) {
        smdk2800_init_stimulus(s);
    }
    if (machine->kernel_filename) {
        smdk2800_load_kernel(machine->kernel_filename, machine->ram_size,
                             &s->kernel_entry, &error_fatal);
    }

    if (tcg_enabled() && !icount_enabled()) {
        warn_report("without -icount, the times that the guest measures follow "
                    "the host's load; try -icount shift=3,sleep=off");
    }
}

static void smdk2800_reset(MachineState *machine, ResetType type)
{
    Smdk2800MachineState *s = SMDK2800_MACHINE(machine);

    /* The processor goes first, so that "-device loader" can set its PC. */
    cpu_reset(CPU(&s->soc.cpu));
    qemu_devices_reset(type);

    if (machine->kernel_filename) {
        s3c2800_soc_emulate_boot_code(&s->soc);
        for (int n = 0; n < NUM_LEDS; n++) {
            s3c2800_gpio_set_output(&s->soc.gpio, S3C2800_GPIO_PIN('C', n), 1);
        }
        cpu_set_pc(CPU(&s->soc.cpu), s->kernel_entry);
    }
}

static void smdk2800_get_crystal_hz(Object *obj, Visitor *v, const char *name,
                                    void *opaque, Error **errp)
{
    visit_type_uint32(v, name, &SMDK2800_MACHINE(obj)->crystal_hz, errp);
}

static void smdk2800_set_crystal_hz(Object *obj, Visitor *v, const char *name,
                                    void *opaque, Error **errp)
{
    uint32_t hz;

    if (!visit_type_uint32(v, name, &hz, errp)) {
        return;
    }
    if (hz < CRYSTAL_MIN_HZ || hz > CRYSTAL_MAX_HZ) {
        error_setg(errp, "%s must be from %d to %d", name, CRYSTAL_MIN_HZ,
                   CRYSTAL_MAX_HZ);
        return;
    }
    SMDK2800_MACHINE(obj)->crystal_hz = hz;
}

static bool smdk2800_get_swap_flash(Object *obj, Error **errp)
{
    return SMDK2800_MACHINE(obj)->swap_flash;
}

static void smdk2800_set_swap_flash(Object *obj, bool value, Error **errp)
{
    SMDK2800_MACHINE(obj)->swap_flash = value;
}

static bool smdk2800_get_amd_flash_cfi(Object *obj, Error **errp)
{
    return SMDK2800_MACHINE(obj)->amd_flash_cfi;
}

static void smdk2800_set_amd_flash_cfi(Object *obj, bool value, Error **errp)
{
    SMDK2800_MACHINE(obj)->amd_flash_cfi = value;
}

static bool smdk2800_get_amd_flash_top_boot(Object *obj, Error **errp)
{
    return SMDK2800_MACHINE(obj)->amd_flash_top_boot;
}

static void smdk2800_set_amd_flash_top_boot(Object *obj, bool value,
                                            Error **errp)
{
    SMDK2800_MACHINE(obj)->amd_flash_top_boot = value;
}

static char *smdk2800_get_stimulus(Object *obj, Error **errp)
{
    return g_strdup(SMDK2800_MACHINE(obj)->stimulus);
}

static void smdk2800_set_stimulus(Object *obj, const char *value, Error **errp)
{
    Smdk2800MachineState *s = SMDK2800_MACHINE(obj);

    g_free(s->stimulus);
    s->stimulus = g_strdup(value);
}

static void smdk2800_instance_init(Object *obj)
{
    SMDK2800_MACHINE(obj)->crystal_hz = CRYSTAL_DEFAULT_HZ;
    SMDK2800_MACHINE(obj)->amd_flash_cfi = true;
}

static void smdk2800_finalize(Object *obj)
{
    g_free(SMDK2800_MACHINE(obj)->stimulus);
}

static void smdk2800_class_init(ObjectClass *oc, void *data)
{
    static const char * const valid_cpu_types[] = { TYPE_ARM920T_CPU, NULL };
    MachineClass *mc = MACHINE_CLASS(oc);

    mc->desc = "Samsung SMDK2800 board (S3C2800, ARM920T)";
    mc->alias = "s3c2800";
    mc->init = smdk2800_init;
    mc->reset = smdk2800_reset;
    mc->default_cpu_type = TYPE_ARM920T_CPU;
    mc->valid_cpu_types = valid_cpu_types;
    mc->default_ram_size = S3C2800_BANK_SIZE;
    mc->default_ram_id = "smdk2800.dram";
    mc->no_parallel = true;
    mc->no_floppy = true;
    mc->no_cdrom = true;

    object_class_property_add(oc, "crystal-hz", "uint32",
                              smdk2800_get_crystal_hz, smdk2800_set_crystal_hz,
                              NULL, NULL);
    object_class_property_set_description(oc, "crystal-hz",
        "Frequency of the crystal (default 6000000)");
    object_class_property_add_bool(oc, "swap-flash", smdk2800_get_swap_flash,
                                   smdk2800_set_swap_flash);
    object_class_property_set_description(oc, "swap-flash",
        "Set the jumper that puts the AMD flash at address 0");
    object_class_property_add_bool(oc, "amd-flash-cfi",
                                   smdk2800_get_amd_flash_cfi,
                                   smdk2800_set_amd_flash_cfi);
    object_class_property_set_description(oc, "amd-flash-cfi",
        "Let the AMD flash answer a CFI query, unlike a real one (default on)");
    object_class_property_add_bool(oc, "amd-flash-top-boot",
                                   smdk2800_get_amd_flash_top_boot,
                                   smdk2800_set_amd_flash_top_boot);
    object_class_property_set_description(oc, "amd-flash-top-boot",
        "Fit an Am29LV800BT, which has its small sectors at the top");
    object_class_property_add_str(oc, "stimulus", smdk2800_get_stimulus,
                                  smdk2800_set_stimulus);
    object_class_property_set_description(oc, "stimulus",
        "File of input to play at given guest times");
}

static const TypeInfo smdk2800_types[] = {
    {
        .name = TYPE_SMDK2800_MACHINE,
        .parent = TYPE_MACHINE,
        .instance_size = sizeof(Smdk2800MachineState),
        .instance_align = __alignof__(Smdk2800MachineState),
        .instance_init = smdk2800_instance_init,
        .instance_finalize = smdk2800_finalize,
        .class_init = smdk2800_class_init,
    },
};

DEFINE_TYPES(smdk2800_types)
