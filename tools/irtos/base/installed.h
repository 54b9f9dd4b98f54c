/* SPDX-License-Identifier: MIT */
/* The files that were installed with irtos. */
#ifndef INSTALLED_H
#define INSTALLED_H

/* The full path of one, such as "libexec/irtos/observer.so". */
char *installed_path(const char *relative);

/* The text of such a file in share/irtos. It is kept for good. */
const char *installed_text(const char *name);

#endif
