/* SPDX-License-Identifier: MIT */
/* Spans with IRQ off. */
#include "irq-off.h"

#include <inttypes.h>

#include "unwind.h"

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

static enum irq_off_start_up start_up;
static bool is_starting_up, is_asleep;

/* Of the span under way, until `start_address` has been found from it. */
static struct unwind_mark mark;
static bool has_mark, is_at_vector;

void irq_off_init(enum irq_off_start_up kind)
{
    start_up = kind;
    is_starting_up = kind != START_UP_IS_MARKED;
}

void irq_off_end_start_up(void)
{
    is_starting_up = false;
}

void irq_off_note_interrupts(void)
{
    is_starting_up &= start_up != START_UP_IS_ONE_SPAN;
}

static void describe(uint64_t now, uint32_t numbers[IRQ_OFF_NUMBERS])
{
    uint64_t ns = ns_at(now) - ns_at(start);
    uint32_t own = has_mark ? unwind_from_mark(&mark) : 0;

    if (is_at_vector && arch->handler_at) {
        own = arch->handler_at(start_address);
    }
    has_mark = is_at_vector = false;
    start_address = own ? own + MIN_INSTRUCTION_BYTES : start_address;
    numbers[0] = MIN(ns / OBSERVER_MASKED_UNIT_NS, UINT32_MAX);
    numbers[1] = start_address;
    numbers[2] = ns % OBSERVER_MASKED_UNIT_NS;
}

static void end_span(uint64_t now)
{
    bool is_longest = now - start > longest.time;
    uint32_t numbers[IRQ_OFF_NUMBERS];

    if (!counts || (!is_longest && now - start <= notable_time)) {
        return;
    }
    describe(now, numbers);
    events_add(OBSERVER_MASKED, now, NULL, numbers, IRQ_OFF_NUMBERS);
    if (is_longest) {
        longest = (struct span){ now - start, start_address };
        notable_time = (double)NOTABLE_NS * longest.time /
                       MAX(ns_at(now) - ns_at(start), 1);
    }
}

void irq_off_note(bool is_off, uint32_t address, bool interrupted)
{
    /* An IRQ that is taken ends the span, even if no instruction ran unmasked.
     */
    if (is_off == irq_off && !interrupted) {
        return;
    }

    uint64_t now = time_now();

    if (irq_off) {
        end_span(now);
        is_starting_up &= start_up != START_UP_IS_ONE_SPAN;
    }
    irq_off = is_off;
    start = now;
    start_address = address;
    counts = !is_starting_up;
    is_at_vector = interrupted && start_up != START_UP_IS_MARKED;
    has_mark =
        is_off && counts && !interrupted && start_up != START_UP_IS_MARKED;
    if (has_mark) {
        unwind_mark(&mark, address - MIN_INSTRUCTION_BYTES);
    }
}

void irq_off_note_sleep(bool asleep)
{
    is_asleep = asleep;
    if (irq_off && asleep) {
        end_span(time_now());
    }
    start = time_now();
}

void irq_off_blame(uint32_t address)
{
    start_address = address;
}

void irq_off_describe(uint64_t now, uint32_t numbers[IRQ_OFF_NUMBERS])
{
    if (irq_off && !is_asleep && (counts || start_up == START_UP_IS_MARKED) &&
        (!arch->irq_is_pending || arch->irq_is_pending())) {
        describe(now, numbers);
    } else {
        numbers[0] = numbers[2] = 0;
        numbers[1] = start_address;
    }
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
