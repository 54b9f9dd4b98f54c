/* SPDX-License-Identifier: MIT */
/* What an application adds to the trace. */
#ifndef IRTOS_TRACE_H
#define IRTOS_TRACE_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * Puts a mark on the running context's lane. Up to 63 bytes of the text are
 * copied. Does nothing unless the kernel was built with MK_TRACE. Anywhere.
 */
void MK_TraceMark(const char *text, uint32_t value);

MK_END_DECLS

#endif
