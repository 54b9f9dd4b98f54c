/* SPDX-License-Identifier: MIT */
/* The recorder's own events: what the host knows of a run, and no kernel. */
#include "notes.h"

#include <stdlib.h>
#include <string.h>

#include "../base/base.h"
#include "../boards/boards.h"
#include "ending.h"

#define TIME_SETTING "time="
#define BOARD_SETTING "board="
#define KERNEL_SETTING "kernel="
#define FORMAT_SETTING "kernel_format="
#define LIBRARY_SETTING "library_code="

static void add_setting(struct encoder *encoder, const char *name,
                        const char *value)
{
    if (value) {
        g_autofree char *text = g_strconcat(name, value, NULL);

        encoder_add(encoder, IRTOS_EVENT_setting, NULL, text);
    }
}

void notes_add_settings(struct encoder *encoder, const struct usage *usage)
{
    add_setting(encoder, TIME_SETTING, time_kind_name(usage->time));
    add_setting(encoder, BOARD_SETTING, usage->board_name);
    add_setting(encoder, KERNEL_SETTING, usage->kernel_name);
    if (usage->old_format) {
        g_autofree char *text =
            g_strdup_printf(FORMAT_SETTING "%u", usage->old_format);

        encoder_add(encoder, IRTOS_EVENT_setting, NULL, text);
    }
}

static void take_setting(struct usage *usage, const char *text)
{
    if (g_str_has_prefix(text, TIME_SETTING)) {
        usage->time = time_kind_named(text + strlen(TIME_SETTING));
    } else if (g_str_has_prefix(text, BOARD_SETTING)) {
        g_free(usage->board_name);
        usage->board_name = g_strdup(text + strlen(BOARD_SETTING));
        board = board_named(usage->board_name) ?: &board_unknown;
    } else if (g_str_has_prefix(text, KERNEL_SETTING)) {
        g_free(usage->kernel_name);
        usage->kernel_name = g_strdup(text + strlen(KERNEL_SETTING));
    } else if (g_str_has_prefix(text, FORMAT_SETTING)) {
        usage->old_format =
            g_ascii_strtoull(text + strlen(FORMAT_SETTING), NULL, 10);
    } else if (g_str_has_prefix(text, LIBRARY_SETTING)) {
        usage->library_code =
            usage->library_code ?: g_hash_table_new(NULL, NULL);
        g_hash_table_add(
            usage->library_code,
            KEY(g_ascii_strtoull(text + strlen(LIBRARY_SETTING), NULL, 16)));
    }
}

static int compare_row(const void *address, const void *element)
{
    const struct frame_row *row = element;
    uint32_t at = *(const uint32_t *)address;

    return at < row->start ? -1 : at >= row->end;
}

bool notes_is_library_code(const struct usage *usage, uint32_t address)
{
    const GArray *frames = usage->frames;
    const struct frame_row *row =
        frames && frames->len ? bsearch(&address, frames->data, frames->len,
                                        sizeof *row, compare_row)
                              : NULL;

    return row ? !row->is_own
               : usage->library_code &&
                     g_hash_table_contains(usage->library_code, KEY(address));
}

void notes_add_ending(struct encoder *encoder, const struct usage *usage)
{
    g_autoptr(GList) addresses =
        usage->locations
            ? g_list_sort_with_data(g_hash_table_get_keys(usage->locations),
                                    by_key, NULL)
            : NULL;

    if (usage->failure) {
        encoder_add(encoder, IRTOS_EVENT_failure,
                    &(struct irtos_failure){ usage->failure_kind },
                    usage->failure);
    }
    if (usage->last_context) {
        encoder_add(encoder, IRTOS_EVENT_last_context, NULL,
                    usage->last_context);
    }
    for (unsigned i = 0; usage->backtrace && i < usage->backtrace->len; i++) {
        encoder_add(encoder, IRTOS_EVENT_frame,
                    &g_array_index(usage->backtrace, uint32_t, i), NULL);
    }
    for (const GList *at = addresses; at; at = at->next) {
        const char *text = g_hash_table_lookup(usage->locations, at->data);

        if (text) {
            encoder_add(
                encoder, IRTOS_EVENT_source_line,
                &(struct irtos_source_line){ GPOINTER_TO_UINT(at->data) },
                text);
        }
        if (text && notes_is_library_code(usage, GPOINTER_TO_UINT(at->data))) {
            g_autofree char *setting = g_strdup_printf(
                LIBRARY_SETTING "%x", GPOINTER_TO_UINT(at->data));

            encoder_add(encoder, IRTOS_EVENT_setting, NULL, setting);
        }
    }
}

void notes_keep_location(struct usage *usage, uint32_t address,
                         const char *text)
{
    if (!usage->locations) {
        usage->locations = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    }
    if (!g_hash_table_contains(usage->locations, KEY(address))) {
        g_hash_table_insert(usage->locations, KEY(address),
                            text ? g_utf8_make_valid(text, -1) : NULL);
    }
}

void notes_keep_frame(struct usage *usage, uint32_t address)
{
    if (!usage->backtrace) {
        usage->backtrace = g_array_new(FALSE, FALSE, sizeof address);
    }
    g_array_append_val(usage->backtrace, address);
}

void notes_take(struct usage *usage, const struct event *event)
{
    g_autofree char *text = g_utf8_make_valid(event->text ?: "", -1);

    switch (event->id) {
    case IRTOS_EVENT_recording_begin:
        usage->parts.has_begin = true;
        break;
    case IRTOS_EVENT_setting:
        take_setting(usage, text);
        break;
    case IRTOS_EVENT_failure:
        usage_fail(usage, EVENT_FIELDS(event, failure)->kind, "%s", text);
        break;
    case IRTOS_EVENT_last_context:
        g_free(usage->last_context);
        usage->last_context = g_steal_pointer(&text);
        break;
    case IRTOS_EVENT_frame:
        notes_keep_frame(usage, EVENT_FIELDS(event, frame)->address);
        break;
    case IRTOS_EVENT_source_line:
        notes_keep_location(usage, EVENT_FIELDS(event, source_line)->address,
                            text);
        break;
    default:
        usage->parts.has_end = true;
        usage->parts.end = *EVENT_FIELDS(event, recording_end);
    }
}
