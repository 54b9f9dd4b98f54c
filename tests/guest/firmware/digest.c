/* SPDX-License-Identifier: MIT */
/* Hashes console input up to a zero byte, and the time at which each came. */
#include "chip.h"

int main(void)
{
    uint32_t bytes = 0;
    uint32_t times = 0;

    /* A level interrupt at 16 bytes or at the time-out, only to wake us. */
    UFCON = 0x31;
    UCON = 0x185;
    INTMSK = INT_RECEIVE0 | INT_TIMER0;
    /* While recording, QEMU hands over input only when a timer is due. */
    TMDATA = 0xffff;
    TMCON = 3;
    for (;;) {
        while (!(UTRSTAT & 1)) {
            SRCPND = INT_RECEIVE0 | INT_TIMER0;
            wait_for_interrupt();
        }
        uint32_t byte = URXH;
        if (!byte) {
            break;
        }
        bytes = bytes * 33 + byte;
        times = times * 33 + TMCNT;
    }
    print_value("bytes", bytes);
    print_value("times", times);
    return 0;
}
