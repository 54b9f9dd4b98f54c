/*
 * Cortex-M: the time that flash takes
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * A read is served by the first of these that has its line: the buffer with the
 * last line, the buffer that prefetches the next, the cache, and the flash
 * itself.  As in ST's RM0090, only a line that misses them all is cached.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/host-utils.h"
#include "cortex-m-pipeline.h"

/* The buffer has flash->last_data_line, which only a question can tell. */
#define LAST_DATA_LINE (CM_NO_LINE - 1)

static unsigned lines_in_window(const CortexMFlash *flash)
{
    return CORTEX_M_FLASH_WINDOW / flash->design.cache_line_bytes;
}

void cortex_m_flash_init(CortexMFlash *flash, const CortexMFlashDesign *design)
{
    flash->design = *design;
    for (int port = 0; port < CM_NUM_PORTS; port++) {
        /* One more, for the line after the last. */
        flash->cache[port].slot_of_line = g_new0(uint16_t,
                                                 lines_in_window(flash) + 1);
    }
}

static void evict(CortexMCache *cache, unsigned slot)
{
    if (cache->line[slot]) {
        cache->slot_of_line[cache->line[slot] - 1] = 0;
    }
}

#define PORT_BIT 15

void cortex_m_flash_keep_hits(CortexMFlash *flash, CortexMHits *hits,
                              uint64_t key, const CortexMQuestion *questions,
                              int count)
{
    CortexMPort list = CM_CODE_PORT;

    memset(hits->slot, 0, sizeof(hits->slot));
    for (int n = 0; n < count; n++) {
        CortexMQuestion question = questions[n];
        uint32_t line = question.address % CORTEX_M_FLASH_WINDOW >>
                        question.line_bits;

        if (question.ask & CM_ASK_CACHED) {
            hits->slot[n] = question.port << PORT_BIT |
                            flash->cache[question.port].slot_of_line[line];
        }
        list = MAX(list, question.port);
    }
    hits->key = key;
    hits->used = 0;
    hits->next = flash->cache[list].hits;
    flash->cache[list].hits = hits;
}

static void end_hits(CortexMFlash *flash, CortexMPort list)
{
    for (CortexMHits *hits = flash->cache[list].hits; hits; hits = hits->next) {
        hits->key = CORTEX_M_NO_KEY;
        for (int n = 0; n < CORTEX_M_MAX_HITS && hits->used; n++) {
            if (hits->slot[n]) {
                unsigned slot = extract32(hits->slot[n], 0, PORT_BIT) - 1;
                uint64_t *used = flash->cache[hits->slot[n] >> PORT_BIT].used;

                used[slot] = MAX(used[slot], hits->used + slot +
                                 (n + 1) * CORTEX_M_CACHE_TICK);
            }
        }
    }
    flash->cache[list].hits = NULL;
}

void cortex_m_flash_end_hits(CortexMFlash *flash)
{
    end_hits(flash, CM_CODE_PORT);
    end_hits(flash, CM_DATA_PORT);
}

void cortex_m_flash_empty_cache(CortexMFlash *flash, CortexMPort port)
{
    CortexMCache *cache = &flash->cache[port];

    cortex_m_flash_end_hits(flash);
    for (unsigned slot = 0; slot < flash->design.cache_lines[port]; slot++) {
        evict(cache, slot);
        cache->line[slot] = 0;
        cache->used[slot] = cache->order[slot] = slot;
    }
    cache->random = cache->left_in_order = 0;
}

bool cortex_m_flash_index_caches(CortexMFlash *flash)
{
    for (int port = 0; port < CM_NUM_PORTS; port++) {
        CortexMCache *cache = &flash->cache[port];

        cache->filled = flash->time;
        for (unsigned slot = 0; slot < CORTEX_M_MAX_CACHE_LINES; slot++) {
            cache->used[slot] = deposit64(cache->used[slot], 0,
                                          ctz32(CORTEX_M_CACHE_TICK), slot);
            if (!cache->line[slot]) {
                continue;
            }
            if (slot >= flash->design.cache_lines[port] ||
                cache->line[slot] > lines_in_window(flash)) {
                memset(cache->line, 0, sizeof(cache->line));
                return false;
            }
            cache->slot_of_line[cache->line[slot] - 1] = slot + 1;
        }
    }
    return true;
}

static void __attribute__((noinline))
sort_by_use(CortexMCache *cache, unsigned lines)
{
    uint64_t *order = cache->order;

    /* The last order is nearly right, which suits an insertion sort. */
    for (unsigned n = 0; n < lines; n++) {
        uint64_t used = cache->used[order[n] % CORTEX_M_CACHE_TICK];
        unsigned at = n;

        for (; at && order[at - 1] > used; at--) {
            order[at] = order[at - 1];
        }
        order[at] = used;
    }
    cache->left_in_order = lines;
}

/* It is the first in cache->order that has not been used since. */
static inline unsigned least_recently_used(CortexMCache *cache, unsigned lines)
{
    for (;;) {
        uint64_t used;

        if (!cache->left_in_order) {
            sort_by_use(cache, lines);
        }
        used = cache->order[lines - cache->left_in_order--];
        if (cache->used[used % CORTEX_M_CACHE_TICK] == used) {
            return used % CORTEX_M_CACHE_TICK;
        }
    }
}

static unsigned __attribute__((noinline))
random_way(CortexMCache *cache, unsigned lines, unsigned ways, uint32_t line)
{
    unsigned first = line % (lines / ways) * ways;

    for (unsigned slot = first; slot < first + ways; slot++) {
        if (!cache->line[slot]) {
            return slot;
        }
    }
    cache->random = cache->random * 1664525 + 1013904223;
    return first + (cache->random >> 16) % ways;
}

CORTEX_M_HOT
void cortex_m_flash_fill(CortexMFlash *flash, CortexMPort port, uint32_t line)
{
    CortexMCache *cache = &flash->cache[port];
    unsigned lines = flash->design.cache_lines[port];
    unsigned ways = flash->design.random_ways;
    unsigned slot;

    /* Hits on the data port's list may include some of code. */
    if (flash->cache[CM_DATA_PORT].hits) {
        end_hits(flash, CM_DATA_PORT);
    }
    if (cache->hits) {
        end_hits(flash, port);
    }
    slot = ways ? random_way(cache, lines, ways, line)
                : least_recently_used(cache, lines);
    evict(cache, slot);
    cache->line[slot] = line + 1;
    cache->filled = flash->time += CORTEX_M_CACHE_TICK;
    cache->used[slot] = flash->time + slot;
    cache->slot_of_line[line] = slot + 1;
}

static bool is_cached(const CortexMRun *run, CortexMPort port)
{
    return run->mode->cache[port] && run->design->cache_lines[port];
}

static CortexMQuestion question_about(const CortexMRun *run, CortexMPort port,
                                      uint32_t address, bool relative)
{
    return (CortexMQuestion){
        .address = address,
        .relative = relative,
        .port = port,
        .line_bits = ctz32(is_cached(run, port) ? run->design->cache_line_bytes
                                                : run->design->width),
    };
}

static unsigned ask(CortexMRun *run, CortexMQuestion question, CortexMAsk what)
{
    question.ask = what;
    return run->ask(run, question);
}

/* Return the cycle of the address phase that would need no wait. */
static int read_array(CortexMRun *run, int cycle)
{
    int done = MAX(cycle, run->state.at.flash_free) + run->mode->wait_states;

    run->state.at.flash_free = done + 1;
    return done;
}

static void abandon_prefetch(CortexMRun *run, int cycle)
{
    CortexMPipeline *p = &run->state;

    if (!run->design->prefetch_blocks && p->prefetched_line != CM_NO_LINE &&
        p->at.prefetched >= cycle) {
        p->at.flash_free = cycle;
        p->prefetched_line = CM_NO_LINE;
    }
}

static CortexMOrder move_buffer(CortexMRun *run, CortexMQuestion question)
{
    CortexMPipeline *p = &run->state;
    uint32_t before = p->line;

    if (question.relative) {
        CortexMOrder order = ask(run, question, CM_ASK_DATA_ORDER);

        p->line = LAST_DATA_LINE;
        return before == LAST_DATA_LINE ? order : CM_OTHER_LINE;
    }
    p->line = question.address >> question.line_bits;
    return before >= LAST_DATA_LINE ? CM_OTHER_LINE
                                    : MIN(p->line - before, CM_OTHER_LINE);
}

static bool wide_buffer_has(CortexMRun *run, CortexMQuestion question)
{
    const CortexMFlashDesign *design = run->design;
    uint32_t before = run->state.wide_line;

    if (design->width <= design->cache_line_bytes || !design->line_buffer) {
        return false;
    }
    run->state.wide_line = question.relative ? CM_NO_LINE
                                             : question.address / design->width;
    return before != CM_NO_LINE && before == run->state.wide_line;
}

static unsigned read_code_port(CortexMRun *run, int cycle,
                               CortexMQuestion question, bool prefetch)
{
    CortexMPipeline *p = &run->state;
    bool cached = is_cached(run, CM_CODE_PORT);
    CortexMOrder order = move_buffer(run, question);
    unsigned found = 0;
    int done = cycle;

    if (order == CM_SAME_LINE && (cached || run->design->line_buffer)) {
        return 0;
    }
    if (p->line == p->prefetched_line) {
        done = MAX(done, p->at.prefetched);
        if (cached && done > cycle) {
            /* It is not there yet, which is a miss. */
            found = ask(run, question,
                        prefetch ? CM_ASK_BOTH_CACHED : CM_ASK_CACHED);
        } else if (cached && prefetch) {
            found = ask(run, question, CM_ASK_NEXT_CACHED);
        }
    } else {
        if (cached) {
            done += order == CM_NEXT_LINE ? 0 : run->design->tag_wait;
            found = ask(run, question,
                        prefetch ? CM_ASK_BOTH_CACHED : CM_ASK_CACHED);
        }
        if (found & CM_IS_CACHED) {
            p->wide_line = CM_NO_LINE; /* to have fewer states */
        } else if (!cached || !wide_buffer_has(run, question)) {
            abandon_prefetch(run, done);
            done = read_array(run, done);
        }
    }

    if (prefetch && p->prefetched_line != p->line + 1) {
        abandon_prefetch(run, done + 1);
        p->prefetched_line = CM_NO_LINE;
        /* Prefetches do not queue: one is dropped if the flash is busy. */
        if (!(found & CM_NEXT_IS_CACHED) && p->at.flash_free <= done + 1) {
            p->prefetched_line = p->line + 1;
            p->at.prefetched = read_array(run, done + 1);
        }
    }
    return done - cycle;
}

unsigned cortex_m_read_code(CortexMRun *run, int cycle, uint32_t address)
{
    if (!cortex_m_flash_is_slow(run) ||
        cortex_m_memory_at(run->config, address) != CM_FLASH) {
        return 0;
    }
    return read_code_port(run, cycle,
                          question_about(run, CM_CODE_PORT, address, false),
                          run->mode->prefetch);
}

/* Of code at an unknown address.  If there is a cache, it is taken to hit. */
unsigned cortex_m_read_elsewhere(CortexMRun *run, int cycle)
{
    if (!cortex_m_flash_is_slow(run)) {
        return 0;
    }
    run->state.line = CM_NO_LINE;
    return is_cached(run, CM_CODE_PORT) ? run->design->tag_wait
                                        : read_array(run, cycle) - cycle;
}

unsigned cortex_m_read_data(CortexMRun *run, int cycle, const CortexMInsn *insn,
                            unsigned offset)
{
    bool relative = !cortex_m_is_literal(insn);
    CortexMPort port = run->design->one_port ? CM_CODE_PORT : CM_DATA_PORT;
    CortexMQuestion question = question_about(
        run, port, offset + (relative ? 0 : insn->offset), relative);

    if (!cortex_m_flash_is_slow(run)) {
        return 0;
    }
    if (port == CM_CODE_PORT) {
        return read_code_port(run, cycle, question, false);
    }
    if (is_cached(run, port) && ask(run, question, CM_ASK_CACHED)) {
        return 0;
    }
    abandon_prefetch(run, cycle);
    return read_array(run, cycle) - cycle;
}
