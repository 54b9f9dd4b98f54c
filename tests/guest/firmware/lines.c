/* SPDX-License-Identifier: MIT */
/*
 * Firmware that runs from flash at address 0, for any compiler. Its tasks
 * `first` and `second` run 300,000 and 100,000 instructions, and then it traps.
 * The linker discards unused(), and leaves its debug information over the rest.
 */
struct task {
    int padding[40]; /* so that an offset takes two bytes of LEB128 */
    union {
        const char *name;
        int number;
    };
};

static const struct task first = { .name = "first" };
static const struct task second = { .name = "second" };

struct {
    int other;
    struct {
        int other[3];
        const struct task *volatile current;
    } rlist;
} ch0;

volatile int sink;

static inline __attribute__((always_inline)) void count(void)
{
    sink++;
}

#define TEN(x) x, x, x, x, x, x, x, x, x, x

void unused(void);
void unused(void)
{
    volatile int frame[100];

    TEN(TEN(count()));
    frame[sink] = 0;
    sink = frame[1];
}

static inline __attribute__((always_inline)) void trap(void)
{
    __asm__ volatile(".inst 0xe7f000f0");
}

static __attribute__((noinline)) void run(const struct task *task, int rounds)
{
    ch0.rlist.current = task;
    __asm__ volatile("1: subs %0, %0, #1; bne 1b" : "+r"(rounds) : : "cc");
}

static __attribute__((noinline)) void inner(void)
{
    count();
    trap(); /* inlined */
    count();
}

static __attribute__((noinline)) void outer(void)
{
    inner(); /* called */
    count();
}

int main(void)
{
    run(&first, 150000);
    run(&second, 50000);
    outer(); /* begun */
    return sink;
}

void vectors(void);
__attribute__((naked, section(".start"))) void vectors(void)
{
    __asm__("b 1f; b .; 1: mov sp, #0x08100000; bl main"); /* stuck */
}
