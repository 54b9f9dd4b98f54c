/* SPDX-License-Identifier: MIT */
/*
 * The GPIO ports and the external interrupts. The pull-ups are left alone,
 * because it is not known which value of their bits turns them on.
 */
#include <irtos/gpio.h>
#include <s3c2800/regs.h>

#define GPIO_PORT_PINS 8
#define GPIO_REG(offset) S3C2800_REG(S3C2800_GPIO, offset)

static unsigned pin_letter(unsigned pin)
{
    return pin >> 8;
}

static unsigned pin_number(unsigned pin)
{
    return pin & 0xFF;
}

static bool pin_exists(unsigned pin)
{
    return pin_letter(pin) >= 'A' && pin_letter(pin) <= 'F' &&
           pin_number(pin) < GPIO_PORT_PINS;
}

/* The offset of its port's registers. */
static unsigned pin_port(unsigned pin)
{
    return (pin_letter(pin) - 'A') * (S3C2800_PORT_B - S3C2800_PORT_A);
}

static void gpio_modify(unsigned offset, uint32_t mask, uint32_t value)
{
    uint32_t state = MK_IntDisable();

    GPIO_REG(offset) = (GPIO_REG(offset) & ~mask) | value;
    MK_IntRestore(state);
}

static void set_pin_mode(unsigned pin, uint32_t mode)
{
    gpio_modify(S3C2800_PCON(pin_port(pin)), S3C2800_PCON_MASK(pin_number(pin)),
                mode);
}

static void set_pin_level(unsigned pin, bool high)
{
    uint32_t bit = 1U << pin_number(pin);

    gpio_modify(S3C2800_PDAT(pin_port(pin)), bit, high ? bit : 0);
}

MK_STATUS MK_GpioInput(unsigned pin)
{
    if (!pin_exists(pin)) {
        return MK_ERR_ARGUMENT;
    }
    set_pin_mode(pin, 0);
    return MK_OK;
}

MK_STATUS MK_GpioFunction(unsigned pin)
{
    if (!pin_exists(pin)) {
        return MK_ERR_ARGUMENT;
    }
    set_pin_mode(pin, S3C2800_PCON_FUNCTION(pin_number(pin)));
    return MK_OK;
}

/*
 * The data register reads the pins, so a write to one pin also overwrites the
 * stored level of every input. None may come between these two steps.
 */
MK_STATUS MK_GpioOutput(unsigned pin, bool high)
{
    if (!pin_exists(pin)) {
        return MK_ERR_ARGUMENT;
    }

    uint32_t state = MK_IntDisable();

    set_pin_level(pin, high);
    set_pin_mode(pin, S3C2800_PCON_OUTPUT(pin_number(pin)));
    MK_IntRestore(state);
    return MK_OK;
}

MK_STATUS MK_GpioWrite(unsigned pin, bool high)
{
    if (!pin_exists(pin)) {
        return MK_ERR_ARGUMENT;
    }

    unsigned number = pin_number(pin);
    uint32_t modes = GPIO_REG(S3C2800_PCON(pin_port(pin)));

    if ((modes & S3C2800_PCON_MASK(number)) !=
        (uint32_t)S3C2800_PCON_OUTPUT(number)) {
        return MK_ERR_STATE;
    }
    set_pin_level(pin, high);
    return MK_OK;
}

MK_STATUS MK_GpioToggle(unsigned pin)
{
    uint32_t state = MK_IntDisable();
    MK_STATUS status = MK_GpioWrite(pin, MK_GpioRead(pin) == 0);

    MK_IntRestore(state);
    return status;
}

int MK_GpioRead(unsigned pin)
{
    if (!pin_exists(pin)) {
        return MK_ERR_ARGUMENT;
    }
    return GPIO_REG(S3C2800_PDAT(pin_port(pin))) >> pin_number(pin) & 1;
}

MK_STATUS MK_GpioAttach(MK_IRQ *irq, const char *name, unsigned pin,
                        MK_GPIO_TRIGGER trigger, unsigned priority,
                        void (*handler)(void *argument), void *argument)
{
    static const uint8_t codes[] = {
        [MK_GPIO_FALLING] = S3C2800_TRIGGER_FALLING,
        [MK_GPIO_RISING] = S3C2800_TRIGGER_RISING,
        [MK_GPIO_BOTH_EDGES] = S3C2800_TRIGGER_BOTH,
        [MK_GPIO_WHILE_LOW] = S3C2800_TRIGGER_LOW,
        [MK_GPIO_WHILE_HIGH] = S3C2800_TRIGGER_HIGH,
    };

    if (!pin_exists(pin) || pin_letter(pin) != 'F' ||
        (unsigned)trigger >= sizeof codes) {
        return MK_ERR_ARGUMENT;
    }

    unsigned number = pin_number(pin);
    bool level = trigger == MK_GPIO_WHILE_LOW || trigger == MK_GPIO_WHILE_HIGH;
    MK_STATUS status = MK_IrqAttach(
        irq, name, S3C2800_INT_EXT(number), priority,
        level ? MK_IRQ_LEVEL | MK_IRQ_ONESHOT : 0, handler, argument);

    if (status == MK_OK) {
        gpio_modify(S3C2800_EXTINTR,
                    S3C2800_EXTINTR_VALUE(number, S3C2800_TRIGGER_MASK),
                    S3C2800_EXTINTR_VALUE(number, codes[trigger]));

        /* The trigger after a reset is a low level, which may have latched. */
        S3C2800_REG(S3C2800_INTC, S3C2800_SRCPND) = 1U
                                                    << S3C2800_INT_EXT(number);
        MK_IrqEnable(irq);
    }
    return status;
}
