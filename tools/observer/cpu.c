/* SPDX-License-Identifier: MIT */
/* The guest's registers and memory, on any processor. */
#include "cpu.h"

static GArray *registers;

/* Reading is slow, and unwinding asks for a register again and again. */
static uint32_t general[GENERAL_REGISTERS], known_generals;

void cpu_attach(void)
{
    registers = qemu_plugin_get_registers();
}

void cpu_has_left(unsigned instructions_left)
{
    clock_has_left(instructions_left);
    known_generals = 0;
}

static const qemu_plugin_reg_descriptor *descriptor(unsigned number)
{
    return &g_array_index(registers, qemu_plugin_reg_descriptor, number);
}

struct qemu_plugin_register *find_register(const char *name)
{
    for (unsigned i = 0; i < registers->len; i++) {
        if (g_str_equal(descriptor(i)->name, name)) {
            return descriptor(i)->handle;
        }
    }
    return NULL;
}

uint32_t read_register(struct qemu_plugin_register *handle)
{
    static GByteArray *bytes;
    uint32_t value = 0;

    bytes = bytes ?: g_byte_array_new();
    bytes->len = 0;
    qemu_plugin_read_register(handle, bytes);
    memcpy(&value, bytes->data, MIN(bytes->len, sizeof value));
    return GUINT32_FROM_LE(value);
}

uint32_t read_general(unsigned number)
{
    if (!(known_generals >> number & 1)) {
        general[number] = read_register(descriptor(number)->handle);
        known_generals |= 1U << number;
    }
    return general[number];
}

const uint8_t *read_memory(uint32_t address, size_t length)
{
    static GByteArray *bytes;

    bytes = g_byte_array_set_size(bytes ?: g_byte_array_new(), length);
    return length && hook->read_memory(address, bytes->data, length)
               ? bytes->data
               : NULL;
}

uint32_t read_word(uint32_t address)
{
    const uint8_t *bytes = read_memory(address, sizeof(uint32_t));
    uint32_t word = 0;

    if (bytes) {
        memcpy(&word, bytes, sizeof word);
    }
    return GUINT32_FROM_LE(word);
}

void read_text(uint32_t address, char text[MAX_TEXT_BYTES + 1])
{
    memset(text, 0, MAX_TEXT_BYTES + 1);

    /* In two parts, as what follows a page may not be mapped. */
    for (size_t done = 0, part; address && done < MAX_TEXT_BYTES;
         done += part) {
        part = MIN(MAX_TEXT_BYTES - done, 1024 - (address + done) % 1024);

        const uint8_t *bytes = read_memory(address + done, part);

        if (!bytes || memchr(memcpy(text + done, bytes, part), 0, part)) {
            return;
        }
    }
}
