/* SPDX-License-Identifier: MIT */
/* The files that were installed with irtos. */
#ifndef INSTALLED_H
#define INSTALLED_H

/* The full path of an installed file, such as "libexec/irtos/observer.so". */
char *installed_path(const char *relative);

/* The text of a file in share/irtos, which is never freed. */
const char *installed_text(const char *name);

#endif
