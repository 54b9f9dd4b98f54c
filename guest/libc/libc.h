/* SPDX-License-Identifier: MIT */
/*
 * The run time of C and C++: newlib's system calls, its state for each task,
 * and the functions that must work differently under a kernel.
 *
 * It may touch newlib's state and the heap, and no handler may call it. Debian
 * builds newlib with no locks, and a task may be suspended or deleted at any
 * instruction. So what tasks share changes only with the scheduler locked, and
 * what the library allocates for a task is on record before that lock ends.
 *
 * Every object here is linked ahead of the libraries, to take the place of
 * their functions. The linker then drops what the application does not use.
 */
#ifndef MK_LIBC_H
#define MK_LIBC_H

#include <reent.h>
#include <stdio.h>

#include "../drivers/drivers.h"

/*
 * A definition that the libraries or the compiler's own calls use. It is weak
 * so that an application may have its own, and link-time optimisation, which
 * does not see those calls, must keep it.
 */
#define MK_LIBC_API __attribute__((weak, used))

/*
 * Puts a function in mk_libc_hooks, at the place that the digit `order` says.
 * It stays there only if something that the application uses has MK_NEEDS().
 */
#define MK_LIBC_HOOK(order, function)         \
    mk_libc_hook *const mk_##function##_entry \
        __attribute__((used, section(".mk.libc_hooks." #order))) = function

/* A reference that takes no instruction. */
#define MK_NEEDS(function) \
    __asm__(".reloc ., BFD_RELOC_NONE, mk_" #function "_entry")

struct mk_line;
struct mk_destructor;

/*
 * What the libraries keep for a task. t_Libc and _impure_ptr point to `reent`.
 */
struct mk_libc_task {
    struct mk_line *lines[2];          /* of stdout and stderr, or NULL */
    struct mk_destructor *destructors; /* of its thread_local objects */
    void *exception_globals[3];        /* libstdc++'s __cxa_eh_globals */
    void *big_numbers;                 /* a list of newlib's own blocks */
    void *thread_pointer;              /* for its thread-local variables */
    struct _reent reent;
};

static inline struct mk_libc_task *mk_libc_of(const void *reent)
{
    return MK_CONTAINER(reent, struct mk_libc_task, reent);
}

/*
 * Whether the library is newlib-nano. That is known only at run time, because
 * a build may give nano.specs to the linker alone.
 */
bool mk_libc_is_nano(void);

/*
 * A stream, for its fields from _cookie to _offset. In newlib-nano they lie one
 * word further on.
 */
static inline FILE *mk_stream_tail(FILE *stream)
{
#ifdef _REENT_SMALL
    return stream;
#else
    return (FILE *)((char *)stream + (mk_libc_is_nano() ? sizeof(void *) : 0));
#endif
}

/* Output to the console, a line at a time. `fd` is 1 or 2. */

int mk_lines_write(int fd, const char *text, size_t bytes);

/* Sends the calling task's unfinished line. */
void mk_lines_flush(int fd);

/* Whether an unfinished line goes out by itself, as on stderr. */
void mk_lines_set_unbuffered(int fd, bool unbuffered);

/* The system calls that this layer makes itself. */

MK_WEAK int _write(int fd, const void *data, size_t bytes);

/* The same as _write(), unless the application has its own. */
int mk_write_console(int fd, const void *data, size_t bytes);

/* From the linker script. */
extern char mk_heap_start[], mk_heap_end[];

#endif
