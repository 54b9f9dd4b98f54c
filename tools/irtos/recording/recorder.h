/* SPDX-License-Identifier: MIT */
/* Writing a recording as its packets come. */
#ifndef RECORDER_H
#define RECORDER_H

#include "snapshot.h"

struct recorder;

/* Fails if the directory holds anything but a recording to replace. */
struct recorder *recorder_open(const char *directory, bool replace);

/* Each packet is on its way to the disk before this returns. */
void recorder_add(struct recorder *recorder, const struct usage *usage,
                  const struct packet *packet);

/*
 * Ends the recording with what no kernel says: how the run failed, and source
 * locations.
 */
void recorder_close(struct recorder *recorder, struct usage *usage);

/* The TSDL text that describes the packets. */
char *ctf_metadata(const struct irtos_packet_header *first);

#endif
