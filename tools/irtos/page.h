/* SPDX-License-Identifier: MIT */
/* A recording as one HTML file. */
#ifndef PAGE_H
#define PAGE_H

#include "usage.h"

/* Also fills in `usage`. */
void page_write(const char *recording, struct usage *usage, const char *path);

#endif
