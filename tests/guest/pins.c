/* SPDX-License-Identifier: MIT */
/*
 * GPIO, the LEDs and the switches. The host drives the pins and watches them.
 */
#include "harness.h"

static volatile unsigned calls[8];

static void count_call(void *number)
{
    calls[(uintptr_t)number]++;
}

CASE(pins_that_do_not_exist)
{
    static const unsigned pins[] = { 0, MK_PIN('A', 8), MK_PIN('G', 0),
                                     MK_PIN('a', 0), MK_PIN('A', -1) };
    static MK_IRQ irq;

    for (size_t i = 0; i < sizeof pins / sizeof *pins; i++) {
        EXPECT(MK_GpioInput(pins[i]), MK_ERR_ARGUMENT);
        EXPECT(MK_GpioOutput(pins[i], 0), MK_ERR_ARGUMENT);
        EXPECT(MK_GpioFunction(pins[i]), MK_ERR_ARGUMENT);
        EXPECT(MK_GpioWrite(pins[i], 0), MK_ERR_ARGUMENT);
        EXPECT(MK_GpioToggle(pins[i]), MK_ERR_ARGUMENT);
        EXPECT(MK_GpioRead(pins[i]), MK_ERR_ARGUMENT);
    }
    EXPECT(MK_GpioWrite(MK_PIN('A', 0), 0), MK_ERR_STATE);
    EXPECT(MK_GpioAttach(&irq, "e", MK_PIN('E', 0), MK_GPIO_RISING, 0,
                         count_call, NULL),
           MK_ERR_ARGUMENT);
    EXPECT(MK_GpioAttach(&irq, "f", MK_PIN('F', 0), MK_GPIO_WHILE_HIGH + 1, 0,
                         count_call, NULL),
           MK_ERR_ARGUMENT);
    EXPECT(MK_LedSet(MK_LEDS, true), MK_ERR_ARGUMENT);
    EXPECT(MK_LedToggle(MK_LEDS), MK_ERR_ARGUMENT);
    EXPECT(MK_SwitchAttach(MK_SWITCHES, 0, count_call, NULL), MK_ERR_ARGUMENT);
    EXPECT(MK_SwitchAttach(0, 256, count_call, NULL), MK_ERR_ARGUMENT);
    OK(MK_SwitchAttach(0, 0, count_call, NULL));
    EXPECT(MK_SwitchAttach(0, 0, count_call, NULL), MK_ERR_STATE);
}

/* Each pin goes low and high again, in order. */
HOSTED_CASE(walk_the_pins)
{
    for (unsigned i = 0; i < 6 * 8; i++) {
        unsigned pin = MK_PIN('A' + i / 8, i % 8);

        OK(MK_GpioOutput(pin, true));
        OK(i % 2 ? MK_GpioToggle(pin) : MK_GpioWrite(pin, false));
        EXPECT(MK_GpioRead(pin), 0);
        OK(i % 3 == 0   ? MK_GpioToggle(pin)
           : i % 3 == 1 ? MK_GpioInput(pin)
                        : MK_GpioFunction(pin));
        EXPECT(MK_GpioRead(pin), 1);
    }
}

HOSTED_CASE(walk_the_leds)
{
    for (unsigned led = 0; led < MK_LEDS; led++) {
        OK(MK_GpioInput(MK_PIN('C', led)));
        OK(MK_LedToggle(led));
        EXPECT(MK_LedIsLit(led), true);
        OK(MK_LedSet(led, false));
        EXPECT(MK_LedIsLit(led), false);
    }
}

static void toggle_d1(void *unused)
{
    (void)unused;
    MK_GpioToggle(MK_PIN('D', 1));
    EXPECT(MK_GpioRead(MK_PIN('D', 1)), ++calls[0] % 2);
}

CASE(a_handler_and_a_task_share_a_port)
{
    MK_GpioOutput(MK_PIN('D', 0), false);
    MK_GpioOutput(MK_PIN('D', 1), false);
    OK(MK_Timer2Attach("timer", 0, toggle_d1, NULL));
    OK(MK_Timer2StartPeriodic(7));
    while (calls[0] < 1000) {
        OK(MK_GpioWrite(MK_PIN('D', 0), random_below(2)));
    }
}

/* Pin Fn has trigger n. They start low, and the host acts from 20 to 40 ms. */
HOSTED_CASE(count_each_trigger)
{
    static MK_IRQ irqs[5], second;

    for (uintptr_t n = 0; n < 5; n++) {
        OK(MK_GpioAttach(&irqs[n], "pin", MK_PIN('F', n), n, 0, count_call,
                         (void *)n));
    }

    /* This must leave the trigger alone. */
    EXPECT(MK_GpioAttach(&second, "pin", MK_PIN('F', 0), MK_GPIO_BOTH_EDGES, 0,
                         count_call, NULL),
           MK_ERR_STATE);
    MK_TaskSleep(MK_MsToTicks(50));
    MK_IrqEnable(&irqs[MK_GPIO_WHILE_LOW]);
    MK_IrqEnable(&irqs[MK_GPIO_WHILE_HIGH]);
    MK_Printf("%u %u %u %u %u", calls[0], calls[1], calls[2], calls[3],
              calls[4]);
}

HOSTED_CASE(count_presses)
{
    OK(MK_SwitchAttach(0, 0, count_call, (void *)0));
    OK(MK_SwitchAttach(1, 0, count_call, (void *)1));
    MK_TaskSleep(MK_MsToTicks(200));
    MK_Printf("%u %u, held %d %d", calls[0], calls[1], MK_SwitchIsPressed(0),
              MK_SwitchIsPressed(1));
}
