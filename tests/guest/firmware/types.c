/* SPDX-License-Identifier: MIT */
/*
 * Declarations for test_types.py. This is never run. It is compiled twice: with
 * SECOND, it is the unit that completes struct task.
 */
#include <stdint.h>

typedef struct task *task_handle;
typedef void *queue_handle;
typedef queue_handle semaphore_handle;

void keep(const volatile void *object);
void dropped(void);

#define KEEP(object) __asm__ volatile("" : : "r"(&(object)) : "memory")

#ifdef SECOND

struct item {
    struct item *next;
    int8_t rank;
};

enum state {
    READY,
    WAITING = 200,
    BROKEN = -3
};

/* The offsets are those of the ARM ABI. */
typedef struct task {
    uint32_t *top;        /* 0 */
    struct item items[2]; /* 4 */
    union {               /* 20 */
        uint16_t half;
        struct {
            uint8_t low, high;
        };
    };
    char name[10];                          /* 22 */
    int32_t grid[2][3];                     /* 32 */
    uint32_t odd : 3, rest : 5, whole : 16; /* 56 */
    enum state state __attribute__((aligned(4)));
} task_t;

task_t tasks[3];
static uint16_t twin;

void keep(const volatile void *object)
{
    KEEP(object);
    KEEP(tasks);
    KEEP(twin);
}

#else

struct task *volatile current;
static volatile struct {
    uint32_t flags;
    struct {
        task_handle running;
    } cpus[2];
} kernel;
struct {
    uint8_t buffer[100000];
    semaphore_handle locks[2];
    void *other;
} app;
queue_handle many[1000];
uint32_t twin[2];

static inline __attribute__((always_inline)) void marked(void)
{
    __asm__ volatile("svc 0x5a");
}

task_handle dropped_handle;

void dropped(void)
{
    KEEP(dropped_handle);
    marked();
}

int main(void)
{
    static queue_handle local;

    marked();
    keep(&current);
    KEEP(kernel);
    KEEP(app);
    KEEP(many);
    KEEP(twin);
    KEEP(local);
    marked();
    return 0;
}

#endif
