/* SPDX-License-Identifier: MIT */
/* The LEDs, which are lit when their pins are low. */
#include <irtos/gpio.h>
#include <irtos/led.h>

#define LED_PIN(led) MK_PIN('C', led)

/* After a boot from flash the pins are still inputs. */
MK_STATUS MK_LedSet(unsigned led, bool lit)
{
    return led < MK_LEDS ? MK_GpioOutput(LED_PIN(led), !lit) : MK_ERR_ARGUMENT;
}

MK_STATUS MK_LedToggle(unsigned led)
{
    uint32_t state = MK_IntDisable();
    MK_STATUS status = MK_LedSet(led, !MK_LedIsLit(led));

    MK_IntRestore(state);
    return status;
}

bool MK_LedIsLit(unsigned led)
{
    return led < MK_LEDS && MK_GpioRead(LED_PIN(led)) == 0;
}
