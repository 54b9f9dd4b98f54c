/* SPDX-License-Identifier: MIT */
/* The guest's registers and memory, on any processor. */
#include "cpu.h"

#define CACHED_PAGES 256

const uint32_t *general_registers;

/* Where the host has the guest's pages, on a processor with no MMU. */
static struct page {
    uint32_t address;
    const uint8_t *host;
} pages[CACHED_PAGES];

bool cpu_attach(void)
{
    general_registers = hook->map_registers();
    return general_registers;
}

static const uint8_t *map_memory(uint32_t address, size_t length)
{
    uint32_t offset = address % PAGE_BYTES;
    struct page *page = &pages[address / PAGE_BYTES % CACHED_PAGES];

    if (offset + length > PAGE_BYTES) {
        return hook->map_memory(address, length);
    }
    if (!page->host || page->address != address - offset) {
        page->address = address - offset;
        page->host = hook->map_memory(page->address, PAGE_BYTES);
    }
    return page->host ? page->host + offset : NULL;
}

const uint8_t *read_memory(uint32_t address, size_t length)
{
    static GByteArray *copy;
    const uint8_t *bytes = length ? map_memory(address, length) : NULL;

    if (bytes || !length) {
        return bytes;
    }
    copy = g_byte_array_set_size(copy ?: g_byte_array_new(), length);
    return hook->read_memory(address, copy->data, length) ? copy->data : NULL;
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
        part = MIN(MAX_TEXT_BYTES - done,
                   PAGE_BYTES - (address + done) % PAGE_BYTES);

        const uint8_t *bytes = read_memory(address + done, part);

        if (!bytes || memchr(memcpy(text + done, bytes, part), 0, part)) {
            return;
        }
    }
}
