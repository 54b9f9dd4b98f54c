/* SPDX-License-Identifier: MIT */
/*
 * Byte streams. Bytes move a piece at a time, and each piece is a whole step:
 * no state is kept across an interrupt window but the caller's own progress.
 *
 * A waiting reader's t_WaitData points to the number of bytes that it needs. A
 * waiting writer's is NULL, and any room will do. There is at most one of each.
 *
 * Other tasks run between the pieces, and one may delete the stream and use its
 * memory again. So a call pins the stream, and the delete takes every pin away.
 */
#include "sync.h"

#define PIECE_BYTES 32

static inline size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

MK_COMPACT MK_STATUS MK_StreamCreate(MK_STREAM *stream, const char *name,
                                     void *storage, size_t storage_bytes)
{
    if (!stream || !name || !storage || !storage_bytes) {
        return MK_ERR_ARGUMENT;
    }
    if (mk_object_create(&stream->object, sizeof *stream, MK_TYPE_STREAM,
                         name) != MK_OK) {
        return MK_ERR_STATE;
    }
    stream->storage = storage;
    stream->capacity = storage_bytes;
    return MK_OK;
}

MK_COLD MK_STATUS MK_StreamDelete(MK_STREAM *stream)
{
    MK_CHECK_TYPE(stream, MK_TYPE_STREAM);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    mk_preempt_lock();

    uint32_t irq_state = mk_critical_enter();

    stream->count = 0;
    stream->capacity = 0;

    MK_STATUS status = mk_object_delete(&stream->object, irq_state);

    mk_object_unpin_all(&stream->object);
    mk_preempt_unlock();
    return status;
}

static MK_TASK *stream_waiter(const MK_STREAM *stream, bool reader)
{
    const MK_LINK *list = &stream->object.waiters;

    for (MK_LINK *link = list->next; link != list; link = link->next) {
        MK_TASK *task = MK_CONTAINER(link, MK_TASK, t_WaitNode.link);

        if ((task->t_WaitData != NULL) == reader) {
            return task;
        }
    }
    return NULL;
}

MK_STATUS mk_stream_poll(const MK_STREAM *stream, uint32_t bytes)
{
    if (!stream->object.type) {
        return MK_ERR_DELETED;
    }
    if (stream->count >= bytes) {
        return MK_OK;
    }
    return stream_waiter(stream, true) ? MK_ERR_STATE : MK_ERR_TIMEOUT;
}

static size_t put_piece(MK_STREAM *stream, const uint8_t *data, size_t bytes)
{
    size_t at = stream->first + stream->count;

    if (at >= stream->capacity) {
        at -= stream->capacity;
    }
    bytes =
        lesser(lesser(bytes, PIECE_BYTES),
               stream->capacity - (at > stream->count ? at : stream->count));
    mk_copy(stream->storage + at, data, bytes);
    stream->count += bytes;

    MK_TASK *reader = stream_waiter(stream, true);

    if (reader && stream->count >= *(const uint32_t *)reader->t_WaitData) {
        mk_wake(reader, MK_OK);
    }
    return bytes;
}

static size_t take_piece(MK_STREAM *stream, uint8_t *data, size_t bytes)
{
    bytes = lesser(lesser(bytes, PIECE_BYTES),
                   lesser(stream->count, stream->capacity - stream->first));
    mk_copy(data, stream->storage + stream->first, bytes);
    stream->count -= bytes;
    stream->first += bytes;
    if (stream->first == stream->capacity) {
        stream->first = 0;
    }

    MK_TASK *writer = stream_waiter(stream, false);

    if (writer) {
        mk_wake(writer, MK_OK);
    }
    return bytes;
}

/* Lets interrupts in, and a higher task that the last piece woke. */
static uint32_t between_pieces(uint32_t irq_state)
{
    MK_Schedule(irq_state);
    return mk_critical_enter();
}

/*
 * Waits for what is left of a time-out that began at `start_tick`. IRQ is off
 * again afterwards.
 */
static MK_STATUS wait_for_stream(MK_STREAM *stream, uint32_t *needed_bytes,
                                 uint32_t start_tick, uint32_t timeout_ticks,
                                 uint32_t irq_state)
{
    if (timeout_ticks != MK_FOREVER) {
        timeout_ticks = mk_limit_ticks(timeout_ticks);
        timeout_ticks -= lesser(timeout_ticks, mk_handled_tick - start_tick);
    }
    if (timeout_ticks && stream_waiter(stream, needed_bytes)) {
        return MK_ERR_STATE;
    }

    MK_STATUS status =
        mk_wait(&stream->object, needed_bytes, timeout_ticks, irq_state);

    mk_critical_enter();
    return status;
}

MK_STATUS MK_StreamWrite(MK_STREAM *stream, const void *data, size_t bytes,
                         size_t *written, uint32_t timeout_ticks)
{
    size_t done = 0;

    if (written) {
        *written = 0;
    }
    MK_CHECK_TYPE(stream, MK_TYPE_STREAM);
    MK_CHECK(data || !bytes);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();
    uint32_t start_tick = mk_handled_tick;
    MK_STATUS status = stream->object.type ? MK_OK : MK_ERR_DELETED;

    mk_object_pin(&stream->object);
    while (done < bytes && status == MK_OK) {
        if (!mk_object_is_pinned(&stream->object)) {
            status = MK_ERR_DELETED;
        } else if (stream->count < stream->capacity) {
            done +=
                put_piece(stream, (const uint8_t *)data + done, bytes - done);
            irq_state = between_pieces(irq_state);
        } else {
            status = wait_for_stream(stream, NULL, start_tick, timeout_ticks,
                                     irq_state);
        }
    }
    mk_critical_exit(irq_state);
    if (written) {
        *written = done;
    }
    return status;
}

MK_STATUS MK_StreamRead(MK_STREAM *stream, void *data, size_t min_bytes,
                        size_t max_bytes, size_t *got, uint32_t timeout_ticks)
{
    size_t done = 0;

    if (got) {
        *got = 0;
    }
    MK_CHECK_TYPE(stream, MK_TYPE_STREAM);
    MK_CHECK(data || !max_bytes);
    MK_CHECK_WAIT(timeout_ticks);
    if (min_bytes > max_bytes) {
        return MK_ERR_ARGUMENT;
    }

    uint32_t irq_state = mk_critical_enter();
    uint32_t start_tick = mk_handled_tick;
    MK_STATUS status = stream->object.type ? MK_OK : MK_ERR_DELETED;

    mk_object_pin(&stream->object);
    while (done < max_bytes) {
        if (!mk_object_is_pinned(&stream->object)) {
            status = MK_ERR_DELETED;
            break;
        }
        if (stream->count) {
            done +=
                take_piece(stream, (uint8_t *)data + done, max_bytes - done);
            irq_state = between_pieces(irq_state);
        } else if (done < min_bytes && status == MK_OK) {
            uint32_t needed_bytes = lesser(min_bytes - done, stream->capacity);

            status = wait_for_stream(stream, &needed_bytes, start_tick,
                                     timeout_ticks, irq_state);
        } else {
            break;
        }
    }
    mk_critical_exit(irq_state);
    if (got) {
        *got = done;
    }
    return done && done >= min_bytes ? MK_OK : status;
}

size_t MK_StreamCount(const MK_STREAM *stream)
{
    return stream->count;
}
