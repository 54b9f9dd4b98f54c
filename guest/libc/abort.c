/* SPDX-License-Identifier: MIT */
/* A failure in the library ends the run as a fault, with its cause. */
#include <assert.h>
#include <stdlib.h>

#include "libc.h"

MK_LIBC_API void abort(void)
{
    mk_fault(MK_CALLER(), "abort()");
}

MK_LIBC_API void __assert_func(const char *file, int line, const char *function,
                               const char *condition)
{
    (void)function;
    mk_fault(MK_CALLER(), "assertion failed: %s (%s:%u)", condition, file,
             (unsigned)line);
}
