/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Taps on the GPIO and the console: what the guest puts out. */
#include "taps.h"

#include "board.h"
#include "events.h"
#include "failures.h"
#include "irq-off.h"

static uint64_t levels;
static bool has_levels;

static char line[MAX_TEXT_BYTES + 1];
static size_t line_bytes;

void taps_check_pins(uint64_t time)
{
    uint64_t now = pin_levels();

    /* The first level of a pin that is no LED shows only once it changes. */
    levels = has_levels ? levels : now ^ board.leds;
    for (unsigned pin = 0; now != levels && pin < 8 * sizeof now; pin++) {
        if ((now ^ levels) >> pin & 1) {
            EVENT(OBSERVER_PIN, time, NULL, pin, now >> pin & 1);
        }
    }
    levels = now;
    has_levels = true;
}

void taps_flush(uint64_t time)
{
    if (line_bytes) {
        line[line_bytes] = '\0';
        line_bytes = 0;
        EVENT(OBSERVER_CONSOLE, time, line, 0);
    }
}

void taps_print(const uint8_t *bytes, size_t length)
{
    cpu_has_left(0);
    for (size_t i = 0; i < length; i++) {
        char c = (char)bytes[i];

        if (c && c != '\r' && c != '\n') {
            line[line_bytes++] = c;
        }
        if (c == '\n' || line_bytes == MAX_TEXT_BYTES) {
            taps_flush(time_now());
        }
    }
}

void taps_exit(int32_t status)
{
    cpu_has_left(0);
    failures_note_exit();
    EVENT(OBSERVER_EXIT, time_now(), NULL, status);
}

static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *unused)
{
    cpu_has_left(0);
    if (address - board.gpio < board.gpio_bytes) {
        taps_check_pins(time_now());
    } else if (board.console && address == board.console) {
        uint8_t byte = qemu_plugin_mem_get_value(info).data.u8;

        taps_print(&byte, 1);
    } else if (arch->enables_interrupt &&
               arch->enables_interrupt(address, info)) {
        irq_off_note_interrupts();
    }
}

void taps_instrument(struct qemu_plugin_tb *tb)
{
    qemu_plugin_register_vcpu_mem_cb(last_instruction(tb), on_store,
                                     QEMU_PLUGIN_CB_NO_REGS, QEMU_PLUGIN_MEM_W,
                                     NULL);
}
