/* SPDX-License-Identifier: MIT */
/* Reading recordings: CTF directories, and raw captures of reports. */
#ifndef READER_H
#define READER_H

#include "snapshot.h"

/* The files of a directory. CTF readers pass over a hidden one. */
#define RECORDING_METADATA "metadata"
#define RECORDING_PROFILE ".profile"
#define RECORDING_STREAMS 2
extern const char *const recording_streams[RECORDING_STREAMS];

/*
 * Fills in `usage` and sets `board`, or fails if there is no packet. Each
 * packet then goes to `handler` too, unless that is NULL. The path "-" is
 * standard input.
 */
void recording_read(const char *path, struct usage *usage,
                    packet_handler *handler, void *data);

/*
 * A directory, a stream, or a file with a whole packet near its start. With
 * `even_spoilt`, also a capture whose damage has a known cause.
 */
bool recording_is_one(const char *path, bool even_spoilt);

/* A path that can be read twice: that of a copy, for "-" or a pipe. */
char *recording_keep(const char *path);

#endif
