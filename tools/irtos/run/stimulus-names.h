/* SPDX-License-Identifier: MIT */
/* What the names in a stimulus file mean in a program. */
#ifndef STIMULUS_NAMES_H
#define STIMULUS_NAMES_H

#include "program.h"
#include "stimulus.h"

struct stimulus_names stimulus_names_of(const struct program *program);

#endif
