/* SPDX-License-Identifier: MIT */
/* Choosing a case, and the tools that cases share. */
#include "harness.h"

#include <s3c2800/regs.h>
#include <string.h>

#define TASKS 16
#define ROWS 32

/* QEMU's time goes on the rounds of a loop, and hardly on its length. */
#define LONG_LOOP_INSTRUCTIONS 16

extern const struct test_case __start_cases[], __stop_cases[];

MK_SNAPSHOT last_snapshot;

static char notes[64];
static unsigned note_count;

void expect_near(int64_t value, int64_t wanted, int64_t tolerance,
                 const char *text, int line)
{
    if (value < wanted - tolerance || value > wanted + tolerance) {
        MK_Panic("line %d: %s is %lld, not %lld +- %lld", line, text,
                 (long long)value, (long long)wanted, (long long)tolerance);
    }
}

void spin_long(uint32_t instructions)
{
    uint32_t rest = instructions;

    __asm__ volatile("b 2f\n"
                     "1: .rept %c1 - 2\n nop\n .endr\n"
                     "2: subs %0, %0, %1\n bhs 1b"
                     : "+r"(rest)
                     : "i"(LONG_LOOP_INSTRUCTIONS)
                     : "cc");
    spin(rest + LONG_LOOP_INSTRUCTIONS);
}

void spin_tenths_of_a_tick(uint32_t tenths)
{
    spin_long(MK_CountsPerTick() * tenths);
}

MK_TASK *spawn_sliced(const char *name, void (*entry)(void *),
                      unsigned priority, uint32_t slice_ticks)
{
    static MK_TASK tasks[TASKS];
    static MK_STACK(stacks[TASKS], 4096);
    static unsigned count;
    unsigned i = count++;

    MK_ASSERT(i < TASKS);
    OK(MK_TaskCreate(&tasks[i], name, entry, (void *)name, stacks[i],
                     sizeof stacks[i], priority, slice_ticks));
    return &tasks[i];
}

MK_TASK *spawn(const char *name, void (*entry)(void *), unsigned priority)
{
    return spawn_sliced(name, entry, priority, MK_FIFO);
}

void hog(void *unused)
{
    (void)unused;
    for (;;) {
        __asm__ volatile(".rept %c0 - 1\n nop\n .endr"
                         :
                         : "i"(LONG_LOOP_INSTRUCTIONS));
    }
}

void note(char letter)
{
    uint32_t state = MK_IntDisable();

    MK_ASSERT(note_count < sizeof notes - 1);
    notes[note_count++] = letter;
    notes[note_count] = '\0';
    MK_IntRestore(state);
}

void note_name(void *name)
{
    note(*(const char *)name);
}

void expect_notes(const char *letters)
{
    if (strcmp(notes, letters) != 0) {
        MK_Panic("the order was \"%s\", not \"%s\"", notes, letters);
    }
    note_count = 0;
    notes[0] = '\0';
}

MK_IRQ *soft_irq(const char *name, unsigned priority, void (*handler)(void *))
{
    static MK_IRQ irqs[3];
    static unsigned count;
    unsigned i = count++;

    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) |=
        S3C2800_EXTINTR_VALUE(i, S3C2800_TRIGGER_HIGH);
    OK(MK_IrqAttach(&irqs[i], name, S3C2800_INT_EXT(i), priority,
                    MK_IRQ_LEVEL | MK_IRQ_ONESHOT, handler, (void *)name));
    return &irqs[i];
}

MK_IRQ *timer_irq(int priority, void (*handler)(void *))
{
    static MK_IRQ irq;
    const unsigned source = S3C2800_INT_TIMER(2);

    OK(priority < 0 ? MK_FiqAttach(&irq, "timer", source, 0, handler, "timer")
                    : MK_IrqAttach(&irq, "timer", source, priority, 0, handler,
                                   "timer"));
    MK_IrqEnable(&irq);
    return &irq;
}

void timer_stop(void)
{
    S3C2800_REG(S3C2800_TIMER(2), S3C2800_TMCON) = 0;
}

void timer_start(uint32_t period_counts)
{
    timer_stop();
    S3C2800_REG(S3C2800_TIMER(2), S3C2800_TMDATA) = period_counts - 1;
    S3C2800_REG(S3C2800_TIMER(2), S3C2800_TMCON) =
        S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
}

MK_USAGE usage_of(const char *name)
{
    static MK_USAGE rows[ROWS];
    MK_USAGE found = { 0 };
    uint64_t sum = 0;

    OK(MK_UsageSnapshot(&last_snapshot, rows, ROWS));
    for (size_t i = 0; i < last_snapshot.contexts; i++) {
        sum += rows[i].counts;
        if (strcmp(rows[i].name, name) == 0) {
            found = rows[i];
        }
    }
    EXPECT(sum, last_snapshot.elapsed_counts);
    MK_ASSERT(found.name);
    return found;
}

uint32_t random_below(uint32_t limit)
{
    static uint32_t calls;
    uint32_t x = (++calls + (uint32_t)SETTING.parameter * 0x10001) * 0x9E3779B9;

    x = (x ^ x >> 15) * 0x85EBCA6B;
    return (uint64_t)((x ^ x >> 13) * 0xC2B2AE35) * limit >> 32;
}

static const struct test_case *chosen;

static void run(void *unused)
{
    (void)unused;
    chosen->run();
    MK_Exit(0);
}

int main(void)
{
    for (const struct test_case *c = __start_cases; c < __stop_cases; c++) {
        if (!*SETTING.name && !c->hosted) {
            MK_Printf("%s\n", c->name);
        } else if (strcmp(SETTING.name, c->name) == 0) {
            chosen = c;
        }
    }
    if (!*SETTING.name) {
        return 0;
    }
    MK_ASSERT(chosen);
    OK(MK_Init(&(MK_CONFIG){ .tick_us = SETTING.tick_us }));
    spawn("case", run, CASE_PRIORITY);
    MK_Start();
}
