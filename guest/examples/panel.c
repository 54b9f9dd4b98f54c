/* SPDX-License-Identifier: MIT */
/*
 * A front panel that uses every driver, with a shell on the console.
 *
 * Timer 2 blinks LED 0. Switch 0 counts a press and toggles LED 1, and switch 1
 * saves the settings. Pin F0 counts rising edges. LED 2 is lit while the flash
 * is busy. Type "help" in:
 *
 *     irtos run panel.elf --flash panel.flash
 *
 * The shell does not echo, so turn on local echo in a serial terminal.
 */
#include <irtos/irtos.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SETTINGS_MAGIC 0x314C4E50 /* "PNL1" */
#define MAX_WORDS 3
#define MAX_ROWS 16

enum {
    BLINK_LED,
    PRESS_LED,
    FLASH_LED
};

/* The magic is last, so a write that is cut short leaves no valid copy. */
struct settings {
    uint32_t blink_ms;
    uint32_t presses;
    uint32_t magic;
};

static MK_TASK shell_task, saver_task;
static MK_STACK(shell_stack, 4096);
static MK_STACK(saver_stack, 4096);
static MK_SEMAPHORE save_wanted;
static MK_MUTEX saving;
static MK_IRQ pulse_irq;

static volatile struct settings settings = { 500, 0, SETTINGS_MAGIC };
static volatile uint32_t pulses;

/* The handlers. Whatever must wait is left to a task. */

static void on_timer(void *unused)
{
    (void)unused;
    MK_LedToggle(BLINK_LED);
}

static void on_count_switch(void *unused)
{
    (void)unused;
    settings.presses++;
    MK_LedToggle(PRESS_LED);
}

static void on_save_switch(void *unused)
{
    (void)unused;
    MK_SemaphorePut(&save_wanted);
}

static void on_pulse(void *unused)
{
    (void)unused;
    pulses++;
}

/*
 * The settings are in the last block of each part, far from a boot image. One
 * copy is whole before the other is erased, so a power cut leaves one.
 */

static const MK_FLASH_PART parts[] = { MK_FLASH_AMD, MK_FLASH_INTEL };

static MK_FLASH_BLOCK last_block(MK_FLASH_PART part)
{
    MK_FLASH_BLOCK block = { 0 };

    MK_FlashBlockAt(part, MK_FlashBytes(part) - 1, &block);
    return block;
}

static void load_settings(void)
{
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        struct settings copy;

        if (MK_FlashRead(parts[i], last_block(parts[i]).offset, &copy,
                         sizeof copy) == MK_OK &&
            copy.magic == SETTINGS_MAGIC) {
            settings = copy;
            return;
        }
    }
}

static MK_STATUS save_settings(void)
{
    MK_STATUS status = MK_OK;

    MK_MutexLock(&saving, MK_FOREVER);
    MK_LedSet(FLASH_LED, true);

    struct settings copy = settings;

    for (size_t i = 0; status == MK_OK && i < sizeof parts / sizeof *parts;
         i++) {
        MK_FLASH_BLOCK block = last_block(parts[i]);

        status = MK_FlashErase(parts[i], block.offset, block.bytes);
        if (status == MK_OK) {
            status = MK_FlashWrite(parts[i], block.offset, &copy, sizeof copy);
        }
    }
    MK_LedSet(FLASH_LED, false);
    MK_MutexUnlock(&saving);
    return status;
}

static void saver(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&save_wanted, MK_FOREVER) == MK_OK) {
        printf("saved by switch 1: %s\n", MK_StatusName(save_settings()));
    }
}

/* The commands. An argument that was not typed is "". */

static bool parse_number(const char *text, uint32_t limit, uint32_t *number)
{
    char *end;

    *number = strtoul(text, &end, 10);
    return end != text && !*end && *number <= limit;
}

static MK_STATUS show_usage(const char *const *arguments)
{
    static MK_USAGE rows[MAX_ROWS];
    MK_SNAPSHOT snapshot;
    MK_STATUS status = MK_UsageSnapshot(&snapshot, rows, MAX_ROWS);

    (void)arguments;
    if (status != MK_OK) {
        return status;
    }
    printf("%-10s %12s %8s\n", "context", "ms", "share");
    for (size_t i = 0; i < snapshot.contexts; i++) {
        printf("%-10s %12.3f %7.3f%%\n", rows[i].name,
               (double)MK_CountsToNs(rows[i].counts) / 1e6,
               100.0 * (double)rows[i].counts /
                   (double)snapshot.elapsed_counts);
    }
    return MK_OK;
}

static MK_STATUS show_status(const char *const *arguments)
{
    (void)arguments;
    printf("blink %lu ms, presses %lu, pulses %lu, leds %d%d%d, "
           "switches %d%d\n",
           (unsigned long)settings.blink_ms, (unsigned long)settings.presses,
           (unsigned long)pulses, MK_LedIsLit(0), MK_LedIsLit(1),
           MK_LedIsLit(2), MK_SwitchIsPressed(0), MK_SwitchIsPressed(1));
    return MK_OK;
}

static MK_STATUS start_blinking(uint32_t ms)
{
    if (ms) {
        return MK_Timer2StartPeriodic(ms * 1000);
    }
    MK_Timer2Stop();
    return MK_LedSet(BLINK_LED, false);
}

static MK_STATUS blink(const char *const *arguments)
{
    uint32_t ms;

    if (!parse_number(arguments[0], 10000, &ms)) {
        return MK_ERR_ARGUMENT;
    }
    settings.blink_ms = ms;
    return start_blinking(ms);
}

static MK_STATUS wink(const char *const *arguments)
{
    uint32_t ms;

    if (!parse_number(arguments[0], 10000, &ms) || !ms) {
        return MK_ERR_ARGUMENT;
    }
    settings.blink_ms = 0;
    MK_Timer2Stop();
    MK_LedSet(BLINK_LED, true);
    return MK_Timer2StartOnce(ms * 1000);
}

static MK_STATUS use_pin(const char *const *arguments)
{
    const char *name = arguments[0];
    uint32_t number, level;

    if (!*name || !parse_number(name + 1, 7, &number)) {
        return MK_ERR_ARGUMENT;
    }

    unsigned pin = MK_PIN(*name, number);

    if (*arguments[1]) {
        return parse_number(arguments[1], 1, &level) ? MK_GpioOutput(pin, level)
                                                     : MK_ERR_ARGUMENT;
    }
    if (MK_GpioRead(pin) < 0) {
        return MK_ERR_ARGUMENT;
    }
    printf("%s is %d\n", name, MK_GpioRead(pin));
    return MK_OK;
}

static MK_STATUS save(const char *const *arguments)
{
    (void)arguments;
    return save_settings();
}

static MK_STATUS leave(const char *const *arguments)
{
    (void)arguments;

    /* A save that is under way ends first. */
    MK_MutexLock(&saving, MK_FOREVER);
    exit(0);
}

static const struct command {
    const char *name, *arguments, *meaning;
    MK_STATUS (*run)(const char *const *arguments);
} commands[] = {
    { "usage", "", "Show where the CPU time went", show_usage },
    { "status", "", "Show the settings, LEDs and switches", show_status },
    { "blink", "MS", "Toggle LED 0 every 1 to 10000 ms; 0 stops", blink },
    { "wink", "MS", "Light LED 0 once, for 1 to 10000 ms", wink },
    { "pin", "A0 [0|1]", "Read a pin from A0 to F7, or drive it", use_pin },
    { "save", "", "Keep the settings in flash", save },
    { "exit", "", "End the run", leave },
    { 0 },
};

/* The shell. */

static void explain(const struct command *command)
{
    printf("%-6s %-9s %s\n", command->name, command->arguments,
           command->meaning);
}

static void obey(const char *const *words)
{
    for (const struct command *command = commands; command->name; command++) {
        if (strcmp(words[0], command->name) == 0) {
            MK_STATUS status = command->run(words + 1);

            if (status == MK_ERR_ARGUMENT) {
                explain(command);
            } else if (status != MK_OK) {
                printf("%s failed: %s\n", words[0], MK_StatusName(status));
            }
            return;
        }
    }
    if (strcmp(words[0], "help") != 0) {
        printf("There is no command '%s'. These are the commands:\n", words[0]);
    }
    for (const struct command *command = commands; command->name; command++) {
        explain(command);
    }
}

/* A line ends with CR or LF. False if it does not fit. */
static bool read_line(char *line, size_t size)
{
    size_t length = 0;

    for (int c; (c = getchar()) != '\r' && c != '\n' && c != EOF; length++) {
        if (length < size) {
            line[length] = (char)c;
        }
    }
    line[length < size ? length : 0] = '\0';
    return length < size;
}

static void shell(void *unused)
{
    (void)unused;
    printf("Type help for the commands.\n");
    for (;;) {
        const char *words[MAX_WORDS];
        char line[80], *rest;

        if (!read_line(line, sizeof line)) {
            printf("That line is too long.\n");
        }
        for (size_t i = 0; i < MAX_WORDS; i++) {
            const char *word = strtok_r(i ? NULL : line, " \t", &rest);

            words[i] = word ? word : "";
        }
        if (*words[0]) {
            obey(words);
        }
    }
}

int main(void)
{
    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    load_settings();

    MK_SemaphoreCreate(&save_wanted, "save", 0, 1);
    MK_MutexCreate(&saving, "saving", MK_INHERIT);
    MK_TaskCreate(&saver_task, "saver", saver, NULL, saver_stack,
                  sizeof saver_stack, 10, MK_FIFO);
    MK_TaskCreate(&shell_task, "shell", shell, NULL, shell_stack,
                  sizeof shell_stack, 20, MK_FIFO);
    MK_MonitorStart(500, 5);

    MK_GpioAttach(&pulse_irq, "pulse", MK_PIN('F', 0), MK_GPIO_RISING, 0,
                  on_pulse, NULL);
    MK_SwitchAttach(0, 2, on_count_switch, NULL);
    MK_SwitchAttach(1, 2, on_save_switch, NULL);
    MK_Timer2Attach("blink", 1, on_timer, NULL);
    start_blinking(settings.blink_ms);
    MK_Start();
}
