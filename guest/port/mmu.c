/* SPDX-License-Identifier: MIT */
/*
 * The memory map. Addresses are physical ones, except that:
 *
 * - the image's first page is also at 0xFFFF0000, for the vectors;
 * - the first MiB is left out, so that a null pointer faults;
 * - each MK_STACK() begins with a guard that nothing may touch.
 *
 * RAM is cached write-through, so a table is in memory once the write buffer
 * has drained.
 */
#include "port.h"

#define SECTION_SHIFT 20
#define PAGE_SHIFT 12
#define PAGES_PER_SECTION 256
#define HIGH_VECTORS 0xFFFF0000U

#define CACHED 0x8U
#define COARSE_TABLE 0x11U
#define SECTION 0x412U    /* for privileged modes */
#define SMALL_PAGE 0x552U /* the same, in each of its four subpages */
#define SUBPAGE_ACCESS(n) (0x30U << 2 * (n))

#define CONTROL_MMU 0x1U
#define CONTROL_ALIGNMENT 0x2U
#define CONTROL_DATA_CACHE 0x4U
#define CONTROL_INSTRUCTION_CACHE 0x1000U
#define CONTROL_HIGH_VECTORS 0x2000U

#define WRITE_CP15(registers, value) \
    __asm__ volatile("mcr p15, 0, %0, " registers : : "r"(value) : "memory")

/* From the linker script. mk_stack_pages covers the sections with stacks. */
extern char mk_image_start[], mk_stacks_start[], mk_stacks_end[];
extern uint32_t mk_sections[], mk_vector_pages[], mk_stack_pages[];

static uint32_t *stack_page(uintptr_t address)
{
    uintptr_t first = (uintptr_t)mk_stacks_start >> SECTION_SHIFT;

    return &mk_stack_pages[(address >> PAGE_SHIFT) - first * PAGES_PER_SECTION];
}

static void forget_translations(void)
{
    WRITE_CP15("c7, c10, 4", 0); /* drain the write buffer */
    WRITE_CP15("c8, c7, 0", 0);
}

MK_COLD void mk_port_map_memory(void)
{
    for (uintptr_t address = 1U << SECTION_SHIFT; address < MK_BOARD_MAP_END;
         address += 1U << SECTION_SHIFT) {
        bool ram = address >= MK_BOARD_RAM_START && address < MK_BOARD_RAM_END;

        mk_sections[address >> SECTION_SHIFT] =
            address | SECTION | (ram ? CACHED : 0);
    }
    for (uintptr_t address =
             (uintptr_t)mk_stacks_start & -(1U << SECTION_SHIFT);
         address < (uintptr_t)mk_stacks_end;) {
        uint32_t *pages = stack_page(address);

        mk_sections[address >> SECTION_SHIFT] = (uintptr_t)pages | COARSE_TABLE;
        for (unsigned page = 0; page < PAGES_PER_SECTION; page++) {
            pages[page] = address | SMALL_PAGE | CACHED;
            address += 1U << PAGE_SHIFT;
        }
    }
    mk_sections[HIGH_VECTORS >> SECTION_SHIFT] =
        (uintptr_t)mk_vector_pages | COARSE_TABLE;
    mk_vector_pages[(HIGH_VECTORS >> PAGE_SHIFT) % PAGES_PER_SECTION] =
        (uintptr_t)mk_image_start | SMALL_PAGE | CACHED;

    uint32_t control;

    WRITE_CP15("c7, c7, 0", 0); /* invalidate both caches */
    WRITE_CP15("c2, c0, 0", mk_sections);
    WRITE_CP15("c3, c0, 0", 1); /* domain 0 obeys the tables */
    forget_translations();
    __asm__ volatile("mrc p15, 0, %0, c1, c0, 0" : "=r"(control));
    WRITE_CP15("c1, c0, 0", control | CONTROL_MMU | CONTROL_ALIGNMENT |
                                CONTROL_DATA_CACHE | CONTROL_INSTRUCTION_CACHE |
                                CONTROL_HIGH_VECTORS);

    /* The stack of main() and of the handlers is the first. */
    mk_port_guard_stack(mk_stacks_start, 2 * MK_GUARD_BYTES);
}

bool mk_port_is_guarded(uintptr_t address)
{
    return address >= (uintptr_t)mk_stacks_start &&
           address < (uintptr_t)mk_stacks_end;
}

MK_COLD uint32_t *mk_port_guard_stack(void *stack, size_t stack_bytes)
{
    uintptr_t address = (uintptr_t)stack;

    if (!mk_port_is_guarded(address) || address % MK_GUARD_BYTES ||
        stack_bytes < 2 * MK_GUARD_BYTES) {
        return (uint32_t *)((address + 3) & ~3U);
    }

    /* A page's subpages may belong to different stacks. */
    uint32_t irq_state = mk_port_irq_off();

    *stack_page(address) &= ~SUBPAGE_ACCESS(address / MK_GUARD_BYTES % 4);
    forget_translations();
    mk_port_irq_restore(irq_state);
    return (uint32_t *)(address + MK_GUARD_BYTES);
}
