/* SPDX-License-Identifier: MIT */
/*
 * Makes of the observer's events the packets that iRTOS would have sent: a
 * trace, a snapshot for each tenth of a second, and the ending. So all that
 * reads packets works on any kernel.
 */
#ifndef WITNESS_H
#define WITNESS_H

#include "../recording/recording.h"

struct witness;

struct witness *witness_new(const struct symbols *symbols,
                            struct decoder *decoder);
void witness_feed(struct witness *witness, const char *bytes, size_t length);

/*
 * Sends the last snapshot, and frees the witness. `stop_ns` is when the limit
 * ended the run, or 0. The run has an ending if it stopped or `exited`. Returns
 * how the guest was found to hang, or NULL.
 */
char *witness_finish(struct witness *witness, uint64_t stop_ns, bool exited);

#endif
