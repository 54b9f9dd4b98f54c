/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the guest puts on its pins and its console. */
#include "wires.h"

#include "events.h"

#define GPIO_START 0x10100000U
#define GPIO_BYTES 0x50
#define CONSOLE_DATA 0x10170020U
#define PINS 48
#define LEDS (7 << 16)

static uint64_t levels;
static bool has_levels;

static char line[MAX_TEXT_BYTES + 1];
static size_t line_bytes;

void wires_check_pins(uint64_t time)
{
    uint64_t now = pin_levels();

    /* Any other pin's first level shows when it changes. */
    levels = has_levels ? levels : now ^ LEDS;
    for (unsigned pin = 0; now != levels && pin < PINS; pin++) {
        if ((now ^ levels) >> pin & 1) {
            EVENT(EVENT_PIN, time, NULL, pin, now >> pin & 1);
        }
    }
    levels = now;
    has_levels = true;
}

void wires_flush(uint64_t time)
{
    if (line_bytes) {
        line[line_bytes] = '\0';
        line_bytes = 0;
        EVENT(EVENT_CONSOLE, time, line, 0);
    }
}

static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *unused)
{
    cpu_has_left(0);
    if (address - GPIO_START < GPIO_BYTES) {
        wires_check_pins(time_now());
    } else if (address == CONSOLE_DATA) {
        char c = qemu_plugin_mem_get_value(info).data.u8;

        if (c && c != '\r' && c != '\n') {
            line[line_bytes++] = c;
        }
        if (c == '\n' || line_bytes == MAX_TEXT_BYTES) {
            wires_flush(time_now());
        }
    }
}

/* Under icount, only the last instruction of a block can reach a device. */
void wires_instrument(struct qemu_plugin_tb *tb)
{
    qemu_plugin_register_vcpu_mem_cb(
        qemu_plugin_tb_get_insn(tb, qemu_plugin_tb_n_insns(tb) - 1), on_store,
        QEMU_PLUGIN_CB_NO_REGS, QEMU_PLUGIN_MEM_W, NULL);
}
