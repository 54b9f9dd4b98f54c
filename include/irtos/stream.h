/* SPDX-License-Identifier: MIT */
/*
 * Byte streams, such as from a UART's handler to a parser.
 *
 * A stream is meant for one writer and one reader, each a task or a handler.
 * More do it no harm, but their bytes may interleave, and a second writer or
 * reader that would have to wait gets MK_ERR_STATE. Interrupts are let in after
 * every 32 bytes.
 */
#ifndef IRTOS_STREAM_H
#define IRTOS_STREAM_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef struct {
    MK_OBJECT object;
    uint8_t *storage;
    uint32_t capacity;
    uint32_t count;
    uint32_t first; /* the offset of the oldest byte */
} MK_STREAM;

/* The stream holds all `storage_bytes`. Anywhere. */
MK_STATUS MK_StreamCreate(MK_STREAM *stream, const char *name, void *storage,
                          size_t storage_bytes);

/* Bytes are dropped, and waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_StreamDelete(MK_STREAM *stream);

/*
 * Writes all the bytes, which may be more than the stream holds. The time-out
 * is for the whole call. Whatever the status, `*written`, unless NULL, says how
 * many went in. Waits.
 */
MK_STATUS MK_StreamWrite(MK_STREAM *stream, const void *data, size_t bytes,
                         size_t *written, uint32_t timeout_ticks);

/*
 * Reads what is there, up to `max_bytes`, and waits until it has `min_bytes`.
 * The task is not woken for each byte, but when there are enough or the stream
 * is full. Whatever the status, `*got`, unless NULL, says how many were read;
 * after MK_ERR_TIMEOUT that is all that had come. Waits.
 */
MK_STATUS MK_StreamRead(MK_STREAM *stream, void *data, size_t min_bytes,
                        size_t max_bytes, size_t *got, uint32_t timeout_ticks);

/* The bytes in the stream. Anywhere. */
size_t MK_StreamCount(const MK_STREAM *stream);

MK_END_DECLS

#endif
