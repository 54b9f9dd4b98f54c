/* SPDX-License-Identifier: MIT */
/*
 * Thread-local variables. A task's copy is on the heap, and its thread pointer
 * is one alignment before the variables, as ELF's variant I has it. A handler
 * sees those of the task that it interrupted.
 */
#include "libc.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* From the linker script. All but the first are numbers. */
extern const char mk_tls_image[], mk_tls_image_bytes[], mk_tls_bytes[],
    mk_tls_alignment[];

struct mk_destructor {
    struct mk_destructor *next;
    void (*destroy)(void *object);
    void *object;
};

int __cxa_thread_atexit(void (*destroy)(void *), void *object, void *library);

static void *new_thread_block(void)
{
    size_t gap = (size_t)mk_tls_alignment;
    char *block = memalign(gap, gap + (size_t)mk_tls_bytes);

    if (block) {
        memset(block + gap, 0, (size_t)mk_tls_bytes);
        memcpy(block + gap, mk_tls_image, (size_t)mk_tls_image_bytes);
    }
    return block;
}

/* Takes each off the list before it runs, so that none runs twice. */
static void drop_destructors(struct mk_libc_task *state, bool run)
{
    while (state->destructors) {
        MK_SchedulerLock();

        struct mk_destructor first = *state->destructors;

        free(state->destructors);
        state->destructors = first.next;
        MK_SchedulerUnlock();
        if (run) {
            first.destroy(first.object);
        }
    }
}

static bool keep_thread_locals(enum mk_libc_event event, MK_TASK *task)
{
    if (!task || !task->t_Libc) {
        return true;
    }

    struct mk_libc_task *state = mk_libc_of(task->t_Libc);

    if (event == MK_LIBC_BOOT || event == MK_LIBC_CREATE) {
        state->thread_pointer = new_thread_block();
        return state->thread_pointer;
    }
    drop_destructors(state, event == MK_LIBC_EXIT);
    if (event == MK_LIBC_RELEASE) {
        free(state->thread_pointer);
    }
    return true;
}

MK_LIBC_HOOK(1, keep_thread_locals);

_Static_assert(offsetof(struct mk_libc_task, thread_pointer) + 4 ==
                   offsetof(struct mk_libc_task, reent),
               "the thread pointer has moved");

#ifdef MK_PORT_READ_TP
void *MK_PORT_READ_TP(void);

MK_LIBC_API __attribute__((naked)) void *MK_PORT_READ_TP(void)
{
    MK_NEEDS(keep_thread_locals);
    MK_PORT_RETURN_WORD_BEFORE(_impure_ptr);
}
#endif

/* C++ calls this once it has constructed a thread_local object. */
MK_LIBC_API int __cxa_thread_atexit(void (*destroy)(void *), void *object,
                                    void *library)
{
    struct mk_libc_task *state = mk_libc_of(_impure_ptr);

    (void)library;
    MK_SchedulerLock();

    struct mk_destructor *entry = malloc(sizeof *entry);

    if (entry) {
        *entry = (struct mk_destructor){ state->destructors, destroy, object };
        state->destructors = entry;
    }
    MK_SchedulerUnlock();
    return entry ? 0 : -1;
}
