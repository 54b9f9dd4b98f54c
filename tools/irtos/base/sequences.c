/* SPDX-License-Identifier: MIT */
/*
 * The runs of addresses that a line table describes.
 *
 * libdw sorts a table's rows by address, which mixes sequences that overlap. So
 * this follows the table's program itself, for the address alone. Section 6.2
 * of DWARF 5 has the format.
 */
#include "sequences.h"

struct cursor {
    uint8_t *at, *end;
};

struct header {
    unsigned instruction_bytes, line_range, opcode_base;
    const uint8_t *operand_counts; /* from opcode 1 */
};

static uint8_t *skip(struct cursor *cursor, size_t bytes)
{
    uint8_t *start = cursor->at;

    cursor->at += MIN(bytes, (size_t)(cursor->end - start));
    return start;
}

static uint32_t take_fixed(struct cursor *cursor, size_t bytes)
{
    const uint8_t *start = skip(cursor, bytes);
    uint32_t value = 0;

    for (const uint8_t *at = cursor->at; at > start;) {
        value = value << 8 | *--at;
    }
    return value;
}

static uint32_t take_leb128(struct cursor *cursor)
{
    uint32_t value = 0, byte = 0x80;

    for (unsigned shift = 0; byte & 0x80; shift = MIN(shift + 7, 32)) {
        byte = take_fixed(cursor, 1);
        value |= (uint64_t)(byte & 0x7F) << shift;
    }
    return value;
}

/* Leaves the cursor around the program. False if the header is not sound. */
static bool take_header(struct cursor *cursor, struct header *header)
{
    uint32_t length = take_fixed(cursor, 4);
    size_t offset_bytes = length == UINT32_MAX ? 8 : 4;
    uint8_t *start =
        skip(cursor, offset_bytes == 8 ? take_fixed(cursor, 8) : length);

    *cursor = (struct cursor){ start, cursor->at };

    unsigned version = take_fixed(cursor, 2);

    skip(cursor, version >= 5 ? 2 : 0); /* the sizes of address and segment */
    start = skip(cursor, take_fixed(cursor, offset_bytes));

    struct cursor fields = { start, cursor->at };

    header->instruction_bytes = take_fixed(&fields, 1);
    skip(&fields, version >= 4 ? 3 : 2);
    header->line_range = take_fixed(&fields, 1);
    header->opcode_base = take_fixed(&fields, 1);
    header->operand_counts = fields.at;
    return header->line_range && header->opcode_base &&
           fields.end - fields.at >= header->opcode_base - 1;
}

/* How many bytes an opcode other than 0 moves the address on. */
static uint32_t take_advance(struct cursor *cursor, const struct header *header,
                             unsigned opcode)
{
    if (opcode >= header->opcode_base || opcode == DW_LNS_const_add_pc) {
        unsigned special = opcode >= header->opcode_base ? opcode : 255;

        return (special - header->opcode_base) / header->line_range *
               header->instruction_bytes;
    }
    if (opcode == DW_LNS_advance_pc) {
        return take_leb128(cursor) * header->instruction_bytes;
    }
    if (opcode == DW_LNS_fixed_advance_pc) {
        return take_fixed(cursor, 2);
    }
    for (unsigned i = 0; i < header->operand_counts[opcode - 1]; i++) {
        take_leb128(cursor);
    }
    return 0;
}

void sequences_read(const Elf_Data *debug_line, struct unit *unit,
                    GArray *sequences)
{
    struct cursor cursor = { debug_line->d_buf, debug_line->d_buf };
    struct sequence sequence = { .unit = unit };
    struct header header;
    Dwarf_Attribute attribute;
    Dwarf_Word offset;
    uint32_t address = 0;

    if (dwarf_formudata(dwarf_attr(&unit->top, DW_AT_stmt_list, &attribute),
                        &offset)) {
        return;
    }
    cursor.end += debug_line->d_size;
    skip(&cursor, offset);
    for (bool sound = take_header(&cursor, &header);
         sound && cursor.at < cursor.end;) {
        unsigned opcode = take_fixed(&cursor, 1);

        if (opcode) {
            address += take_advance(&cursor, &header, opcode);
            continue;
        }

        uint8_t *start = skip(&cursor, take_leb128(&cursor));
        struct cursor extended = { start, cursor.at };

        opcode = take_fixed(&extended, 1);
        if (opcode == DW_LNE_set_address && extended.end - extended.at == 4) {
            address = take_fixed(&extended, 4);
            if (!sequence.start_field) {
                sequence.start = address;
                sequence.start_field = start + 1;
            }
        } else if (opcode == DW_LNE_end_sequence && sequence.start_field) {
            sequence.bytes = address - sequence.start;
            g_array_append_val(sequences, sequence);
            sequence.start_field = NULL;
        }
    }
}
