/* SPDX-License-Identifier: MIT */
/*
 * Locks into the caches and TLBs what an interrupt needs between its vector and
 * its first reading of the timer, and between its second and its return. A miss
 * there would be charged to the wrong context.
 *
 * That takes LOCKED_WAYS of each cache's 64 ways.
 */
#include "internal.h"

#define LOCKED_WAYS 3
#define SETS 8
#define PAGE_BYTES 4096

/* The values for CP15's c9 and c10: what is locked, and what is filled next. */
#define WAY(n) ((n) << 26)
#define ENTRY(n) ((n) << 26 | (n) << 20)
#define PRESERVED 1

/* From the port's assembly. */
extern const char MK_IntEnter[], mk_port_irq_literals[], mk_port_last_reading[],
    mk_port_returned[], mk_port_irq_stack_top[];

struct side {
    bool is_code;
    uint8_t ways[SETS];
    uint32_t entries;
    uintptr_t last_page;
};

/*
 * Each of these sequences starts a line of code, so that the only fill while
 * the victim is lowered is the one that it asks for.
 */
#define LOCK(invalidate, lock, fill, address, during, after) \
    __asm__ volatile(".balign 32\n"                          \
                     "mcr p15, 0, %0, " invalidate "\n"      \
                     "mcr p15, 0, %1, " lock "\n" fill "\n"  \
                     "mcr p15, 0, %2, " lock                 \
                     :                                       \
                     : "r"(address), "r"(during), "r"(after) \
                     : "r12", "memory")
#define FILL_CODE "mcr p15, 0, %0, c7, c13, 1"
#define FILL_DATA "ldr r12, [%0]"

static MK_NOINLINE MK_COLD void lock_page(struct side *side, uintptr_t address)
{
    uint32_t during = ENTRY(side->entries) | PRESERVED;
    uint32_t after = ENTRY(side->entries + 1);

    side->entries++;
    if (side->is_code) {
        LOCK("c8, c5, 1", "c10, c0, 1", FILL_CODE, address, during, after);
    } else {
        LOCK("c8, c6, 1", "c10, c0, 0", FILL_DATA, address, during, after);
    }
}

/* A line whose set is full stays unlocked, which costs accuracy and no more. */
static MK_NOINLINE MK_COLD void lock(struct side *side, uintptr_t address,
                                     size_t bytes)
{
    for (uintptr_t line = address & -LINE_BYTES; line < address + bytes;
         line += LINE_BYTES) {
        uint32_t way = side->ways[line / LINE_BYTES % SETS]++;

        if (line / PAGE_BYTES != side->last_page) {
            side->last_page = line / PAGE_BYTES;
            lock_page(side, line);
        }
        if (way >= LOCKED_WAYS) {
            continue;
        }
        if (side->is_code) {
            LOCK("c7, c5, 1", "c9, c0, 1", FILL_CODE, line, WAY(way),
                 WAY(LOCKED_WAYS));
        } else {
            LOCK("c7, c14, 1", "c9, c0, 0", FILL_DATA, line, WAY(way),
                 WAY(LOCKED_WAYS));
        }
    }
}

MK_COLD void mk_port_reserve_ways(void)
{
    MK_WRITE_CP15("c9, c0, 0", WAY(LOCKED_WAYS));
    MK_WRITE_CP15("c9, c0, 1", WAY(LOCKED_WAYS));
}

MK_COLD void mk_port_lock_boundaries(void)
{
    struct side code = { .is_code = true }, data = { 0 };

    lock(&code, MK_HIGH_VECTORS, 8 * 4);
    lock(&code, (uintptr_t)MK_IntEnter, 6 * 4);
    lock(&code, (uintptr_t)mk_port_last_reading,
         mk_port_returned - mk_port_last_reading);

    lock(&data, MK_HIGH_VECTORS, 8 * 4);
    lock(&data, (uintptr_t)mk_port_irq_literals, 4 * 4);
    lock(&data, (uintptr_t)&mk_cpu, offsetof(struct mk_cpu, enabled));
    lock(&data, (uintptr_t)mk_port_irq_stack_top - 8 * 4, 8 * 4);
    lock_page(&data, MK_BOARD_COUNTER_ADDRESS);
    lock_page(&data, MK_BOARD_CONTROLLER_ADDRESS);
}
