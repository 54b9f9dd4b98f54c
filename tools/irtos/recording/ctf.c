/* SPDX-License-Identifier: MIT */
/* The CTF metadata, from the lists in format.h. */
#include "recorder.h"

#include "../boards/boards.h"

/* A reader drops the underscore, which keeps a name from being a keyword. */
#define HEADER_FIELD(type, name) add_header_field(out, #type, #name);
#define FIELD(type, name) g_string_append(out, "\t\t" #type " _" #name ";\n");
#define TEXT(name) FIELD(string, name)
#define EVENT(id, name)                  \
    begin_event(out, stream, id, #name); \
    IRTOS_FIELDS_##name(FIELD, TEXT) g_string_append(out, "\t};\n};\n\n");

static void add_header_field(GString *out, const char *type, const char *name)
{
    g_string_append_printf(out, "\t\t%s%s %s;\n",
                           g_str_has_prefix(name, "timestamp") ? "clock_" : "",
                           type, name);
}

static void begin_event(GString *out, int stream, int id, const char *name)
{
    g_string_append_printf(out,
                           "event {\n\tname = \"%s\";\n\tid = %d;\n"
                           "\tstream_id = %d;\n\tfields := struct {\n",
                           name, id, stream);
}

static void add_stream(GString *out, int stream)
{
    g_string_append_printf(
        out, "stream {\n\tid = %d;\n\tpacket.context := struct {\n", stream);
    IRTOS_PACKET_CONTEXT(HEADER_FIELD);
    g_string_append(out, "\t};\n\tevent.header := struct {\n");
    IRTOS_EVENT_HEADER(HEADER_FIELD);
    g_string_append(out, "\t};\n};\n\n");
    if (stream == IRTOS_STREAM_REPORT) {
        IRTOS_REPORT_EVENTS(EVENT);
        IRTOS_RECORDER_EVENTS(EVENT);
    } else {
        IRTOS_TRACE_EVENTS(EVENT);
    }
}

char *ctf_metadata(const struct irtos_packet_header *first)
{
    GString *out = g_string_new("/* CTF 1.8 */\n\n");

    g_string_append(
        out,
        "typealias integer { size = 32; align = 8; signed = true; } := i32;\n");
    g_string_append(out,
                    "typealias integer { size = 32; align = 8; } := ctx;\n");
    for (int bits = 8; bits <= 64; bits *= 2) {
        g_string_append_printf(
            out, "typealias integer { size = %d; align = 8; } := u%d;\n", bits,
            bits);
    }
    g_string_append(out, "\ntrace {\n\tmajor = 1;\n\tminor = 8;\n"
                         "\tbyte_order = le;\n\tpacket.header := struct {\n");
    IRTOS_PACKET_HEADER(HEADER_FIELD);
    g_string_append_printf(out,
                           "\t};\n};\n\nenv {\n\ttracer_name = \"irtos\";\n"
                           "\tirtos_format = %d;\n};\n\n"
                           "clock {\n\tname = %s;\n\tfreq = %u;\n};\n\n",
                           first->version, board->clock_name, first->timer_hz);
    for (int bits = 16; bits <= 64; bits *= 4) {
        g_string_append_printf(out,
                               "typealias integer { size = %d; align = 8; map "
                               "= clock.%s.value; } := clock_u%d;\n\n",
                               bits, board->clock_name, bits);
    }
    add_stream(out, IRTOS_STREAM_REPORT);
    add_stream(out, IRTOS_STREAM_TRACE);
    return g_string_free(out, FALSE);
}
