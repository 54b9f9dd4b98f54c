/* SPDX-License-Identifier: MIT */
/* Tells the application's code from the kernel's and the libraries'. */
#ifndef APPLICATION_H
#define APPLICATION_H

#include "../kernels/kernels.h"

/*
 * Of struct code_range, merged: the application's functions, wherever they were
 * inlined, with all that was inlined in them. From now on symbols_location()
 * gives the application's line too.
 */
GArray *application_find_code(const struct firmware *firmware);

#endif
