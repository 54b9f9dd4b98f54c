/* SPDX-License-Identifier: MIT */
/* What the observer must be told of the board. */
#include "taps.h"

#include <s3c2800/regs.h>

/* tools/observer/board.h says what each is. The signals are named by QEMU. */
static const char names[] =
    ",arch=armv4t,pending=irq-pending:fiq-pending,pins=pins";

static const struct {
    const char *key;
    uint32_t value;
} numbers[] = {
    { "acknowledge", S3C2800_INTC + S3C2800_SRCPND },
    { "no-source", TAPS_NO_SOURCE },
    { "counter", S3C2800_TIMER(0) + S3C2800_TMCNT },
    { "gpio", S3C2800_GPIO },
    { "gpio-bytes", 0x50 },
    { "leds", 7 << 16 }, /* C0 to C2 */
    { "console", S3C2800_UART(0) + S3C2800_UTXH },
};

void taps_add_options(GString *options)
{
    g_string_append(options, names);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        g_string_append_printf(options, ",%s=%u", numbers[i].key,
                               numbers[i].value);
    }
}
