/* SPDX-License-Identifier: MIT */
/* Formatted output to any place. */
#ifndef MK_PRINT_H
#define MK_PRINT_H

#include <stdarg.h>

/* Embedded in whatever `put` needs. */
typedef struct mk_sink {
    void (*put)(struct mk_sink *sink, char c);
} mk_sink;

/* The formats are those of MK_Printf(). */
__attribute__((format(printf, 2, 0))) void
mk_print(mk_sink *sink, const char *format, va_list arguments);

#endif
