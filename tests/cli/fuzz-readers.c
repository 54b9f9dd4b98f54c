/* SPDX-License-Identifier: MIT */
/*
 * Seeded damage to the packet, capture, budget and stimulus readers' input,
 * under the sanitizers. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run.
 */
#include <string.h>
#include <zlib.h>

#include "analysis/analysis.h"
#include "recording/capture.h"

static GRand *dice;
static unsigned rounds;

static unsigned below(size_t limit)
{
    return g_rand_int_range(dice, 0, limit);
}

static GString *load(const char *name)
{
    g_autofree char *bytes = NULL;
    size_t length = 0;

    g_assert_true(g_file_get_contents(
        g_test_get_filename(G_TEST_DIST, "tests/cli/data", name, NULL), &bytes,
        &length, NULL));
    return g_string_new_len(bytes, length);
}

static GString *damage(const GString *sample)
{
    static const char *const pieces[] = {
        "\xff\xfe",    "\xef\xbb\xbf",
        "µ",           "“",
        "\"",          "\\",
        "\\x",         "[",
        "]",           "=",
        "1e308",       ",",
        "+",           "\r",
        "\n",          "%",
        "99999999999",
    };
    GString *text = g_string_new_len(sample->str, sample->len);

    for (unsigned edits = 1 + below(4); edits && text->len; edits--) {
        unsigned at = below(text->len);
        unsigned span = below(MIN(text->len - at, 40) + 1);

        switch (below(5)) {
        case 0:
            text->str[at] = (char)below(256);
            break;
        case 1:
            g_string_erase(text, at, span);
            break;
        case 2:
            g_string_insert_len(text, below(text->len), text->str + at, span);
            break;
        case 3:
            g_string_truncate(text, at);
            break;
        default:
            g_string_insert(text, at, pieces[below(G_N_ELEMENTS(pieces))]);
        }
    }
    return text;
}

/* Makes the checksums right again, so that damage reaches what lies behind. */
static void reseal(GString *bytes)
{
    for (size_t at = 0; at + sizeof(struct irtos_packet_header) <= bytes->len;
         at++) {
        const struct irtos_packet_header *header = (void *)(bytes->str + at);
        size_t content = header->content_size / 8;

        if (header->magic == IRTOS_PACKET_MAGIC &&
            at + content + IRTOS_CRC_BYTES <= bytes->len) {
            uint32_t crc = crc32(0, (const Bytef *)header, content);

            memcpy(bytes->str + at + content, &crc, sizeof crc);
        }
    }
}

struct tally {
    struct usage usage;
    size_t bytes;
};

static void take_packet(void *data, const struct packet *packet)
{
    struct tally *tally = data;

    tally->bytes += packet->bytes;
    usage_take_packet(&tally->usage, packet);
}

static void test_packets(const void *recording)
{
    g_autofree char *report_path = g_build_filename(recording, "report", NULL);
    g_autofree char *trace_path = g_build_filename(recording, "trace", NULL);
    g_autoptr(GString) report = load(report_path);
    g_autoptr(GString) trace = load(trace_path);
    unsigned snapshots = 0;

    for (unsigned round = 0; round < rounds; round++) {
        struct tally tally = { 0 };
        g_autoptr(GString) bytes = damage(round % 4 ? report : trace);
        g_autofree struct decoder *decoder = decoder_new(take_packet, &tally);
        size_t cut = below(bytes->len + 1);

        if (below(4)) {
            reseal(bytes);
        }
        decoder_feed(decoder, bytes->str, cut);
        decoder_feed(decoder, bytes->str + cut, bytes->len - cut);
        decoder_finish(decoder);
        g_assert_cmpuint(tally.bytes + decoder->losses.damaged_bytes, ==,
                         bytes->len);
        if (tally.usage.snapshot) {
            snapshots++;
            FOR_EACH_CONTEXT(context, tally.usage.snapshot) {
                g_assert_true(g_utf8_validate(context->name, -1, NULL));
                g_assert_nonnull(context_kind(context));
                g_assert_nonnull(context_state(context));
            }
        }
        usage_clear(&tally.usage);
    }
    g_assert_cmpuint(snapshots, >, 0);
}

/* The sample's run hung, which only the end of its report says. */
static void test_cuts(void)
{
    g_autoptr(GString) report = load("recording-4/report");

    for (size_t length = 0; length <= report->len; length++) {
        struct usage usage = { 0 };
        g_autofree struct decoder *decoder =
            decoder_new(usage_take_packet, &usage);

        decoder_feed(decoder, report->str, length);
        decoder_finish(decoder);
        usage_conclude(&usage, false);
        if (length < report->len) {
            g_assert_true(usage.missing || !decoder->packets);
        } else {
            g_assert_null(usage.missing);
            g_assert_cmpint(usage.failure_kind, ==, IRTOS_FAILURE_STORM);
        }
        usage_clear(&usage);
    }
}

/* Stamps after each LF, as UTF-16, so that every stage has work. */
static GString *as_a_log(const GString *raw)
{
    g_autoptr(GString) lines = g_string_new(NULL);
    gsize length = 0;

    for (size_t i = 0; i < raw->len; i++) {
        if (raw->str[i] == '\n') {
            g_string_append(lines, "\r\n[12:00:01] ");
        } else {
            g_string_append_c(lines, raw->str[i]);
        }
    }

    g_autofree char *wide = g_convert(lines->str, lines->len, "UTF-16LE",
                                      "CP437", NULL, &length, NULL);

    return g_string_new_len(wide, length);
}

static size_t whole_bytes(const GString *text, size_t cut)
{
    struct tally tally = { 0 };
    g_autofree struct decoder *decoder = decoder_new(take_packet, &tally);
    const uint8_t *bytes = (uint8_t *)text->str;
    struct capture *capture = capture_new(decoder, bytes, text->len);

    capture_feed(capture, bytes, cut);
    capture_feed(capture, bytes + cut, text->len - cut);
    capture_finish(capture);
    decoder_finish(decoder);
    usage_clear(&tally.usage);
    return tally.bytes;
}

/* What is read never depends on where the input is cut into blocks. */
static void test_captures(void)
{
    g_autoptr(GString) raw = load("recording-1/report");
    g_autoptr(GString) log = as_a_log(raw);

    g_assert_cmpuint(whole_bytes(log, 0), ==, raw->len);
    for (unsigned round = 0; round < rounds / 20; round++) {
        g_autoptr(GString) text = damage(round % 2 ? log : raw);

        g_assert_cmpuint(whole_bytes(text, below(text->len + 1)), ==,
                         whole_bytes(text, 0));
    }
}

static bool read_budgets(char **lines, GError **error)
{
    g_autoptr(GArray) sections = budgets_parse(lines, error);

    return sections;
}

static bool find_source(const void *data, const char *name, unsigned *source,
                        GError **error)
{
    *source = 0;
    return g_ascii_isupper(*name) || input_error(error, "no source");
}

/* Any name is a variable, whose kind goes by the name's length. */
static bool find_variable(const void *data, const char *path,
                          struct field *field, GError **error)
{
    *field = (struct field){ .bytes = 1 << strlen(path) % 4,
                             .count = 1,
                             .is_float = g_str_has_suffix(path, "n") };
    return true;
}

static bool find_enumerator(const void *data, const char *name, int64_t *value)
{
    *value = INT64_MIN >> strlen(name) % 64;
    return true;
}

static bool read_stimulus(char **lines, GError **error)
{
    static const struct stimulus_names names = { find_source, find_variable,
                                                 find_enumerator, NULL };
    g_autofree char *played = stimulus_translate(
        lines, &names, 1, 1, &(struct stimulus_notes){ 0 }, error);

    g_assert_true(
        !played ||
        g_regex_match_simple(
            "\\A(\\d+ (stop 3|pin [A-F][0-7] [01]|uart0 ([0-9a-f]{2})+|"
            "(every [1-9]\\d*/[1-9]\\d* \\d+ )?(interrupt \\d+|"
            "write 0x[0-9a-f]+ [1248] 0x[0-9a-f]+))\n)+\\z",
            played, 0, 0));
    return played;
}

/* Each file is either read, or refused with one of its lines. */
static void fuzz_text(const char *name, bool (*read)(char **, GError **))
{
    g_autoptr(GString) sample = load(name);
    unsigned accepted = 0;

    for (unsigned round = 0; round < rounds; round++) {
        g_autoptr(GString) bytes = damage(sample);
        g_autoptr(GError) error = NULL;
        g_auto(GStrv) lines = input_lines(bytes->str, bytes->len, &error);
        bool sound = lines && read(lines, &error);

        g_assert_cmpint(sound, ==, !error);
        accepted += sound;
        if (lines && !sound) {
            uint64_t line = g_ascii_strtoull(error->message, NULL, 10);

            g_assert_cmpuint(line, >=, 1);
            g_assert_cmpuint(line, <=, MAX(g_strv_length(lines), 1));
        }
    }
    g_assert_cmpuint(accepted, >, 0);
    g_assert_cmpuint(accepted, <, rounds);
}

static void test_budgets(void)
{
    fuzz_text("budgets-1.ini", read_budgets);
}

static void test_stimulus(void)
{
    fuzz_text("stimulus-1.txt", read_stimulus);
    fuzz_text("stimulus-fuzz.txt", read_stimulus);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    rounds = g_ascii_strtoull(g_getenv("FUZZ_ROUNDS") ?: "2000", NULL, 10);
    dice = g_rand_new_with_seed(
        g_ascii_strtoull(g_getenv("FUZZ_SEED") ?: "1", NULL, 10));
    g_test_add_data_func("/fuzz/packets-1", "recording-1", test_packets);
    g_test_add_data_func("/fuzz/packets-3", "recording-3", test_packets);
    g_test_add_data_func("/fuzz/packets-4", "recording-4", test_packets);
    g_test_add_func("/fuzz/cuts", test_cuts);
    g_test_add_func("/fuzz/captures", test_captures);
    g_test_add_func("/fuzz/budgets", test_budgets);
    g_test_add_func("/fuzz/stimulus", test_stimulus);
    return g_test_run();
}
