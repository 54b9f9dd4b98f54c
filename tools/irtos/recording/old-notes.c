/* SPDX-License-Identifier: MIT */
/*
 * The hidden file in which versions 1 to 3 kept what no packet of theirs says.
 */
#include "old-notes.h"

#include <stdlib.h>
#include <string.h>

#include "ending.h"
#include "notes.h"

/* Only these words tell a storm from another hang. */
#define STORM_WORDS "in a storm of interrupts"

static char *text_of(GKeyFile *file, const char *group, const char *key)
{
    return g_key_file_get_string(file, group, key, NULL);
}

/* NULL if the file is absent. */
static char *read_text(const char *directory)
{
    g_autofree char *path =
        g_build_filename(directory, RECORDING_OLD_NOTES, NULL);
    char *text = NULL;

    if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        g_file_get_contents(path, &text, NULL, NULL);
    }
    return text;
}

/* Takes the whole lines. False if the text ends where no whole file does. */
static bool load(GKeyFile *file, const char *text)
{
    size_t bytes = strlen(text);

    while (bytes && text[bytes - 1] != '\n') {
        bytes--;
    }
    return bytes && g_key_file_load_from_data(file, text, bytes, 0, NULL) &&
           !text[bytes] && !g_str_has_suffix(text, "\n\n") &&
           !g_str_has_suffix(text, "]\n");
}

/*
 * Of a board's run there may have been nothing to keep. Under QEMU there was.
 */
static bool may_be_empty(const struct usage *usage)
{
    unsigned options = usage->snapshot ? usage->snapshot->head.options : 0;

    return usage->old_format > 1 &&
           !(options & (IRTOS_OPTION_OBSERVED | IRTOS_OPTION_COMPLETED)) &&
           (options & IRTOS_OPTION_TRACE ||
            !usage->parts.packets[IRTOS_STREAM_TRACE]);
}

static void take_failure(struct usage *usage, GKeyFile *file)
{
    g_autofree char *name = text_of(file, "failure", "kind");
    g_autofree char *text = text_of(file, "failure", "text");
    enum irtos_failure_kind kind = IRTOS_FAILURE_QEMU;

    while (kind && g_strcmp0(name, failure_name(kind))) {
        kind--;
    }
    if (g_key_file_has_group(file, "failure")) {
        usage_fail(usage,
                   text && strstr(text, STORM_WORDS) ? IRTOS_FAILURE_STORM
                                                     : kind,
                   "%s", text ?: "the account of it is cut off");
    }
}

static void take_locations(struct usage *usage, GKeyFile *file)
{
    g_auto(GStrv) keys = g_key_file_get_keys(file, "addresses", NULL, NULL);
    gsize frames = 0;
    g_autofree int *backtrace =
        g_key_file_get_integer_list(file, "last", "backtrace", &frames, NULL);

    usage->masked_location = text_of(file, "places", "masked");
    usage->fault_location = text_of(file, "places", "fault");
    g_free(usage->last_context);
    usage->last_context = text_of(file, "last", "context");
    for (gsize i = 0; backtrace && i < frames; i++) {
        notes_keep_frame(usage, backtrace[i]);
    }
    for (char **key = keys; key && *key; key++) {
        g_autofree char *text = text_of(file, "addresses", *key);

        notes_keep_location(usage, strtoul(*key, NULL, 16), text);
    }
}

/*
 * A run that has no `exit` may be sound only if it was interrupted, or was a
 * board's. A failure would have come before [last], and would be the only sign
 * of another kernel's hang.
 */
static const char *missing_part(const struct usage *usage, bool is_whole,
                                GKeyFile *file)
{
    const struct snapshot *last = usage->snapshot;
    bool is_boards = is_whole && !usage->time;
    bool was_interrupted = g_key_file_has_group(file, "last");

    if (usage->failure || is_boards ||
        (usage->exited && (is_whole || !snapshot_is_foreign(last)))) {
        return NULL;
    }
    if (!is_whole && !was_interrupted) {
        return "its hidden file " RECORDING_OLD_NOTES ", which would tell of a "
               "hang, is missing or cut short";
    }
    return was_interrupted && usage->parts.trace_has_stop &&
                   usage->parts.trace_end_counts <=
                       snapshot_end_counts(&last->head)
               ? NULL
               : "it has no end, and nothing says that the run was interrupted";
}

void old_notes_read(struct usage *usage, const char *directory)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autofree char *text = read_text(directory);
    bool is_whole = text && (*text ? load(file, text) : may_be_empty(usage));
    g_autofree char *time = text_of(file, "run", "time");

    /* The first release knew no other time. */
    usage->time = !time && usage->old_format == 1 ? TIME_INSTRUCTIONS
                                                  : time_kind_named(time);
    usage->time_is_missing = !usage->time && !is_whole;
    take_failure(usage, file);
    take_locations(usage, file);
    if (usage->snapshot) {
        usage->missing = missing_part(usage, is_whole, file);

        /* The observer traces every program whose symbols it has. */
        usage->parts.stop_is_due =
            usage->old_format >= 3 && usage->time &&
            (usage->locations || usage->parts.packets[IRTOS_STREAM_TRACE]);
        usage->parts.stop_is_due |=
            usage->snapshot->head.options & IRTOS_OPTION_COMPLETED;
    }
}
