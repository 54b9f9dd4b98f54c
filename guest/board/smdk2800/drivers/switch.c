/* SPDX-License-Identifier: MIT */
/*
 * The switches, which read low when pressed.
 *
 * Debouncing needs no timer. Both edges interrupt, so the last interrupt of a
 * bounce reads the level at which the contact came to rest. A press is then the
 * first edge after a quiet time at the open level.
 */
#include <irtos/clock.h>
#include <irtos/gpio.h>
#include <irtos/switch.h>
#include <irtos/task.h>
#include <s3c2800/smdk2800.h>

static struct push_switch {
    MK_IRQ irq;
    uint64_t quiet_at_counts; /* unless another edge comes first */
    uint32_t bounce_counts;
    bool pressed; /* after the latest edge */
    void (*handler)(void *argument);
    void *argument;
} switches[MK_SWITCHES];

static unsigned switch_pin(unsigned number)
{
    return MK_PIN('F', number ? SMDK2800_SWITCH1_PIN : SMDK2800_SWITCH0_PIN);
}

bool MK_SwitchIsPressed(unsigned number)
{
    return number < MK_SWITCHES && MK_GpioRead(switch_pin(number)) == 0;
}

static void on_switch_edge(void *argument)
{
    struct push_switch *self = argument;
    uint64_t now_counts = MK_ClockCounts();
    bool is_press = !self->pressed && now_counts >= self->quiet_at_counts;

    self->quiet_at_counts = now_counts + self->bounce_counts;
    self->pressed = MK_SwitchIsPressed(self - switches);
    if (is_press) {
        self->handler(self->argument);
    }
}

MK_STATUS MK_SwitchAttach(unsigned number, unsigned priority,
                          void (*handler)(void *argument), void *argument)
{
    if (number >= MK_SWITCHES || !handler) {
        return MK_ERR_ARGUMENT;
    }

    /* With `handler` set, a second caller leaves the first one's alone. */
    MK_STATUS status = MK_SchedulerLock();
    struct push_switch *self = &switches[number];

    if (status != MK_OK) {
        return status;
    }
    if (self->handler) {
        status = MK_ERR_STATE;
    } else {
        self->bounce_counts = MK_UsToCounts(MK_SWITCH_BOUNCE_US);
        self->pressed = MK_SwitchIsPressed(number);
        self->handler = handler;
        self->argument = argument;
        status = MK_GpioAttach(&self->irq, number ? "switch1" : "switch0",
                               switch_pin(number), MK_GPIO_BOTH_EDGES, priority,
                               on_switch_edge, self);
        if (status != MK_OK) {
            self->handler = NULL;
        }
    }
    MK_SchedulerUnlock();
    return status;
}
