/* SPDX-License-Identifier: MIT */
/* Output on UART 0 that needs no interrupt, no lock and no C library. */
#ifndef IRTOS_CONSOLE_H
#define IRTOS_CONSOLE_H

#include <stdarg.h>
#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * Prints as printf() does, and sends "\n" as CR LF. It knows every flag and
 * size, but neither floating point nor %n: for %.2f it prints
 * "<%.2f needs printf()>", and goes on.
 *
 * It polls the UART, so the caller is charged for the time on the line, and the
 * output of contexts that preempt each other mixes. Tasks that mind either use
 * the C library's printf(). Anywhere.
 */
__attribute__((format(printf, 1, 2))) void MK_Printf(const char *format, ...);
__attribute__((format(printf, 1, 0))) void MK_VPrintf(const char *format,
                                                      va_list arguments);

MK_END_DECLS

#endif
