/* SPDX-License-Identifier: MIT */
/* Reading recordings: CTF directories, and raw captures of UART 1. */
#ifndef READER_H
#define READER_H

#include "snapshot.h"

/* The files of a directory. CTF readers pass over a hidden one. */
#define RECORDING_METADATA "metadata"
#define RECORDING_PLACES ".places"
#define RECORDING_STREAMS 2
extern const char *const recording_streams[RECORDING_STREAMS];

/*
 * Fills in `usage`, or fails if there is no packet. Each packet then goes to
 * `handler` too, unless that is NULL.
 */
void recording_read(const char *path, struct usage *usage,
                    packet_handler *handler, void *data);

/* Fails if a recording that was read has no snapshot. */
void recording_need_snapshot(const char *path, const struct usage *usage);

/* Both, and says what was lost. A run that failed need have no snapshot. */
void recording_read_usage(const char *path, struct usage *usage);

#endif
