/*
 * Cortex-M: the time that flash takes
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_FLASH_H
#define TARGET_ARM_CORTEX_M_FLASH_H

/* Flash is seen again every so many bytes, which covers its aliases. */
#define CORTEX_M_FLASH_WINDOW (1 << 24)
#define CORTEX_M_MAX_CACHE_LINES 4096
#define CORTEX_M_MAX_WAIT_STATES 15

/* QEMU's hardening would clear the registers at each return. */
#define CORTEX_M_HOT __attribute__((zero_call_used_regs("skip")))

typedef enum CortexMPort {
    CM_CODE_PORT, CM_DATA_PORT, CM_NUM_PORTS
} CortexMPort;

/* How a chip's flash is built. */
typedef struct CortexMFlashDesign {
    unsigned width;             /* bytes in one read */
    bool line_buffer;           /* keeps the last read */
    bool one_port;              /* data use the code's buffer and cache */
    bool prefetch_blocks;       /* a miss waits for a prefetch to end */
    unsigned cache_lines[CM_NUM_PORTS];
    unsigned cache_line_bytes;
    unsigned random_ways;       /* or 0: the least recently used line goes */
    unsigned tag_wait;          /* for any line but the next in order */
} CortexMFlashDesign;

/* What firmware can change. */
typedef struct CortexMFlashMode {
    uint8_t wait_states;
    bool prefetch;
    bool cache[CM_NUM_PORTS];
} CortexMFlashMode;

/* Time in a cache only orders the uses of its lines. */
#define CORTEX_M_CACHE_TICK CORTEX_M_MAX_CACHE_LINES
#define CORTEX_M_MAX_HITS 4
#define CORTEX_M_NO_KEY UINT64_MAX

/*
 * Questions that hit in the caches keep their answers until the next miss.  So
 * long, their asker need only note the time at which it would have asked them.
 */
typedef struct CortexMHits {
    uint64_t key;               /* the asker's, or CORTEX_M_NO_KEY after it */
    uint64_t used;
    struct CortexMHits *next;
    uint16_t slot[CORTEX_M_MAX_HITS];   /* + 1, and the port in the top bit */
} CortexMHits;

typedef struct CortexMCache {
    uint32_t line[CORTEX_M_MAX_CACHE_LINES];    /* its number + 1, or 0 */
    uint64_t used[CORTEX_M_MAX_CACHE_LINES];    /* a time + the slot */
    uint32_t random;

    uint16_t *slot_of_line;     /* + 1, or 0: an index to @line */
    uint64_t order[CORTEX_M_MAX_CACHE_LINES];   /* @used once, oldest first */
    unsigned left_in_order;
    uint64_t filled;            /* the time of the last miss */
    CortexMHits *hits;          /* those that a miss here would end */
} CortexMCache;

/*
 * The part of the state that is too large to be in a CortexMPipeline.  The
 * pipeline sees it only by asking questions.
 */
typedef struct CortexMFlash {
    uint64_t time;
    CortexMFlashDesign design;
    CortexMFlashMode mode;
    CortexMCache cache[CM_NUM_PORTS];
    uint32_t last_data_line;
} CortexMFlash;

typedef enum CortexMAsk {
    CM_ASK_NOTHING,
    CM_ASK_CACHED,      /* a miss fills the line */
    CM_ASK_NEXT_CACHED,
    CM_ASK_BOTH_CACHED,
    CM_ASK_DATA_ORDER,
} CortexMAsk;

/* The answers.  Those about the cache are bits. */
enum { CM_IS_CACHED = 1, CM_NEXT_IS_CACHED = 2, CM_NUM_ANSWERS = 4 };
typedef enum CortexMOrder {
    CM_SAME_LINE, CM_NEXT_LINE, CM_OTHER_LINE
} CortexMOrder;

typedef struct CortexMQuestion {
    uint32_t address;
    uint8_t ask;
    uint8_t port;
    uint8_t line_bits;
    bool relative;      /* @address is from the instruction's own data */
} CortexMQuestion;

void cortex_m_flash_init(CortexMFlash *flash, const CortexMFlashDesign *design);
void cortex_m_flash_empty_cache(CortexMFlash *flash, CortexMPort port);
void cortex_m_flash_fill(CortexMFlash *flash, CortexMPort port, uint32_t line);

/*
 * Have @hits stand for @questions, and give it @key.  They have just been
 * asked, none has missed, and none is relative.
 */
void cortex_m_flash_keep_hits(CortexMFlash *flash, CortexMHits *hits,
                              uint64_t key, const CortexMQuestion *questions,
                              int count);

/* End every CortexMHits, and bring the caches up to date with them. */
void cortex_m_flash_end_hits(CortexMFlash *flash);

static inline void cortex_m_flash_hit_again(CortexMFlash *flash,
                                            CortexMHits *hits)
{
    hits->used = flash->time;
    flash->time += CORTEX_M_MAX_HITS * CORTEX_M_CACHE_TICK;
}

/* Whether misses are rare enough for cortex_m_flash_keep_hits() to pay. */
static inline bool cortex_m_flash_is_quiet(const CortexMFlash *flash,
                                           CortexMPort port)
{
    return flash->time - flash->cache[port].filled > 256 * CORTEX_M_CACHE_TICK;
}

/* After @line has been loaded.  False if it cannot be. */
bool cortex_m_flash_index_caches(CortexMFlash *flash);

static inline unsigned cortex_m_flash_answer(CortexMFlash *flash,
                                             CortexMQuestion question,
                                             uint32_t data_address)
{
    CortexMCache *cache = &flash->cache[question.port];
    uint32_t address = question.address + (-question.relative & data_address);
    uint32_t line = address % CORTEX_M_FLASH_WINDOW >> question.line_bits;
    unsigned answer = 0;

    if (question.ask == CM_ASK_DATA_ORDER) {
        answer = MIN(line - flash->last_data_line, CM_OTHER_LINE);
        flash->last_data_line = line;
        return answer;
    }
    if (question.ask & CM_ASK_CACHED) {
        unsigned slot = cache->slot_of_line[line];

        if (slot) {
            flash->time += CORTEX_M_CACHE_TICK;
            cache->used[slot - 1] = flash->time + slot - 1;
            answer = CM_IS_CACHED;
        } else {
            cortex_m_flash_fill(flash, question.port, line);
        }
    }
    if (question.ask & CM_ASK_NEXT_CACHED && cache->slot_of_line[line + 1]) {
        answer |= CM_NEXT_IS_CACHED;
    }
    return answer;
}

#endif
