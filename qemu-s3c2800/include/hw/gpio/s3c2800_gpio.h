/*
 * Samsung S3C2800 GPIO ports and external interrupts
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_GPIO_S3C2800_GPIO_H
#define HW_GPIO_S3C2800_GPIO_H

#include "hw/sysbus.h"
#include "qom/object.h"

#define TYPE_S3C2800_GPIO "s3c2800-gpio"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800GpioState, S3C2800_GPIO)

#define S3C2800_GPIO_NUM_PORTS 6
#define S3C2800_GPIO_PORT_PINS 8
#define S3C2800_GPIO_NUM_PINS  (S3C2800_GPIO_NUM_PORTS * S3C2800_GPIO_PORT_PINS)

/* The line number of a pin: F5 is S3C2800_GPIO_PIN('F', 5). */
#define S3C2800_GPIO_PIN(port, n) \
    (((port) - 'A') * S3C2800_GPIO_PORT_PINS + (n))

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 *  + sysbus IRQs 0 to 7: the external interrupts
 *  + unnamed GPIO inputs: the level that the outside puts on each pin
 *  + unnamed GPIO outputs: the level of each pin
 *  + Properties "A0" to "F7": set the first of those, and get the second
 */
struct S3c2800GpioState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq extint[S3C2800_GPIO_PORT_PINS];
    qemu_irq out[S3C2800_GPIO_NUM_PINS];

    uint16_t control[S3C2800_GPIO_NUM_PORTS];
    uint8_t data[S3C2800_GPIO_NUM_PORTS];
    uint8_t pull_up[S3C2800_GPIO_NUM_PORTS];
    uint32_t extintr;
    uint32_t spucr;
    uint8_t outside[S3C2800_GPIO_NUM_PORTS];
    uint8_t level[S3C2800_GPIO_NUM_PORTS];
};

/* Make @pin an output at @level, as boot code would through the registers. */
void s3c2800_gpio_set_output(S3c2800GpioState *s, int pin, bool level);

#endif
