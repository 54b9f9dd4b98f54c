/*
 * One console for a Cortex-M's UARTs, semihosting, ITM and RTT
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_CHAR_CORTEX_M_CONSOLE_H
#define HW_CHAR_CORTEX_M_CONSOLE_H

#include "qemu/notify.h"

/* Each gets all the input, as it is not known which one the guest reads. */
typedef enum ConsoleReader {
    CONSOLE_READER_UART,
    CONSOLE_READER_SEMIHOSTING,
    CONSOLE_READER_RTT,
    CONSOLE_NUM_READERS
} ConsoleReader;

typedef enum ConsoleEvent {
    CONSOLE_BEFORE_OUTPUT,
    CONSOLE_HAS_INPUT,
    CONSOLE_HAS_ROOM,
    CONSOLE_NUM_EVENTS
} ConsoleEvent;

/* For the board, in place of serial_hd(). */
Chardev *cortex_m_console_uart(unsigned index);

/* Connect the first -serial, once the board has asked for its UARTs. */
void cortex_m_console_start(void);

/* It blocks the emulator if need be, and so takes no time of the guest's. */
void cortex_m_console_write(const uint8_t *bytes, size_t length);

/* Add a byte of input.  Return false if there is no room for it yet. */
bool cortex_m_console_type(uint8_t byte);

/* The next byte of input, or -1. */
int cortex_m_console_read(ConsoleReader reader);

void cortex_m_console_notify(ConsoleEvent event, Notifier *notifier);

#endif
