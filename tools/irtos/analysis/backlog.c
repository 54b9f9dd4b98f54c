/* SPDX-License-Identifier: MIT */
/* How a queue came by the messages that it holds. */
#include "backlog.h"

#include <string.h>

/* So many may come between two receives of a steady flow, by jitter alone. */
#define ORDINARY_MESSAGES 2

/* The later of two that have left equally many. */
static unsigned find_pause(const struct backlog *backlog, bool most)
{
    unsigned found = 0;

    for (unsigned i = 1; i < backlog->count; i++) {
        if (most ==
            (backlog->pauses[i].messages >= backlog->pauses[found].messages)) {
            found = i;
        }
    }
    return found;
}

static void begin_pause(struct backlog *backlog, double counts)
{
    if (backlog->count == MAX_PAUSES) {
        struct pause *least = &backlog->pauses[find_pause(backlog, false)];

        memmove(least, least + 1,
                (backlog->pauses + --backlog->count - least) * sizeof *least);
    }
    backlog->refused = 0;
    backlog->pauses[backlog->count++] = (struct pause){ counts, counts, 0 };
}

static void take_away(struct backlog *backlog, uint32_t messages)
{
    for (; backlog->count; backlog->count--) {
        struct pause *last = &backlog->pauses[backlog->count - 1];

        if (last->messages > messages) {
            last->messages -= messages;
            return;
        }
        messages -= last->messages;
    }
}

void backlog_set_depth(struct backlog *backlog, uint32_t depth, double counts)
{
    /* A receiver is not pausing while there is nothing to take. */
    if (!backlog->depth) {
        backlog->count = 0;
        begin_pause(backlog, counts);
    }

    struct pause *last = &backlog->pauses[backlog->count - 1];

    last->end = counts;
    if (depth > backlog->depth) {
        /* A trace that begins late does not tell when the others came. */
        last->messages++;
    } else {
        take_away(backlog, backlog->depth - depth);
        begin_pause(backlog, counts);
    }
    backlog->depth = depth;
}

struct pause backlog_refuse(struct backlog *backlog, double counts)
{
    if (!backlog->depth) {
        return (struct pause){ counts, counts, 0 };
    }
    backlog->pauses[backlog->count - 1].end = counts;

    struct pause pause = backlog->pauses[backlog->count - 1];

    pause.messages += ++backlog->refused;

    /* This pause was only the last straw. */
    if (pause.messages <= ORDINARY_MESSAGES) {
        pause = backlog->pauses[find_pause(backlog, true)];
        pause.messages = MIN(pause.messages, ORDINARY_MESSAGES);
    }
    return pause;
}
