/* SPDX-License-Identifier: MIT */
/* How a guest stands while a debugger holds it. */
#include "pause.h"

#include <string.h>

int pause_prepare(struct guest *guest)
{
    g_autofree char *path = NULL;
    int file = qemu_share_file(&guest->qemu, "", &path);

    g_string_append_printf(guest->observer, ",debugger=%s", path);
    return file;
}

struct reader {
    struct paused_guest *pause;
    enum observer_pause reason;
};

static void take_event(void *data, const struct observed_event *event)
{
    struct reader *reader = data;
    struct paused_guest *pause = reader->pause;
    const uint32_t *registers = event->numbers + 1;

    if (event->letter == OBSERVER_REGISTERS) {
        g_hash_table_insert(
            pause->registers, KEY(event->numbers[0]),
            g_memdup2(registers, sizeof pause->fault_registers));
    } else if (event->letter == OBSERVER_PAUSE) {
        reader->reason = event->numbers[0];
        memcpy(pause->fault_registers, registers,
               sizeof pause->fault_registers);
    }
}

static char *describe_failure(const struct translator *translator,
                              const struct final_state *final,
                              enum observer_pause reason)
{
    const struct processor_state *processor = &translator->processor;
    g_autofree char *where =
        final->context ? g_strconcat(" in ", final->context, NULL) : NULL;

    /* Even of firmware that has got past its faults before. */
    g_autofree char *fault =
        reason == OBSERVER_PAUSED_AT_FAULT
            ? board->processor->describe_fault(
                  board->core, processor->open_fault, &processor->status)
            : NULL;
    const char *spin =
        final->dead_end == OBSERVER_MASKED_SPIN
            ? "it spins with interrupts off, as after a failed assertion"
            : "the handler only spins";

    return g_strdup_printf("The guest %s%s: %s.",
                           reason == OBSERVER_PAUSED_AT_DEAD_END
                               ? "cannot go on"
                               : "has a fault",
                           where ?: "", fault ?: final->fault ?: spin);
}

void pause_read(struct guest *guest, int file, struct paused_guest *pause)
{
    struct translator *translator = guest->translator;
    g_autoptr(GMappedFile) map = g_mapped_file_new_from_fd(file, FALSE, NULL);
    size_t bytes = map ? g_mapped_file_get_length(map) : 0;
    g_autofree char *text =
        g_strndup(bytes ? g_mapped_file_get_contents(map) : "", bytes);
    struct reader reader = { pause, OBSERVER_PAUSED_BY_DEBUGGER };
    struct final_state final;

    *pause = (struct paused_guest){ .statistics = &translator->statistics,
                                    .registers = g_hash_table_new(NULL, NULL) };
    guest->recorder = NULL;
    translator_feed(translator, text, bytes);
    events_parse(text, take_event, &reader);
    translator_conclude(translator, &final);
    pause->is_at_fault = reader.reason == OBSERVER_PAUSED_AT_FAULT;
    if (reader.reason != OBSERVER_PAUSED_BY_DEBUGGER) {
        pause->failure = describe_failure(translator, &final, reader.reason);
    }
}
