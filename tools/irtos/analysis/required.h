/* SPDX-License-Identifier: MIT */
/* What a command requires of a recording. */
#ifndef REQUIRED_H
#define REQUIRED_H

#include "usage.h"

/* Fails if a recording that was read has no snapshot. */
void recording_need_snapshot(const char *path, const struct usage *usage);

/* Says what was lost, and requires a snapshot unless the run failed. */
void recording_check_usage(const char *path, const struct usage *usage);

/* Fails if what is lost could fail a check, unless the run has failed. */
void recording_need_whole(const char *path, const struct usage *usage);

#endif
