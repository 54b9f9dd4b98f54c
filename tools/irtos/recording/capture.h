/* SPDX-License-Identifier: MIT */
/* Captures that a terminal program has changed on their way to the disk. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include "decoder.h"

/* A capture's form is judged by this much of its start. */
#define CAPTURE_SAMPLE_BYTES (256 * 1024)

struct capture;

/*
 * Finds how `sample` was changed, if it was, and undoes that for the decoder.
 * This is safe because the decoder still checks each packet's CRC. A change
 * that cannot be undone is named in the decoder's losses.
 */
struct capture *capture_new(struct decoder *decoder, const uint8_t *sample,
                            size_t length);

/* All of the capture goes through here, the sample too. */
void capture_feed(struct capture *capture, const uint8_t *bytes, size_t length);

/* Frees the capture, and returns a sentence on what was undone, or NULL. */
const char *capture_finish(struct capture *capture);

#endif
