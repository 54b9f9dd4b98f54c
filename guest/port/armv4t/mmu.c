/* SPDX-License-Identifier: MIT */
/*
 * The memory map. Addresses are physical ones, except that:
 *
 * - the image's first page is also at 0xFFFF0000, for the vectors;
 * - the first MiB is left out, so that a null pointer faults;
 * - so is the page below .bss, which stops a plain stack that runs away;
 * - once a driver asks for it, all of static bank 0 is also at BANK0_WINDOW;
 * - a stack made by MK_STACK() runs at a second address, in a window where the
 *   stacks lie 64 times further apart than in RAM. The smallest takes 2 KiB, so
 *   there is always more than MK_MAX_FRAME_BYTES unmapped below a stack.
 *
 * RAM is cached write-back, so that a store takes the same time whatever went
 * before. Only .noinit is write-through, as a reset loses what the cache holds.
 * The cache goes by virtual addresses, and table walks do not look in it.
 */
#include <irtos/driver.h>

#include "internal.h"

#define SECTION_SHIFT 20
#define PAGE_SHIFT 12
#define PAGES_PER_SECTION 256

#define STACK_WINDOW (MK_BOARD_MAP_END + (1U << SECTION_SHIFT))
#define STACK_SPREAD 64

/* Above the 50 MiB of stacks that the linker script allows, once spread. */
#define BANK0_WINDOW 0xFA000000U

/* As far below a stack as no other stack can reach. */
#define STACK_GAP_BYTES (120 * 1024)

_Static_assert(STACK_GAP_BYTES > MK_MAX_FRAME_BYTES, "the gap is too small");

#define WRITE_THROUGH 0x8U
#define CACHED 0xCU
#define COARSE_TABLE 0x11U
#define SECTION 0x412U  /* for privileged modes */
#define SMALL_PAGE 0x2U /* with no access to any of its four subpages */
#define SUBPAGE_ACCESS(n) (0x10U << 2 * (n))
#define ALL_SUBPAGES 0x550U

#define CONTROL_MMU 0x1U
#define CONTROL_ALIGNMENT 0x2U
#define CONTROL_DATA_CACHE 0x4U
#define CONTROL_INSTRUCTION_CACHE 0x1000U
#define CONTROL_HIGH_VECTORS 0x2000U

/* From the linker script. mk_stack_pages covers the whole window. */
extern char mk_image_start[], mk_stacks_start[], mk_main_stack_top[],
    mk_stacks_end[], mk_noinit_start[], mk_heap_start[];
extern uint32_t mk_sections[], mk_vector_pages[], mk_guard_pages[],
    mk_stack_pages[];

/* Where a stack that starts at `address` runs. Its place in a page stays. */
static uintptr_t window_address(uintptr_t address)
{
    return STACK_WINDOW +
           (address - (uintptr_t)mk_stacks_start) * STACK_SPREAD +
           address % (1U << PAGE_SHIFT);
}

static void use_pages(uintptr_t address, const uint32_t *pages)
{
    mk_sections[address >> SECTION_SHIFT] = (uintptr_t)pages | COARSE_TABLE;
}

/* Writes out and drops the lines that hold these bytes. */
static MK_NOINLINE void flush_lines(uintptr_t address, size_t bytes)
{
    for (uintptr_t line = address & -LINE_BYTES; line < address + bytes;
         line += LINE_BYTES) {
        MK_WRITE_CP15("c7, c14, 1", line);
    }
}

static void forget_translations(void)
{
    MK_WRITE_CP15("c7, c10, 4", 0); /* drain the write buffer */
    MK_WRITE_CP15("c8, c7, 0", 0);
}

MK_COLD MK_NOINLINE uint32_t *mk_port_map_memory(void)
{
    for (uintptr_t address = 1U << SECTION_SHIFT; address < MK_BOARD_MAP_END;
         address += 1U << SECTION_SHIFT) {
        bool ram = address >= MK_BOARD_RAM_START && address < MK_BOARD_RAM_END;
        bool kept = address >= (uintptr_t)mk_noinit_start &&
                    address + (1U << SECTION_SHIFT) <= (uintptr_t)mk_heap_start;

        mk_sections[address >> SECTION_SHIFT] = address | SECTION |
                                                (kept  ? WRITE_THROUGH
                                                 : ram ? CACHED
                                                       : 0);
    }

    uintptr_t guard = (uintptr_t)mk_stacks_end;

    use_pages(guard, mk_guard_pages);
    for (unsigned page = 0; page < PAGES_PER_SECTION; page++) {
        uintptr_t address =
            (guard & -(1U << SECTION_SHIFT)) + (page << PAGE_SHIFT);

        if (address != guard) {
            mk_guard_pages[page] = address | SMALL_PAGE | ALL_SUBPAGES | CACHED;
        }
    }
    for (uintptr_t address = STACK_WINDOW; address < window_address(guard);
         address += 1U << SECTION_SHIFT) {
        use_pages(address,
                  &mk_stack_pages[(address - STACK_WINDOW) >> PAGE_SHIFT]);
    }
    use_pages(MK_HIGH_VECTORS, mk_vector_pages);
    mk_vector_pages[(MK_HIGH_VECTORS >> PAGE_SHIFT) % PAGES_PER_SECTION] =
        (uintptr_t)mk_image_start | SMALL_PAGE | ALL_SUBPAGES | CACHED;

    uint32_t control;

    MK_WRITE_CP15("c7, c7, 0", 0); /* invalidate both caches */
    MK_WRITE_CP15("c2, c0, 0", mk_sections);
    MK_WRITE_CP15("c3, c0, 0", 1); /* domain 0 obeys the tables */
    forget_translations();
    __asm__ volatile("mrc p15, 0, %0, c1, c0, 0" : "=r"(control));
    MK_WRITE_CP15("c1, c0, 0", control | CONTROL_MMU | CONTROL_ALIGNMENT |
                                   CONTROL_DATA_CACHE |
                                   CONTROL_INSTRUCTION_CACHE |
                                   CONTROL_HIGH_VECTORS);

    size_t bytes = mk_main_stack_top - mk_stacks_start;

    return mk_port_map_stack(mk_stacks_start, &bytes) + bytes / 4;
}

MK_COLD MK_NOINLINE uint32_t *mk_port_map_stack(void *stack, size_t *bytes)
{
    uintptr_t address = (uintptr_t)stack, end = address + *bytes;
    uintptr_t shift = 0;

    if (address >= (uintptr_t)mk_stacks_start &&
        end <= (uintptr_t)mk_stacks_end && address % MK_GUARD_BYTES == 0 &&
        *bytes >= 2 * MK_GUARD_BYTES) {
        shift = window_address(address) - address;
        address += MK_GUARD_BYTES;
        for (uintptr_t at = address; at < end; at += MK_GUARD_BYTES) {
            uint32_t *page =
                &mk_stack_pages[(at + shift - STACK_WINDOW) >> PAGE_SHIFT];

            *page |= (at & -(1U << PAGE_SHIFT)) | SMALL_PAGE | CACHED |
                     SUBPAGE_ACCESS(at / MK_GUARD_BYTES % 4);
            flush_lines((uintptr_t)page, sizeof *page);
        }
        flush_lines(address, end - address);
        forget_translations();
    }
    address = (address + 3) & ~3U;
    *bytes = (end & ~7U) - address;
    return (uint32_t *)(address + shift);
}

/* Callers that interrupt each other write the same entries, so need no lock. */
MK_COLD volatile void *MK_StaticBank(unsigned bank)
{
    uint32_t *entries = &mk_sections[BANK0_WINDOW >> SECTION_SHIFT];
    const unsigned count = MK_BOARD_BANK_BYTES >> SECTION_SHIFT;

    if (bank) {
        return bank < MK_BOARD_STATIC_BANKS
                   ? (volatile void *)(bank * MK_BOARD_BANK_BYTES)
                   : NULL;
    }
    for (unsigned i = 0; i < count; i++) {
        entries[i] = i << SECTION_SHIFT | SECTION;
    }
    flush_lines((uintptr_t)entries, count * sizeof *entries);
    forget_translations();
    return (volatile void *)BANK0_WINDOW;
}

MK_COLD const char *mk_port_overflowed_stack(uintptr_t address)
{
    const MK_TASK *task = mk_cpu.current;
    uintptr_t main_base =
        window_address((uintptr_t)mk_stacks_start) + MK_GUARD_BYTES;

    if (main_base - address < STACK_GAP_BYTES) {
        return "main() and the handlers";
    }
    if (address > STACK_WINDOW &&
        (uintptr_t)mk_cpu.end_stack_base - address < STACK_GAP_BYTES) {
        return "the end hooks";
    }
    if (task && (address - (uintptr_t)mk_stacks_end < 1U << PAGE_SHIFT ||
                 (address > STACK_WINDOW &&
                  (uintptr_t)task->t_StackBase - address < STACK_GAP_BYTES))) {
        return task->t_Account.name;
    }
    return NULL;
}
