/* SPDX-License-Identifier: MIT */
/* Earlier versions of the format, so that all else knows only the latest. */
#ifndef UPGRADE_H
#define UPGRADE_H

#include "decoder.h"

/* The first with today's ids, and with the recorder's events. */
#define FORMAT_OF_WIDE_IDS 4

/* From a context's id in a packet of that version to its id today, and back. */
uint32_t id_upgrade(uint32_t id, unsigned version);
uint32_t id_downgrade(uint32_t id, unsigned version);

/* The number of the event's field that is a context's id, or -1. */
int event_id_field(enum irtos_event_id id);

/*
 * Writes a packet of an earlier version in the latest, with its checksum. False
 * unless it consists of whole events.
 */
bool packet_upgrade(const struct irtos_packet_header *old,
                    uint8_t to[MAX_UPGRADED_BYTES]);

#endif
