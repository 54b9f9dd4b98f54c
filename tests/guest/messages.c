/* SPDX-License-Identifier: MIT */
/* Peeking, overwriting and sending to the front; and byte streams. */
#include <string.h>

#include "harness.h"
#include "invariants.h"

static MK_QUEUE queue;

static void make_queue(size_t slots)
{
    static char storage[3];

    OK(MK_QueueCreate(&queue, "letters", 1, storage, slots));
}

static void expect_queue(const char *letters)
{
    for (char c; MK_QueueReceive(&queue, &c, MK_NO_WAIT) == MK_OK;) {
        note(c);
    }
    expect_notes(letters);
}

CASE(queue_ends)
{
    char seen = 0;

    make_queue(3);
    EXPECT(MK_QueuePeek(&queue, &seen, MK_NO_WAIT), MK_ERR_TIMEOUT);
    EXPECT(MK_QueuePeek(&queue, &seen, 2), MK_ERR_TIMEOUT);

    /* Each round starts one slot further round the ring. */
    for (int round = 0; round < 3; round++) {
        OK(MK_QueueSendFront(&queue, "b", MK_NO_WAIT));
        OK(MK_QueueOverwrite(&queue, "x"));
        OK(MK_QueueSendFront(&queue, "a", MK_NO_WAIT));
        EXPECT(MK_QueueSendFront(&queue, "y", MK_NO_WAIT), MK_ERR_TIMEOUT);
        EXPECT(MK_QueueSendFront(&queue, "y", 1), MK_ERR_TIMEOUT);
        OK(MK_QueueOverwrite(&queue, "c"));
        OK(MK_QueuePeek(&queue, &seen, MK_NO_WAIT));
        EXPECT(seen, 'a');
        expect_queue("abc");
    }
    OK(MK_QueueDelete(&queue));
    EXPECT(MK_QueuePeek(&queue, &seen, 1), MK_ERR_DELETED);
    EXPECT(MK_QueueSendFront(&queue, "a", 1), MK_ERR_DELETED);
    EXPECT(MK_QueueOverwrite(&queue, "a"), MK_ERR_DELETED);
}

static void send_name_to_front(void *name)
{
    OK(MK_QueueSendFront(&queue, name, MK_FOREVER));
}

CASE(a_waiting_sender_still_goes_to_the_front)
{
    make_queue(2);
    OK(MK_QueueSend(&queue, "a", MK_NO_WAIT));
    OK(MK_QueueSend(&queue, "b", MK_NO_WAIT));
    OK(MK_TaskDelete(spawn("x", send_name_to_front, 1)));

    MK_TASK *sender = spawn("f", send_name_to_front, 2);

    /* None of these may disturb the wait. */
    OK(MK_TaskSuspend(sender));
    OK(MK_TaskResume(sender));
    OK(MK_TaskSetPriority(sender, 3));
    MK_UsageReset();
    OK(MK_TaskSuspend(sender));
    expect_queue("afb");
    OK(MK_TaskResume(sender));
    EXPECT(MK_TaskState(sender), MK_TASK_ENDED);
    check_kernel();
}

static void peek_and_note(void *name)
{
    char c = 0;

    OK(MK_QueuePeek(&queue, &c, MK_FOREVER));
    note_name(name);
    note(c);
}

static void receive_and_note(void *name)
{
    char c = 0;

    OK(MK_QueueReceive(&queue, &c, MK_FOREVER));
    note_name(name);
    note(c);
}

CASE(peekers_pass_the_message_on)
{
    char c;

    make_queue(1);
    spawn("1", peek_and_note, 1);
    spawn("2", peek_and_note, 2);
    spawn("R", receive_and_note, 3);
    spawn("3", peek_and_note, 4);
    spawn("4", peek_and_note, 5);
    EXPECT(MK_QueuePeek(&queue, &c, 1), MK_ERR_FULL);
    OK(MK_QueueSend(&queue, "a", MK_NO_WAIT));
    expect_notes("1a2aRa");
    OK(MK_QueueOverwrite(&queue, "b"));
    expect_notes("3b4b");
    expect_queue("b");
}

#define LONG_BYTES 1000

static MK_STREAM stream;
static uint8_t stream_storage[50];

static void write_pattern(void *unused)
{
    static uint8_t bytes[LONG_BYTES];
    size_t written;

    (void)unused;
    for (size_t i = 0; i < LONG_BYTES; i++) {
        bytes[i] = i % 251;
    }
    OK(MK_StreamWrite(&stream, bytes, LONG_BYTES, &written, MK_FOREVER));
    EXPECT(written, LONG_BYTES);
}

CASE(a_stream_carries_more_than_it_holds)
{
    OK(MK_StreamCreate(&stream, "bytes", stream_storage, 50));
    for (int step = -1; step <= 1; step++) {
        MK_TASK *writer = spawn("writer", write_pattern, CASE_PRIORITY + step);

        for (size_t total = 0, got; total < LONG_BYTES; total += got) {
            uint8_t bytes[120];
            size_t most = 1 + random_below(sizeof bytes);
            size_t least = 1 + random_below(most);

            least = least < LONG_BYTES - total ? least : LONG_BYTES - total;
            OK(MK_StreamRead(&stream, bytes, least, most, &got, 5));
            MK_ASSERT(got >= least && got <= most);
            for (size_t i = 0; i < got; i++) {
                EXPECT(bytes[i], (total + i) % 251);
            }
        }
        OK(MK_TaskJoin(writer, 5));
    }
}

static void drip(void *unused)
{
    (void)unused;
    for (;;) {
        MK_TaskSleep(2);
        OK(MK_StreamWrite(&stream, "d", 1, NULL, MK_NO_WAIT));
    }
}

static void sip(void *unused)
{
    (void)unused;
    for (char c;;) {
        MK_TaskSleep(2);
        OK(MK_StreamRead(&stream, &c, 1, 1, NULL, MK_NO_WAIT));
    }
}

CASE(a_streams_time_out_is_for_the_whole_call)
{
    char text[16] = "";
    size_t bytes;

    OK(MK_StreamCreate(&stream, "bytes", stream_storage, 4));
    MK_TaskSleep(1);

    MK_TASK *other = spawn("drip", drip, 1);
    uint64_t start = MK_TickCount();

    EXPECT(MK_StreamRead(&stream, text, 15, 15, &bytes, 11), MK_ERR_TIMEOUT);
    EXPECT(MK_TickCount() - start, 11);
    EXPECT(bytes, 5);
    MK_ASSERT(strcmp(text, "ddddd") == 0);
    OK(MK_TaskDelete(other));

    spawn("sip", sip, 1);
    EXPECT(MK_StreamWrite(&stream, text, 16, &bytes, 7), MK_ERR_TIMEOUT);
    EXPECT(MK_TickCount() - start, 11 + 7);
    EXPECT(bytes, 4 + 3);
}

static void read_three(void *unused)
{
    char text[3];

    (void)unused;
    OK(MK_StreamRead(&stream, text, 3, 3, NULL, MK_FOREVER));
    note(text[2]);
    EXPECT(MK_StreamRead(&stream, text, 1, 3, NULL, MK_FOREVER),
           MK_ERR_DELETED);
    note('!');
}

CASE(a_stream_has_one_waiting_reader)
{
    char c;
    size_t got;

    OK(MK_StreamCreate(&stream, "bytes", stream_storage, 4));
    OK(MK_StreamRead(&stream, &c, 0, 1, &got, MK_NO_WAIT));
    EXPECT(got, 0);
    EXPECT(MK_StreamRead(&stream, &c, 2, 1, &got, 1), MK_ERR_ARGUMENT);
    spawn("reader", read_three, 1);
    EXPECT(MK_StreamRead(&stream, &c, 1, 1, &got, 1), MK_ERR_STATE);
    EXPECT(MK_StreamCreate(&stream, "again", &c, 1), MK_ERR_STATE);
    OK(MK_StreamWrite(&stream, "ab", 2, NULL, MK_NO_WAIT));
    EXPECT(MK_StreamCount(&stream), 2);
    OK(MK_StreamWrite(&stream, "c", 1, NULL, MK_NO_WAIT));
    OK(MK_StreamDelete(&stream));
    expect_notes("c!");
    EXPECT(MK_StreamWrite(&stream, "a", 1, NULL, 1), MK_ERR_DELETED);
}
