/* SPDX-License-Identifier: MIT */
/*
 * Events. <irtos/format.h> lists those of the trace.
 *
 * An event is declared once, where it happens. In every build it leaves a
 * probe: an entry in the section .irtos.probes, which is not loaded. That has
 * the address of an instruction, and then a text with the event's name and
 * where its fields are just before that instruction: "task_end [r4, #68]". A
 * debugger or an emulator can read them there. With MK_TRACE the event is also
 * written to the trace.
 *
 * A probe adds no instruction. It sits on the store that makes the change,
 * since a bare address could also be where some other path jumps to.
 */
#ifndef MK_EVENTS_H
#define MK_EVENTS_H

#include "compiler.h"

#include <irtos/format.h>
#include <irtos/trace.h>

#define MK_PROBE_ASM(clobber, place, word, value, name, a, b, c, d, ...) \
    __asm__ volatile(".Lprobe%=: " MK_PORT_STORE "\n"                    \
                     ".pushsection .irtos.probes, \"o\", %%progbits, "   \
                     ".Lprobe%=\n"                                       \
                     ".4byte .Lprobe%=\n"                                \
                     ".asciz \"" #name " %2 %3 %4 %5\"\n"                \
                     ".popsection"                                       \
                     : "=m"(word)                                        \
                     : MK_PORT_STORED(value), place(a), MK_VALUE(b),     \
                       MK_VALUE(c), MK_VALUE(d)                          \
                     : clobber)
#define MK_VALUE(value) "nr"((uintptr_t)(value))
#define MK_ID_OF(task) "m"((task)->t_Account.id)

/* `word = value`, with a probe of up to four fields that no trace has. */
#define MK_PROBE(word, value, ...) \
    MK_PROBE_ASM(, MK_VALUE, word, value, __VA_ARGS__, 0, 0, 0, 0, 0)

/*
 * MK_PROBE() with a task as its first field. The task's id need not be loaded.
 */
#define MK_TASK_PROBE(word, value, ...) \
    MK_PROBE_ASM(, MK_ID_OF, word, value, __VA_ARGS__, 0, 0, 0, 0, 0)

/* What the trace keeps of an event: its fields, and in the last byte its id. */
#define MK_RECORD_FIELD_BYTES 11
#define MK_RECORD(name, ...)                                                \
    ((union {                                                               \
         struct __attribute__((packed)) {                                   \
             struct irtos_##name fields;                                    \
             uint8_t                                                        \
                 rest[MK_RECORD_FIELD_BYTES - sizeof(struct irtos_##name)]; \
             uint8_t id;                                                    \
         } parts;                                                           \
         struct mk_record_words words;                                      \
     }){ .parts = { .fields = { __VA_ARGS__ }, .id = IRTOS_EVENT_##name } } \
         .words)

struct mk_record_words {
    uint32_t first, second, last;
};

/* The event for the trace alone, through time.h. IRQ may be on. */
#define MK_TRACE_EVENT(name, ...)                                        \
    do {                                                                 \
        if (MK_TRACE) {                                                  \
            struct mk_record_words words = MK_RECORD(name, __VA_ARGS__); \
            MK_TRACE_CALL(words.first, words.second, words.last);        \
        }                                                                \
    } while (0)

/* `word = value`, which is the event. */
#define MK_EVENT(word, value, name, ...)          \
    do {                                          \
        MK_PROBE(word, value, name, __VA_ARGS__); \
        MK_TRACE_EVENT(name, __VA_ARGS__);        \
    } while (0)

#define MK_TASK_EVENT(word, value, name, task, ...)                \
    do {                                                           \
        MK_TASK_PROBE(word, value, name, task, ##__VA_ARGS__);     \
        MK_TRACE_EVENT(name, (task)->t_Account.id, ##__VA_ARGS__); \
    } while (0)

#define MK_TRACE_TEXT(name, text, ...)                                   \
    do {                                                                 \
        if (MK_TRACE) {                                                  \
            struct mk_record_words words = MK_RECORD(name, __VA_ARGS__); \
            mk_trace_text(words.first, words.second, words.last, text);  \
        }                                                                \
    } while (0)

/* MK_PROBE() with a text, whose address is the probe's last field. */
#define MK_TEXT_PROBE(word, value, name, text, ...)                           \
    MK_PROBE_ASM("memory", MK_VALUE, word, value, name, __VA_ARGS__, text, 0, \
                 0, 0)

#define MK_EVENT_TEXT(word, value, name, text, ...)          \
    do {                                                     \
        MK_TEXT_PROBE(word, value, name, text, __VA_ARGS__); \
        MK_TRACE_TEXT(name, text, __VA_ARGS__);              \
    } while (0)

#endif
