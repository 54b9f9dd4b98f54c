/* SPDX-License-Identifier: MIT */
/* A struct _reent for each task, which gives it its own errno and more. */
#include "libc.h"

#include <stdlib.h>
#include <string.h>

/* Only newlib-nano's malloc() has this. */
extern MK_WEAK char __malloc_free_list[];

static mk_libc_hook create_reent, free_reent;

MK_LIBC_HOOK(0, create_reent);
MK_LIBC_HOOK(9, free_reent);

/* Any use of _impure_ptr keeps this, and this keeps the two hooks. */
static struct {
    mk_libc_hook *const *hooks[2];
    struct mk_libc_task state;
} main_libc = {
    { &mk_create_reent_entry, &mk_free_reent_entry },
    { .reent = _REENT_INIT(main_libc.state.reent) },
};

MK_LIBC_API struct _reent *_impure_ptr = &main_libc.state.reent;

/* newlib has this beside _impure_ptr, under one name or the other. */
#ifdef _REENT_CLEANUP
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
MK_LIBC_API struct _reent _impure_data = _REENT_INIT(_impure_data);
#pragma GCC diagnostic pop
#else
MK_LIBC_API struct _reent *const _global_impure_ptr = &main_libc.state.reent;
#endif

bool mk_libc_is_nano(void)
{
    return __malloc_free_list;
}

static bool create_reent(enum mk_libc_event event, MK_TASK *task)
{
    if (event == MK_LIBC_BOOT) {
        mk_cpu.libc_slot = (void **)&_impure_ptr;
        task->t_Libc = _impure_ptr;
    } else if (event == MK_LIBC_CREATE) {
        struct mk_libc_task *state = calloc(1, sizeof *state);

        if (!state) {
            return false;
        }
        _REENT_INIT_PTR(&state->reent);
        task->t_Libc = &state->reent;
#ifdef _REENT_SMALL
        /* Now, and not in the middle of a printf() that may never finish. */
        state->reent._mp = calloc(1, sizeof *state->reent._mp);
        return state->reent._mp;
#endif
    }
    return true;
}

/*
 * Takes the place of _reclaim_reent(), which follows lists that a deleted task
 * may have left half changed.
 */
static void free_parts(struct mk_libc_task *state)
{
    struct _reent *reent = &state->reent;

    while (state->big_numbers) {
        void **block = state->big_numbers;

        state->big_numbers = *block;
        free(block);
    }
    if (!mk_libc_is_nano()) {
        free(reent->_cvtbuf);
        free(reent->_sig_func);
        return;
    }

    /* After its streams, whatever nano's points to on the heap is its own. */
    for (char **word = (char **)&reent->_stderr + 1;
         word < (char **)(reent + 1); word++) {
        if (*word >= mk_heap_start && *word < mk_heap_end) {
            free(*word);
        }
    }
}

static bool free_reent(enum mk_libc_event event, MK_TASK *task)
{
    if (event == MK_LIBC_RELEASE && task->t_Libc) {
        struct mk_libc_task *state = mk_libc_of(task->t_Libc);

        if (_impure_ptr == task->t_Libc) {
            _impure_ptr = mk_idle.t_Libc;
        }
        task->t_Libc = NULL;
        free_parts(state);
        free(state);
    }
    return true;
}

MK_LIBC_API void *calloc(size_t count, size_t bytes)
{
    size_t total;
    void *block = _malloc_r(
        _impure_ptr,
        __builtin_mul_overflow(count, bytes, &total) ? SIZE_MAX : total);

    return block ? memset(block, 0, total) : NULL;
}

/* Whether these are the sizes of newlib's table of big numbers, or of one. */
static bool is_big_number(size_t count, size_t bytes)
{
    size_t digit_bytes = bytes - offsetof(struct _Bigint, _x);

    return (count == sizeof(void *) && bytes == _Kmax + 1) ||
           (count == 1 && bytes >= sizeof(struct _Bigint) &&
            !(digit_bytes & (digit_bytes - 1)));
}

/*
 * To convert floating point, newlib gets big numbers from here and keeps them
 * for the task's later calls. It never frees one, and forgets those that a
 * deleted task was using, so they go on a list of our own.
 */
MK_LIBC_API void *_calloc_r(struct _reent *reent, size_t count, size_t bytes)
{
    (void)reent;
    if (!is_big_number(count, bytes)) {
        return calloc(count, bytes);
    }

    struct mk_libc_task *state = mk_libc_of(_impure_ptr);

    MK_SchedulerLock();

    void **block = calloc(1, sizeof *block + count * bytes);

    if (block) {
        *block = state->big_numbers;
        state->big_numbers = block;
    }
    MK_SchedulerUnlock();
    return block ? block + 1 : NULL;
}
