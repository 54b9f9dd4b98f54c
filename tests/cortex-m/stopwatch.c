/* SPDX-License-Identifier: MIT */
/* Calls each function of `rows`, and prints the cycles that it returns. */
#include "semihosting.h"

extern uint32_t (*const rows[])(void);

int main(void)
{
    /* SysTick is the one counter that every core has. */
    SYST_RVR = 0xFFFFFF;
    SYST_CSR = 5;
    NVIC_ISER = 0xF;
    for (uint32_t (*const *row)(void) = rows; *row; row++) {
        uint32_t cycles = (*row)() & 0xFFFFFF;

        for (int shift = 20; shift >= 0; shift -= 4) {
            semihost(SYS_WRITEC, &"0123456789abcdef"[cycles >> shift & 15]);
        }
        semihost(SYS_WRITEC, "\n");
    }
    semihost_exit(0);
}
