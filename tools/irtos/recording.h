/* SPDX-License-Identifier: MIT */
/* Recordings: CTF directories, and raw captures of UART 1. */
#ifndef RECORDING_H
#define RECORDING_H

#include "usage.h"

struct recorder;

/* Fails if the directory holds anything, unless it is a recording to replace.
 */
struct recorder *recorder_open(const char *directory, bool replace);

/* Each packet is on its way to the disk before this returns. */
void recorder_add(struct recorder *recorder, const struct packet *packet);

/* Keeps the usage's places in the code, so that no ELF file is needed later. */
void recorder_close(struct recorder *recorder, const struct usage *usage);

/*
 * Fills in `usage`, or fails if there is no packet. Each packet then goes to
 * `handler` too, unless that is NULL.
 */
void recording_read(const char *path, struct usage *usage,
                    packet_handler *handler, void *data);

/* Fails if a recording that was read has no snapshot. */
void recording_need_snapshot(const char *path, const struct usage *usage);

/* The TSDL text that describes the packets. */
char *ctf_metadata(uint32_t timer_hz);

#endif
