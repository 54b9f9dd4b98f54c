/* SPDX-License-Identifier: MIT */
/* Verdicts as JUnit XML, which CI servers show. */
#ifndef JUNIT_H
#define JUNIT_H

#include <glib.h>
#include <stdio.h>

void junit_write(FILE *file, const GArray *verdicts, unsigned failures);

#endif
