/* SPDX-License-Identifier: MIT */
/* Samsung's SMDK2800, with an S3C2800. docs/board.md describes it. */
#include "boards.h"

#include <irtos/format.h>
#include <s3c2800/regs.h>

#define PINS_PER_PORT 8
#define FIRST_LED_PIN (('C' - 'A') * PINS_PER_PORT)
#define LEDS 3

const struct board board_smdk2800 = {
    .machine = "smdk2800",
    .processor = &processor_armv4t,
    .core = &core_arm920t,
    .core_clock = "200 MHz",

    .flash = { 0, 16 * MIB },
    .ram = { 0x08000000, 128 * MIB },
    .kernel_address = 0x08200000,
    .request_address = IRTOS_REQUEST_ADDRESS,

    .flash_parts =
        (const struct flash_part[]){
            { "Intel", 16 * MIB },
            { "AMD", MIB },
            { 0 },
        },
    .swap_property = "swap-flash",

    /* A count for each instruction, at the usual -icount shift=3. */
    .clock_hz = 125000000,
    .clock_name = "timer0",
    .estimates_property = "s3c2800-timing.estimates",

    .console_name = "UART 0",
    .console_action = "uart0",
    .report_line = "UART 1",

    .sources =
        (const struct source_group[]){
            { S3C2800_INT_EXT(0), 8, "extint", "" },
            { S3C2800_INT_TIMER(0), 3, "timer", "" },
            { S3C2800_INT_UART_RX(0), 2, "uart", "-rx" },
            { S3C2800_INT_UART_TX(0), 2, "uart", "-tx" },
            { S3C2800_INT_UART_ERROR(0), 2, "uart", "-error" },
            { 0 },
        },
    .irqs = 29,
    .no_source = 31,

    .ports = 6,
    .pins_per_port = PINS_PER_PORT,
    .first_led_pin = FIRST_LED_PIN,
    .leds = LEDS,
    .lit_level = 0,

    .taps =
        (const struct tap[]){
            { "pending", .text = "irq-pending:fiq-pending" },
            { "pins", .text = "pins" },
            { "acknowledge", .value = S3C2800_INTC + S3C2800_SRCPND },
            { "counter", .value = S3C2800_TIMER(0) + S3C2800_TMCNT },
            { "gpio", .value = S3C2800_GPIO },
            { "gpio-bytes", .value = 0x50 },
            { "leds", .value = ((1 << LEDS) - 1) << FIRST_LED_PIN },
            { "console", .value = S3C2800_UART(0) + S3C2800_UTXH },
            { 0 },
        },
};
