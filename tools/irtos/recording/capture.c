/* SPDX-License-Identifier: MIT */
/* Captures that a terminal program has changed on their way to the disk. */
#include "capture.h"

#include "damage.h"
#include "filter.h"

/* Changes are undone from the last to the first, by at most one filter each. */
enum stage {
    UNICODE,
    STAMPS,
    BYTES,
    STAGES
};

struct capture {
    struct decoder *decoder;
    struct filter *filters[STAGES]; /* or NULL */
    GByteArray *waiting[STAGES];    /* what each has yet to use */
};

/* Of the ways to read a sample, the one that has given the most so far. */
struct search {
    const struct filter *trying[STAGES];
    struct filter *best[STAGES];
    GByteArray *result;
    size_t whole_bytes;
};

static struct filter *filter_copy(const struct filter *filter)
{
    return filter ? g_memdup2(filter, filter->bytes) : NULL;
}

static void count_bytes(void *total, const struct packet *packet)
{
    *(size_t *)total += packet->bytes;
}

static void judge(struct search *search, GByteArray *result)
{
    size_t whole_bytes = 0;
    g_autofree struct decoder *decoder = decoder_new(count_bytes, &whole_bytes);

    decoder_feed(decoder, result->data, result->len);
    decoder_finish(decoder);
    if (search->result && whole_bytes <= search->whole_bytes) {
        return;
    }
    for (enum stage stage = 0; stage < STAGES; stage++) {
        g_free(search->best[stage]);
        search->best[stage] = filter_copy(search->trying[stage]);
    }
    g_clear_pointer(&search->result, g_byte_array_unref);
    search->result = g_byte_array_ref(result);
    search->whole_bytes = whole_bytes;
}

/*
 * A NULL entry is for no filter. The first stands if none gives a packet.
 */
static GPtrArray *filters_for(enum stage stage, const GByteArray *sample)
{
    GPtrArray *filters = g_ptr_array_new_with_free_func(g_free);
    bool is_binary = damage_count_starts(sample);

    if (stage == UNICODE && !is_binary) {
        filters_for_unicode(sample, filters);
    }
    if (!filters->len) {
        g_ptr_array_add(filters, NULL);
    }
    if (stage == STAMPS) {
        filters_for_stamps(sample, filters);
    } else if (stage == BYTES) {
        (is_binary ? filters_for_pairs : filters_for_dumps)(filters);
    }
    return filters;
}

static bool is_settled(const struct search *search)
{
    return search->whole_bytes && search->whole_bytes == search->result->len;
}

static void try_stage(struct search *search, enum stage stage,
                      GByteArray *sample)
{
    if (stage == STAGES || !sample->len) {
        judge(search, sample);
        return;
    }

    g_autoptr(GPtrArray) filters = filters_for(stage, sample);

    for (unsigned i = 0; i < filters->len && !is_settled(search); i++) {
        g_autofree struct filter *filter = filter_copy(filters->pdata[i]);
        g_autoptr(GByteArray) out =
            filter ? g_byte_array_new() : g_byte_array_ref(sample);

        if (filter) {
            filter->take(filter, sample->data, sample->len, true, out);
        }
        search->trying[stage] = filters->pdata[i];
        try_stage(search, stage + 1, out);
        search->trying[stage] = NULL;
    }
}

static const char *explain(const struct search *search)
{
    const struct filter *unicode = search->best[UNICODE];
    const char *cause = damage_cause(search->result, search->whole_bytes);

    if (!cause && unicode && !search->whole_bytes) {
        cause = "that has lost some of its bytes";
    }
    if (!cause) {
        return NULL;
    }

    g_autofree char *sentence = g_strdup_printf(
        "%s%s%s. Capture it again as binary, such as after \"stty raw\"",
        unicode ? unicode->repair : "", unicode ? ", and " : "", cause);

    return g_intern_string(sentence);
}

struct capture *capture_new(struct decoder *decoder, const uint8_t *sample,
                            size_t length)
{
    struct capture *capture = g_new0(struct capture, 1);
    g_autoptr(GByteArray) bytes =
        g_byte_array_append(g_byte_array_new(), sample, length);
    struct search search = { 0 };

    try_stage(&search, 0, bytes);
    decoder->losses.cause = explain(&search);
    g_byte_array_unref(search.result);
    capture->decoder = decoder;
    for (enum stage stage = 0; stage < STAGES; stage++) {
        capture->filters[stage] = search.best[stage];
        capture->waiting[stage] = g_byte_array_new();
    }
    return capture;
}

static void pass_on(struct capture *capture, enum stage stage,
                    const uint8_t *bytes, size_t length, bool last)
{
    while (stage < STAGES && !capture->filters[stage]) {
        stage++;
    }
    if (stage == STAGES) {
        decoder_feed(capture->decoder, bytes, length);
        return;
    }

    struct filter *filter = capture->filters[stage];
    GByteArray *in =
        g_byte_array_append(capture->waiting[stage], bytes, length);
    g_autoptr(GByteArray) out = g_byte_array_new();

    g_byte_array_remove_range(
        in, 0, filter->take(filter, in->data, in->len, last, out));
    pass_on(capture, stage + 1, out->data, out->len, last);
}

void capture_feed(struct capture *capture, const uint8_t *bytes, size_t length)
{
    pass_on(capture, 0, bytes, length, false);
}

const char *capture_finish(struct capture *capture)
{
    g_autoptr(GString) repairs = g_string_new(NULL);

    pass_on(capture, 0, NULL, 0, true);
    for (enum stage stage = 0; stage < STAGES; stage++) {
        if (capture->filters[stage]) {
            g_string_append_printf(repairs, "%s%s", repairs->len ? "; " : "",
                                   capture->filters[stage]->repair);
        }
        g_free(capture->filters[stage]);
        g_byte_array_unref(capture->waiting[stage]);
    }
    g_free(capture);
    return repairs->len ? g_intern_string(repairs->str) : NULL;
}
