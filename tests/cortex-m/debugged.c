/* SPDX-License-Identifier: MIT */
/*
 * Firmware for test_debug.py. GDB chooses what it does, by setting `choice` at
 * main(). Its kernel switches without an exception, and none knows it.
 */
#include "firmware.h"

#define CALLED __attribute__((noipa))
#define NOWHERE 0xF0000000

enum {
    LOOP,
    WILD_STORE,
    WILD_STACK,
    FAULT_IN_HANDLER,
    ASSERTION,
    TASKS
};

static volatile int choice, sink;

#define TEN(x) x, x, x, x, x, x, x, x, x, x

void unused(void);
void unused(void)
{
    volatile int frame[100];

    TEN(TEN(frame[sink % 100] = 0));
    sink = frame[1];
}

static CALLED void store(uint32_t address)
{
    REGISTER(address) = 1; /* stores */
    sink++;
}

static CALLED void push_nowhere(void)
{
    __asm__ volatile("mov sp, %0\n push {r0}" ::"r"(NOWHERE)); /* pushes */
}

static CALLED void fail(void)
{
    __asm__ volatile("cpsid i");
    for (;;) {
    }
}

static CALLED void work(void)
{
    spin(1000);
    sink++;
}

void SysTick_Handler(void)
{
    if (choice == FAULT_IN_HANDLER) {
        store(NOWHERE);
    }
    sink++;
}

static struct task {
    uint32_t *sp;
    const char *name;
} first = { .name = "first" }, second = { .name = "second" };

struct task *volatile running;

/* It has no debug information on its frame, as is usual. */
void swap(struct task *from, struct task *to);
__asm__(".text\n .thumb_func\n swap:\n"
        "push {r4-r11, lr}\n str sp, [r0]\n ldr sp, [r1]\n pop {r4-r11, pc}");

/* What it leaves on the stack is gone before the switch. */
static CALLED struct task *choose(struct task *next)
{
    struct task *volatile last = running;

    running = next;
    work();
    return last;
}

static CALLED void yield_to(struct task *next)
{
#ifdef POINTER_LAST
    struct task *self = next == &first ? &second : &first;

    swap(self, next);
    choose(self);
#else
    swap(choose(next), next);
#endif
}

static CALLED void second_task(void)
{
    choose(&second);
    for (;;) {
        yield_to(&first); /* second yields */
    }
}

static CALLED void first_task(int token)
{
    static uint32_t stack[128];

    stack[127] = (uint32_t)second_task;
    second.sp = &stack[127 - 8];
    choose(&first);
    for (;;) {
        yield_to(&second); /* first yields */
        sink = token;
    }
}

int main(void)
{
    start_systick(10000);
    if (choice == WILD_STORE) {
        store(NOWHERE);
    } else if (choice == WILD_STACK) {
        push_nowhere();
    } else if (choice == ASSERTION) {
        fail(); /* fails */
    } else if (choice == TASKS) {
        first_task(1234);
    }
    for (;;) {
        work(); /* works */
    }
}
