/* SPDX-License-Identifier: MIT */
/* Spans with IRQ off. */
#include "irq-off.h"

#include <inttypes.h>

#include "events.h"

/* A shorter span is an event only if it is the longest so far. */
#define NOTABLE_NS 20000

struct span {
    uint64_t time; /* of running, so without any sleep */
    uint32_t address;
};

static struct span longest, latched;
static uint64_t start, notable_time;
static uint32_t start_address;
static bool irq_off, counts;

static uint32_t length_of(uint64_t now)
{
    return MIN((ns_at(now) - ns_at(start)) / OBSERVER_MASKED_UNIT_NS,
               UINT32_MAX);
}

static void end_span(uint64_t now)
{
    bool is_longest = counts && now - start > longest.time;

    if (is_longest) {
        longest = (struct span){ now - start, start_address };
        notable_time = (double)NOTABLE_NS * longest.time /
                       MAX(ns_at(now) - ns_at(start), 1);
    }
    if (is_longest || (counts && now - start > notable_time)) {
        EVENT(OBSERVER_MASKED, now, NULL, length_of(now), start_address);
    }
}

void irq_off_note(bool is_off, uint32_t address, bool interrupted)
{
    /* An IRQ that is taken ends the span, even if no instruction ran unmasked.
     */
    if (is_off != irq_off || interrupted) {
        uint64_t now = time_now();

        if (irq_off) {
            end_span(now);
        }
        irq_off = is_off;
        start = now;
        start_address = address;
        counts = true;
    }
}

void irq_off_blame(uint32_t address)
{
    start_address = address;
}

uint32_t irq_off_length(uint64_t now, uint32_t *address)
{
    *address = start_address;
    return irq_off ? length_of(now) : 0;
}

void irq_off_restart(void)
{
    longest = (struct span){ 0 };
    counts = false; /* the span under way began before the measurement */
}

void irq_off_latch(void)
{
    latched = longest;
}

void irq_off_print(FILE *out)
{
    fprintf(out, OBSERVER_OUT_IRQ_OFF " %" PRIu32 " %" PRIu64 "\n",
            latched.address, latched.time);
}
