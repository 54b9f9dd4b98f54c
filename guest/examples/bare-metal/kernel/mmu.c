/* SPDX-License-Identifier: MIT */
/*
 * The memory map. RAM and the chip's registers stay at their addresses, and the
 * first page of RAM, which has the vectors, is also at 0xFFFF0000. All else
 * faults, a null pointer included. Tasks may touch all of RAM, and no register.
 */
#include "kernel.h"

#define MIB 0x100000U
#define RAM 0x08000000U
#define RAM_BYTES (32 * MIB)
#define REGISTERS 0x10000000U
#define REGISTER_BYTES (2 * MIB)
#define HIGH_VECTORS 0xffff0000U

/* Entries of the first level, one for each MiB. All are in domain 0. */
#define KERNEL_SECTION 0x412
#define USER_SECTION 0xc12
#define PAGE_TABLE 0x11

/* An entry of the second level, for 4 KiB. */
#define KERNEL_PAGE 0x552

#define WRITE_BACK 0xc

#define CONTROL_MMU 0x1
#define CONTROL_ALIGNMENT 0x2
#define CONTROL_DATA_CACHE 0x4
#define CONTROL_HIGH_VECTORS 0x2000

#define WRITE_CP15(name, value) \
    __asm__ volatile("mcr p15, 0, %0, " name ::"r"(value) : "memory")

static uint32_t sections[4096] __attribute__((aligned(16384)));
static uint32_t last_pages[256] __attribute__((aligned(1024)));

static void map(uint32_t start, uint32_t bytes, uint32_t kind)
{
    for (uint32_t address = start; address < start + bytes; address += MIB) {
        sections[address / MIB] = address | kind;
    }
}

/*
 * The data cache is off until the end, so the tables are in RAM when they are
 * first walked. A later change needs its cache line cleaned, and the TLB's
 * entry invalidated.
 */
void map_memory(void)
{
    uint32_t control;

    map(RAM, RAM_BYTES, USER_SECTION | WRITE_BACK);
    map(REGISTERS, REGISTER_BYTES, KERNEL_SECTION);
    sections[HIGH_VECTORS / MIB] = (uint32_t)last_pages | PAGE_TABLE;
    last_pages[HIGH_VECTORS % MIB / 4096] = RAM | KERNEL_PAGE | WRITE_BACK;

    WRITE_CP15("c7, c7, 0", 0); /* invalidate both caches */
    WRITE_CP15("c8, c7, 0", 0); /* and both TLBs */
    WRITE_CP15("c2, c0, 0", sections);
    WRITE_CP15("c3, c0, 0", 1); /* domain 0 obeys the entries' permissions */
    __asm__ volatile("mrc p15, 0, %0, c1, c0, 0" : "=r"(control));
    WRITE_CP15("c1, c0, 0", control | CONTROL_MMU | CONTROL_ALIGNMENT |
                                CONTROL_DATA_CACHE | CONTROL_HIGH_VECTORS);
}
