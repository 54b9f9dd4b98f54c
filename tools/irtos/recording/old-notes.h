/* SPDX-License-Identifier: MIT */
/*
 * The hidden file in which versions 1 to 3 kept what no packet of theirs says.
 */
#ifndef OLD_NOTES_H
#define OLD_NOTES_H

#include "snapshot.h"

#define RECORDING_OLD_NOTES ".places"

/*
 * Reads that file, after the directory's packets. Those versions have no event
 * to close a recording, so this also notes what else shows a part to be
 * missing.
 */
void old_notes_read(struct usage *usage, const char *directory);

#endif
