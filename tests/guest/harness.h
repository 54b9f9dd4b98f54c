/* SPDX-License-Identifier: MIT */
/*
 * Many cases in one program. The host puts a struct setting in RAM, and the
 * case that it names runs in a task called "case". It passes by returning.
 * With no name the program lists its cases.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <irtos/irtos.h>
#include <string.h>

struct setting {
    uint64_t tick_us;
    uint64_t parameter;
    char name[64];
};

#define SETTING (*(const struct setting *)0x08000100)

struct test_case {
    const char *name;
    void (*run)(void);
    bool hosted;
};

#define DEFINE_CASE(name, hosted)                                          \
    static void name(void);                                                \
    static const struct test_case name##_case                              \
        __attribute__((used, section("cases"))) = { #name, name, hosted }; \
    static void name(void)

/* One that checks itself, and one that the host gives a parameter or judges. */
#define CASE(name) DEFINE_CASE(name, false)
#define HOSTED_CASE(name) DEFINE_CASE(name, true)

/* Sets the idle hook before the start, if that case is the one to run. */
#define IDLE_HOOK(case_name, hook, stack_bytes)                         \
    static __attribute__((constructor)) void case_name##_set_hook(void) \
    {                                                                   \
        static MK_STACK(stack, stack_bytes);                            \
        if (strcmp(SETTING.name, #case_name) == 0) {                    \
            OK(MK_SetIdleHook(hook, stack, sizeof stack));              \
        }                                                               \
    }

#define CASE_PRIORITY 100

/* At -icount shift=3 and 12.5 MHz. */
#define INSTRUCTIONS_PER_COUNT 10

#define EXPECT_NEAR(value, wanted, tolerance) \
    expect_near(value, wanted, tolerance, #value, __LINE__)
#define EXPECT(value, wanted) EXPECT_NEAR(value, wanted, 0)
#define OK(call) EXPECT(call, MK_OK)

void expect_near(int64_t value, int64_t wanted, int64_t tolerance,
                 const char *text, int line);

/* Runs exactly 5 instructions more than asked. */
void spin(uint32_t instructions);

/* The same with a few more instructions, and much quicker to emulate. */
void spin_long(uint32_t instructions);
void spin_tenths_of_a_tick(uint32_t tenths);

/* Makes a FIFO task. Its argument is its name. */
MK_TASK *spawn(const char *name, void (*entry)(void *), unsigned priority);
MK_TASK *spawn_sliced(const char *name, void (*entry)(void *),
                      unsigned priority, uint32_t slice_ticks);

/* A task that never waits. */
void hog(void *unused);

/* A log of letters. `note_name` is also a task that notes its first letter. */
void note(char letter);
void note_name(void *name);
void expect_notes(const char *letters);

/*
 * Sources that software raises: external interrupts 0 to 2, whose idle pins are
 * made their active level. MK_IrqEnable() on one runs its handler once.
 */
MK_IRQ *soft_irq(const char *name, unsigned priority, void (*handler)(void *));

/* Timer 2, in counts of 80 ns, until it is stopped. A priority of -1 is FIQ. */
MK_IRQ *timer_irq(int priority, void (*handler)(void *));
void timer_start(uint32_t period_counts);
void timer_stop(void);

/* The row of that name in a new snapshot, whose sum is checked. */
extern MK_SNAPSHOT last_snapshot;
MK_USAGE usage_of(const char *name);

/* Seeded by the parameter. */
uint32_t random_below(uint32_t limit);

#endif
