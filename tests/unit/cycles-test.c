/* SPDX-License-Identifier: MIT */
/* The cycle model's arithmetic, without QEMU. */
#include "qemu/osdep.h"

#include "hw/misc/s3c2800_bus.h"
#include "target/arm/tcg/arm920t-memory.h"
#include "target/arm/tcg/arm920t-pipeline.h"

#define KIB 1024
#define LINE ARM920T_LINE_BYTES
#define SET_STRIDE (ARM920T_SETS * LINE)

/* On the bus below, an access takes this and one more for each word. */
#define FIRST 10
#define WORD (FIRST + 1)
#define FILL (FIRST + 8)

/*
 * The first MiBs are mapped with these C and B bits, and the rest write-back.
 */
enum {
    UNCACHED = 0x000000,
    BUFFERED = 0x100000,
    THROUGH = 0x200000,
    BACK = 0x300000,
    PAGES = 0x400000
};

#define TABLE 0x08000000
#define PAGE_TABLE 0x08100000

static Arm920tMemory memory;
static unsigned bytes_written;
static uint32_t last_address;

static Arm920tBusCost bus_cost(void *opaque, uint32_t phys, unsigned bytes,
                               bool write)
{
    bytes_written += write ? bytes : 0;
    last_address = phys;
    return (Arm920tBusCost){ .clocks = FIRST + DIV_ROUND_UP(bytes, 4) };
}

/* Of the small pages, the second has subpages that differ. */
static uint32_t bus_peek(void *opaque, uint32_t phys)
{
    uint32_t n = (phys - TABLE) / 4;

    if (phys >= PAGE_TABLE) {
        n = (phys - PAGE_TABLE) / 4;
        return n > 1 ? 0 : (0x09000000 + n * 4 * KIB) | (n ? 0x152 : 0x552);
    }
    return n == PAGES >> 20 ? PAGE_TABLE | 1 : n << 20 | MIN(n, 3) << 2 | 2;
}

static void start(uint32_t control)
{
    memory = (Arm920tMemory){
        .control = ARM920T_CONTROL_MMU | ARM920T_CONTROL_DCACHE |
                   ARM920T_CONTROL_ICACHE | control,
        .table_base = TABLE,
        .cycles_per_bus_clock = 1,
        .bus = { bus_cost, bus_peek, NULL, UINT32_MAX },
    };
    arm920t_memory_reset(&memory, 1);
    for (uint32_t va = UNCACHED; va <= BACK; va += 0x100000) {
        arm920t_memory_write(&memory, va, 4);
    }
    memory.now += 1000;
    bytes_written = 0;
}

#define STALL(call)                   \
    ({                                \
        uint64_t before = memory.now; \
                                      \
        call;                         \
        memory.now - before;          \
    })
#define READ(va) STALL(arm920t_memory_read(&memory, va, 4))
#define WRITE(va, bytes) STALL(arm920t_memory_write(&memory, va, bytes))
#define FETCH(va) STALL(arm920t_memory_fetch(&memory, va, 4))
#define CP15(...) STALL(arm920t_memory_cp15(&memory, __VA_ARGS__))
#define EQUAL(value, expected) g_assert_cmpuint(value, ==, expected)

static unsigned misses(uint32_t va, unsigned lines, unsigned stride)
{
    unsigned count = 0;

    for (unsigned n = 0; n < lines; n++) {
        count += READ(va + n * stride) != 0;
    }
    return count;
}

static void test_round_robin(void)
{
    start(ARM920T_CONTROL_ROUND_ROBIN);
    EQUAL(misses(BACK, 512, LINE), 512);
    EQUAL(misses(BACK, 16 * KIB / 4, 4), 0);

    /* A 65th line in a set drives out each just before it is needed. */
    EQUAL(misses(BACK, 65, SET_STRIDE), 1);
    EQUAL(misses(BACK, 65, SET_STRIDE), 65);
    EQUAL(misses(BACK + LINE, 64, SET_STRIDE), 0);
}

/* One of the 65 is out at a time, and is met half a round later on average. */
static void test_random(void)
{
    unsigned total = 0;

    start(0);
    for (int round = 0; round < 2200; round++) {
        unsigned count = misses(BACK, 65, SET_STRIDE);

        total += round < 200 ? 0 : count;
    }
    g_assert_cmpfloat_with_epsilon(total / 2000.0, 2, 0.1);
}

static void test_lockdown(void)
{
    for (int round_robin = 0; round_robin < 2; round_robin++) {
        start(round_robin ? ARM920T_CONTROL_ROUND_ROBIN : 0);
        EQUAL(misses(BACK, 8, LINE), 8);
        CP15(9, 0, 0, 1 << 26);
        misses(BACK + 256, 20000, LINE);
        EQUAL(misses(BACK, 8, LINE), 0);
        EQUAL(misses(BACK + 256, 8, LINE), 8);
    }
}

static void test_write_back(void)
{
    start(ARM920T_CONTROL_ROUND_ROBIN);
    WRITE(BACK, 4);
    EQUAL(bytes_written, 4);
    EQUAL(READ(BACK), WORD + FILL);

    WRITE(BACK + 16, 4);
    WRITE(BACK + 20, 4);
    EQUAL(bytes_written, 4);
    misses(BACK + SET_STRIDE, 64, SET_STRIDE);
    EQUAL(bytes_written, 4 + 16);
    EQUAL(last_address, BACK + 16);
}

static void test_write_through(void)
{
    start(0);
    READ(THROUGH);
    EQUAL(WRITE(THROUGH, 4), 0);
    EQUAL(READ(THROUGH), 0);
    EQUAL(bytes_written, 4);
    EQUAL(READ(BUFFERED), 2 * WORD);
    EQUAL(WRITE(UNCACHED, 4), WORD);
}

static void test_clean_and_invalidate(void)
{
    start(ARM920T_CONTROL_ROUND_ROBIN);
    misses(BACK, 3, LINE);
    WRITE(BACK + 12, 24);
    WRITE(BACK + 2 * LINE, 4);
    CP15(7, 10, 1, BACK);
    CP15(7, 10, 1, BACK);
    EQUAL(bytes_written, LINE);
    EQUAL(CP15(7, 10, 4, 0), FILL);
    CP15(7, 14, 2, 1 * LINE);
    CP15(7, 6, 1, BACK + 2 * LINE);
    EQUAL(bytes_written, LINE + 16);
    EQUAL(READ(BACK), 0);
    EQUAL(misses(BACK, 3, LINE), 2);
    CP15(7, 5, 0, 0);
    EQUAL(misses(BACK, 3, LINE), 0);
    CP15(7, 7, 0, 0);
    EQUAL(misses(BACK, 3, LINE), 3);
}

static void test_write_buffer(void)
{
    start(0);
    for (int n = 0; n < 4; n++) {
        EQUAL(WRITE(BUFFERED + 4 * n, 4), 0);
    }
    EQUAL(WRITE(BUFFERED, 4), WORD);

    start(0);
    EQUAL(WRITE(BUFFERED + 16, 32), 0);
    EQUAL(WRITE(BUFFERED, 32), 0);
    EQUAL(WRITE(BUFFERED, 4), FILL);
    EQUAL(WRITE(BUFFERED, 64), FILL + WORD);
}

static void test_tlb(void)
{
    start(0);
    EQUAL(READ(PAGES + 8), 3 * WORD);
    EQUAL(last_address, 0x09000008);
    EQUAL(READ(PAGES + 3 * KIB), WORD);
    EQUAL(READ(PAGES + 4 * KIB), 3 * WORD);
    EQUAL(READ(PAGES + 5 * KIB), 3 * WORD);
    EQUAL(READ(PAGES + 8 * KIB), 2 * WORD);

    /* 7 entries are taken. */
    misses(0x1000000, 64 - 7, 0x100000);
    EQUAL(READ(UNCACHED), WORD);
    READ(0x10000000);
    EQUAL(READ(UNCACHED), 2 * WORD);
}

static void test_tlb_lockdown(void)
{
    start(0);
    CP15(8, 7, 0, 0);
    CP15(10, 0, 0, 1);
    READ(UNCACHED);
    CP15(10, 0, 0, 1 << 26 | 1 << 20);
    misses(0x1000000, 200, 0x100000);
    CP15(8, 6, 0, 0);
    EQUAL(READ(UNCACHED), WORD);
    CP15(8, 6, 1, UNCACHED + 8);
    EQUAL(READ(UNCACHED), 2 * WORD);
}

static void test_tags_have_the_process(void)
{
    start(0);
    READ(BACK);
    memory.process_id = ARM920T_PROCESS_BYTES;
    EQUAL(READ(BACK), WORD + FILL);
    EQUAL(READ(BACK + ARM920T_PROCESS_BYTES), 0);
}

static void test_without_the_mmu(void)
{
    start(0);
    memory.control &= ~ARM920T_CONTROL_MMU;
    EQUAL(WRITE(BACK, 4), WORD);
    EQUAL(READ(BACK) + READ(BACK), 2 * WORD);
    EQUAL(FETCH(UNCACHED) + FETCH(UNCACHED + 4), FILL);
}

static unsigned bus_clocks(const S3c2800Bus *bus, uint32_t phys, unsigned bytes,
                           bool write)
{
    static uint32_t open_row;
    Arm920tBusCost cost = s3c2800_bus_cost(bus, phys, bytes, write);

    return arm920t_bus_access(&cost, phys, &open_row);
}

/* The write-through MiB has SDRAM's rows too. */
static Arm920tBusCost chip_cost(void *bus, uint32_t phys, unsigned bytes,
                                bool write)
{
    phys += phys >> 20 == THROUGH >> 20 ? 0x08000000 : 0;
    return s3c2800_bus_cost(bus, phys, bytes, write);
}

/* Near the ends of KiBs and rows, in each kind of page and in SDRAM. */
static uint32_t random_address(GRand *random, unsigned bytes)
{
    static const uint32_t places[] = { UNCACHED, BUFFERED, THROUGH,
                                       BACK,     PAGES,    0x08200000 };
    uint32_t va = places[g_rand_int_range(random, 0, G_N_ELEMENTS(places))] +
                  g_rand_int_range(random, 1, 6) * KIB +
                  g_rand_int_range(random, -300, 100);

    return va & -MIN(bytes, 4);
}

/* Two models get the same work, and only `fast` may follow routes. */
static void test_routes_change_no_time(void)
{
    static const unsigned sizes[] = { 1, 2, 4, 4, 8, 36, 64 };
    static Arm920tMemory fast;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    uint32_t memctl[S3C2800_MEMCTL_NUM_REGS] = { 0 };
    S3c2800Bus bus = { memctl, .sdram_read = 3, .sdram_write = 4,
                       .sdram_burst = 1, .row_bytes = 256 };
    unsigned followed = 0, bytes = 4;
    uint32_t va = THROUGH;

    start(0);
    memory.bus =
        (Arm920tBus){ chip_cost, bus_peek, &bus, S3C2800_FIRST_DEVICE };
    memory.cycles_per_bus_clock = 2;
    arm920t_memory_forget_routes(&memory);
    fast = memory;
    for (int step = 1; step <= 200000; step++) {
        /* Most accesses follow the last, as in a loop. */
        if (g_rand_int_range(random, 0, 4)) {
            va += bytes;
        } else {
            bytes = sizes[g_rand_int_range(random, 0, G_N_ELEMENTS(sizes))];
            va = random_address(random, bytes);
        }

        bool write = g_rand_int_range(random, 0, 8);
        void (*access)(Arm920tMemory *, uint32_t, unsigned) =
            write ? arm920t_memory_write : arm920t_memory_read;
        const Arm920tRoute *route =
            write && arm920t_route_repeats(&fast, va, bytes)
                ? fast.last_route
                : arm920t_find_route(&fast, va, bytes, write);

        if (route &&
            arm920t_follow_route(&fast, route, &fast.now, va, bytes, write)) {
            followed++;
        } else {
            access(&fast, va, bytes);
        }
        access(&memory, va, bytes);
        EQUAL(fast.now, memory.now);
        fast.now = memory.now += g_rand_int_range(random, 0, 30);

        /* Now and then: a new timing, an empty cache, or an empty TLB. */
        for (int n = 0; step % 3000 == 0 && n < 2; n++) {
            Arm920tMemory *m = n ? &fast : &memory;

            if (step % 9000) {
                arm920t_memory_cp15(m, step % 9000 == 3000 ? 7 : 8, 7, 0, 0);
            } else {
                memctl[S3C2800_DMTMCON] = step / 9000 % 3 << 16 | 1;
                m->control &= ~ARM920T_CONTROL_MMU;
                arm920t_memory_write(m, 0x10010018, 4);
                m->control |= ARM920T_CONTROL_MMU;
            }
        }
    }
    g_assert_cmpmem(fast.stalls, sizeof fast.stalls, memory.stalls,
                    sizeof memory.stalls);
    g_assert_cmpuint(followed, >, 50000);
}

static void test_bus(void)
{
    uint32_t memctl[S3C2800_MEMCTL_NUM_REGS] = { 0 };
    S3c2800Bus bus = { memctl,           .hclk_per_pclk = 2, .sdram_read = 3,
                       .sdram_write = 4, .sdram_burst = 1,   .row_overlap = 1,
                       .row_bytes = KIB, .ahb = 3,           .apb = 5 };

    EQUAL(bus_clocks(&bus, 0, LINE, false), 8 * 14);
    EQUAL(bus_clocks(&bus, 0x02000000, 2, false), 14);
    memctl[S3C2800_SMBCON0 + 2] = 3 << 12 | 2 << 10 | 1 << 8 | 4 << 4 | 1 << 2;
    EQUAL(bus_clocks(&bus, 0x04000000, 4, true), 4 * (4 + 2 + 1 + 6 + 1));

    EQUAL(bus_clocks(&bus, 0x08000000, LINE, false), 2 + 3 - 1 + 3 + 3 + 7);
    EQUAL(bus_clocks(&bus, 0x080003fc, 1, true), 4);
    memctl[S3C2800_REFRESH] = 2 << 20;
    memctl[S3C2800_DMTMCON] = 1 << 16;
    EQUAL(bus_clocks(&bus, 0x08000400, 4, true), 4 + 2 - 1 + 4 + 1);

    EQUAL(bus_clocks(&bus, 0x10020000, 8, true), 2 * 3);
    EQUAL(bus_clocks(&bus, 0x10130008, 2, false), 3 + 5 * 2);
}

/* Thumb's costs are those of the ARM instruction that it stands for. */
static void test_thumb_is_as_arm(void)
{
    static const struct {
        uint32_t thumb, arm;
        unsigned cycles;
    } pairs[] = {
        { 0x1888, 0xe0910002, 1 }, /* adds r0, r1, r2 */
        { 0x4088, 0xe1b00110, 2 }, /* lsls r0, r1 */
        { 0x4248, 0xe2710000, 1 }, /* negs r0, r1 */
        { 0x4348, 0xe0100091, 2 }, /* muls r0, r1 */
        { 0x46f7, 0xe1a0f00e, 3 }, /* mov pc, lr */
        { 0x4718, 0xe12fff13, 3 }, /* bx r3 */
        { 0x5688, 0xe19100d2, 1 }, /* ldrsb r0, [r1, r2] */
        { 0x8048, 0xe1c100b2, 1 }, /* strh r0, [r1, #2] */
        { 0x9b01, 0xe59d3004, 1 }, /* ldr r3, [sp, #4] */
        { 0xb530, 0xe92d4030, 3 }, /* push {r4, r5, lr} */
        { 0xbd30, 0xe8bd8030, 7 }, /* pop {r4, r5, pc} */
        { 0xc80e, 0xe8b0000e, 3 }, /* ldmia r0!, {r1-r3} */
        { 0xd1fe, 0x1afffffe, 3 }, /* bne . */
    };

    for (size_t n = 0; n < G_N_ELEMENTS(pairs); n++) {
        Arm920tInsn thumb = arm920t_decode_thumb(pairs[n].thumb);
        Arm920tInsn arm = arm920t_decode_arm(pairs[n].arm);

        EQUAL(arm.cycles, pairs[n].cycles);
        EQUAL(thumb.cycles, arm.cycles);
        EQUAL(thumb.conditional, arm.conditional);
        EQUAL(thumb.waits_for, arm.waits_for);
        EQUAL(thumb.makes_busy, arm.makes_busy);
        EQUAL(thumb.load_bytes, arm.load_bytes);
        EQUAL(thumb.store_bytes, arm.store_bytes);
        EQUAL(thumb.operand, arm.operand);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cycles/round-robin", test_round_robin);
    g_test_add_func("/cycles/random", test_random);
    g_test_add_func("/cycles/lockdown", test_lockdown);
    g_test_add_func("/cycles/write-back", test_write_back);
    g_test_add_func("/cycles/write-through", test_write_through);
    g_test_add_func("/cycles/clean-and-invalidate", test_clean_and_invalidate);
    g_test_add_func("/cycles/write-buffer", test_write_buffer);
    g_test_add_func("/cycles/tlb", test_tlb);
    g_test_add_func("/cycles/tlb-lockdown", test_tlb_lockdown);
    g_test_add_func("/cycles/tags-have-the-process",
                    test_tags_have_the_process);
    g_test_add_func("/cycles/without-the-mmu", test_without_the_mmu);
    g_test_add_func("/cycles/thumb-is-as-arm", test_thumb_is_as_arm);
    g_test_add_func("/cycles/routes", test_routes_change_no_time);
    g_test_add_func("/cycles/bus", test_bus);
    return g_test_run();
}
