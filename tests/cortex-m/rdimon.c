/* SPDX-License-Identifier: MIT */
/*
 * On newlib's semihosting, and unprivileged. It asks for what a guest must not
 * get, in the directory of its test, which has a file called "kept".
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "semihosting.h"

#define CALL(call, ...) semihost(call, (const void *[]){ __VA_ARGS__ })
#define TEXT(text) text, (void *)(sizeof(text) - 1)

void initialise_monitor_handles(void);

/* newlib's exit() calls it, and the start-up files that have it are left out.
 */
void _fini(void); /* NOLINT(bugprone-reserved-identifier) */

void _fini(void) /* NOLINT(bugprone-reserved-identifier) */
{
}

static volatile int ticks;

void SysTick_Handler(void)
{
    ticks++;
}

int main(void)
{
    char text[200] = "";
    uint64_t ns = 0;
    int granted = 0;

    /* A tenth of a second each, at 25 MHz. */
    start_systick(2500000);
    __asm__ volatile("msr control, %0\n isb" : : "r"(1));
    initialise_monitor_handles();
    while (ticks < 25) {
        __asm__ volatile("wfi");
    }
    semihost(SYS_ELAPSED, &ns);
    printf("%d ms, %d cs, %d s\n", (int)(ns / 1000000), (int)clock(),
           (int)time(NULL));

    for (unsigned mode = 0; mode < 12; mode++) {
        granted += CALL(SYS_OPEN, "kept", (void *)mode, (void *)4) != -1;
        granted += CALL(SYS_OPEN, "made", (void *)mode, (void *)4) != -1;
    }
    granted += CALL(SYS_RENAME, TEXT("kept"), TEXT("made")) != -1;
    granted += CALL(SYS_REMOVE, TEXT("kept")) != -1;
    granted += CALL(SYS_SYSTEM, TEXT("touch made")) != -1;
    granted += CALL(SYS_TMPNAM, text, 0, (void *)sizeof text) != -1;
    granted += semihost(0x7777, 0) != -1;
    granted += fopen("kept", "r") || errno != EACCES;

    /* No other handle is one of QEMU's descriptors. */
    for (unsigned handle = 4; handle < 64; handle++) {
        granted += CALL(SYS_WRITE, (void *)handle, TEXT("leak")) != 4;
    }
    CALL(SYS_GET_CMDLINE, text, (void *)sizeof text);
    (void)fprintf(stderr, "%d granted, command '%s'\n", granted, text);
    exit(3);
}
