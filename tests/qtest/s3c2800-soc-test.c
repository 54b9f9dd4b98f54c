/*
 * The S3C2800's reset state, interrupt controller and GPIO
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "guest.h"
#include "smdk2800.h"

#define PCONC 0x10100018
#define PDATC 0x1010001c
#define PDATF 0x10100040

enum { IRQ, FIQ };

/* Each register, its value at reset, and the bits that it stores. */
static const struct {
    uint32_t address, reset, stored;
} registers[] = {
    { PLLCON, 0, 0xff3f3 }, { CLKCON, 0x17fc, 0x1ffc }, { CLKSLOW, 0, 0x1f },
    { LOCKTIME, 0, ~0 }, { RSTSR, 1, 1 },
    { 0x10010000, 0, 0 }, { 0x10010004, 0, ~0 }, { 0x1001001c, 0, ~0 },
    { SRCPND, 0, 0 }, { INTMOD, 0, ~0 }, { INTMSK, 0, ~0 },
    { IRQPND, 0, 0 }, { FIQPND, 0, 0 },
    { 0x10100000, 0, 0xffff }, { 0x10100008, 0, 0xff }, { 0x10100014, 0, 0 },
    { PDATF, 0xff, 0xff }, { EXTINTR, 0, ~0 }, { 0x1010004c, 0, ~0 },
    { 0x10120000, 0, ~0 }, { 0x10120004, 0, ~0 }, { 0x10120008, 0, ~0 },
    { TMCON(0), 0, 0xf }, { TMDATA(0), 0, 0xffffff }, { TMCNT(0), 0, 0 },
    { TMCON(2), 0, 0xf }, { TMDATA(2), 0, 0xffffff }, { TMCNT(2), 0, 0 },
    { UART(0) + ULCON, 0, 0x7f }, { UART(0) + UCON, 0, 0x3ff },
    { UART(1) + UFCON, 0, 0xf1 }, { UART(1) + UMCON, 0, 3 },
    { UART(1) + UTRSTAT, 6, 6 }, { UART(1) + UFSTAT, 0, 0 },
    { UART(1) + UMSTAT, 1, 1 }, { UART(1) + UBRDIV, 0, 0xffff },
};

static void drive_f(int pin, bool level)
{
    qtest_set_irq_in(global_qtest, GPIO_PATH, NULL, 5 * 8 + pin, level);
}

static void test_reset_values_and_stored_bits(void)
{
    qtest_start("-M s3c2800");
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < ARRAY_SIZE(registers); i++) {
            assert_reg(registers[i].address, registers[i].reset);
        }
        for (int i = 0; i < ARRAY_SIZE(registers); i++) {
            writel(registers[i].address, UINT32_MAX);
            assert_reg(registers[i].address, registers[i].stored);
        }
        qtest_system_reset(global_qtest);
    }
    qtest_end();
}

static void test_byte_and_halfword_accesses(void)
{
    start_board("");
    for (int i = 0; i < ARRAY_SIZE(registers); i++) {
        uint32_t address = registers[i].address;
        uint32_t expected = 0x44552211 & registers[i].stored;

        if (registers[i].reset) {
            continue;
        }
        writel(address, 0x44332200);
        writeb(address + 2, 0x55);
        writew(address, 0x2211);
        assert_reg(address, expected);
        g_assert_cmphex(readb(address + 1), ==, extract32(expected, 8, 8));
        g_assert_cmphex(readw(address + 2), ==, expected >> 16);
        writel(address, 0);
    }
    qtest_end();
}

static void test_reset_cause(void)
{
    start_board("");
    writeb(SWRCON, 1);
    qtest_qmp_eventwait(global_qtest, "RESET");
    assert_reg(RSTSR, 2);
    assert_reg(CLKCON, 0x17fc);
    qtest_system_reset(global_qtest);
    assert_reg(RSTSR, 1);
    qtest_end();
}

static void test_masking_irq_and_fiq(void)
{
    start_board("");
    qtest_irq_intercept_in(global_qtest, "/machine/soc/cpu");
    for (int source = 0; source < 29; source++) {
        qtest_set_irq_in(global_qtest, "/machine/soc/intc", NULL, source, 1);
        writel(SRCPND, BIT(source));
        qtest_set_irq_in(global_qtest, "/machine/soc/intc", NULL, source, 0);
        writel(SRCPND, ~BIT(source));
        assert_reg(SRCPND, BIT(source));
        g_assert_false(get_irq(IRQ) || get_irq(FIQ));

        writel(INTMSK, BIT(source));
        assert_reg(IRQPND, BIT(source));
        assert_reg(FIQPND, 0);
        g_assert_true(get_irq(IRQ) && !get_irq(FIQ));

        writel(INTMOD, BIT(source));
        assert_reg(IRQPND, 0);
        assert_reg(FIQPND, BIT(source));
        g_assert_true(!get_irq(IRQ) && get_irq(FIQ));

        writeb(SRCPND + source / 8, BIT(source % 8));
        assert_reg(SRCPND, 0);
        g_assert_false(get_irq(IRQ) || get_irq(FIQ));
    }
    qtest_end();
}

static void test_external_interrupt_modes(void)
{
    /* Whether there is a request: on falling, while low, on rising, high. */
    static const char * const expected[] = {
        "1110", "1011", "1000", "1000", "0010", "0010", "1010", "1010",
    };

    start_board("");
    for (int pin = 0; pin < 8; pin++) {
        for (uint32_t mode = 0; mode < 8; mode++) {
            char seen[5] = "";

            writel(EXTINTR, mode << 4 * pin);
            take_request(pin);
            for (int step = 0; step < 4; step++) {
                drive_f(pin, step >= 2);
                seen[step] = '0' + take_request(pin);
            }
            g_assert_cmpstr(seen, ==, expected[mode]);
        }
    }
    qtest_end();
}

static void test_pins_from_qmp(void)
{
    start_board("");
    qtest_qom_set_bool(global_qtest, GPIO_PATH, "F5", false);
    assert_reg(PDATF, 0xdf);
    qtest_system_reset(global_qtest);
    assert_reg(SRCPND, BIT(5));

    writel(PDATC, 0x05);
    assert_reg(PDATC, 0xff);
    writel(PCONC, 0x15);
    assert_reg(PDATC, 0xfd);
    g_assert_false(qtest_qom_get_bool(global_qtest, GPIO_PATH, "C1"));
    qtest_end();
}

static char *log_of(const char *option, void (*act)(void))
{
    const char *file = scratch_file("", 0);
    g_autofree char *arguments = g_strdup_printf("%s -D '%s'", option, file);
    char *log;

    start_board(arguments);
    act();
    qtest_end();
    g_assert_true(g_file_get_contents(file, &log, NULL, NULL));
    return log;
}

static void light_led1(void)
{
    writel(PCONC, 1 << 2);
}

static void test_led_is_lit_when_low(void)
{
    g_autofree char *log = log_of("-trace led_change_intensity", light_led1);

    g_assert_nonnull(strstr(log, "'LED1' color:green intensity 0% -> 100%"));
}

static void make_mistakes(void)
{
    readl(0x10040000);
    writel(0x101a0000, 0);
    writel(TMCNT(0), 0);
}

static void test_mistakes_are_logged_by_name(void)
{
    g_autofree char *log = log_of("-d guest_errors,unimp", make_mistakes);

    g_assert_nonnull(strstr(log, "s3c2800.dma1: unimplemented"));
    g_assert_nonnull(strstr(log, "s3c2800.iic1: unimplemented"));
    g_assert_nonnull(strstr(log, "s3c2800-timer: no writable register"));
}

static void test_stimulus(void)
{
    static const char text[] = "1000 pin F7 0\n2000 uart1 6869\n900000 stop\n";
    g_autofree char *arguments = g_strdup_printf("-M stimulus='%s'",
        scratch_file(text, strlen(text)));

    start_board(arguments);
    writel(UART(1) + ULCON, 3);
    writel(UART(1) + UBRDIV, 26);
    writel(UART(1) + UCON, 1);
    assert_request_in(7, 1000);
    assert_request_in(20, 1000);
    g_assert_cmpint(readb(UART(1) + URXH), ==, 'h');
    assert_request_in(20, 86400);
    g_assert_cmpint(readb(UART(1) + URXH), ==, 'i');
    clock_step(900000 - 88400);
    qtest_qmp_eventwait(global_qtest, "SHUTDOWN");
    qtest_end();
}

/* With "-m slow" this is long, and has a new seed in each run. */
static void test_random_accesses(void)
{
    static const uint32_t blocks[] = {
        0, 0x02000000, PLLCON, 0x10010000, SRCPND, 0x10100000, 0x10120000,
        TMCON(0), TMCON(1), TMCON(2), UART(0), UART(0), UART(1),
    };
    g_autoptr(GRand) rng =
        g_rand_new_with_seed(g_test_slow() ? g_test_rand_int() : 2800);

    start_board("");
    for (int i = g_test_slow() ? 1000000 : 20000; i; i--) {
        uint32_t address = blocks[g_rand_int(rng) % ARRAY_SIZE(blocks)];
        uint32_t value = g_rand_int(rng) >> g_rand_int(rng) % 32;
        unsigned size = 1 << g_rand_int(rng) % 4;
        uint64_t data = cpu_to_le64(value);

        address += g_rand_int(rng) % 0x54 & (i % 8 ? ~3 : ~0);
        if (i % 16 == 0) {
            drive_f(value % 8, value & 8);
            clock_step(value + 1LL);
        } else if (g_rand_boolean(rng)) {
            memread(address, &data, size);
        } else if (address + size <= SWRCON || address > SWRCON) {
            memwrite(address, &data, size);
        }
    }

    qtest_system_reset(global_qtest);
    set_boot_clocks();
    start_timer(0, 3, 9);
    assert_request_in(14, 800);
    qtest_end();
}

/* The device ID, the CFI table's first letter, and its first region's size. */
static void assert_amd_flash(const char *board, int id, int letter, int size)
{
    const uint32_t part = 0x02000000;

    start_board(board);
    writew(part + 2 * 0x555, 0xaa);
    writew(part + 2 * 0x2aa, 0x55);
    writew(part + 2 * 0x555, 0x90);
    g_assert_cmphex(readw(part + 2), ==, id);
    writew(part, 0xf0);
    writew(part + 2 * 0x55, 0x98);
    g_assert_cmphex(readw(part + 2 * 0x10), ==, letter);
    g_assert_cmphex(readw(part + 2 * 0x2f), ==, size / 256);
    qtest_end();
}

static void test_amd_flash(void)
{
    assert_amd_flash("", 0x225b, 'Q', 0x4000);
    assert_amd_flash("-M amd-flash-top-boot=on", 0x22da, 'Q', 0x4000);
    assert_amd_flash("-M amd-flash-cfi=off", 0x225b, 0, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    qtest_add_func("/s3c2800/soc/reset-values-and-stored-bits",
                   test_reset_values_and_stored_bits);
    qtest_add_func("/s3c2800/soc/byte-and-halfword-accesses",
                   test_byte_and_halfword_accesses);
    qtest_add_func("/s3c2800/soc/reset-cause", test_reset_cause);
    qtest_add_func("/s3c2800/soc/masking-irq-and-fiq",
                   test_masking_irq_and_fiq);
    qtest_add_func("/s3c2800/soc/external-interrupt-modes",
                   test_external_interrupt_modes);
    qtest_add_func("/s3c2800/soc/pins-from-qmp", test_pins_from_qmp);
    qtest_add_func("/s3c2800/soc/led-is-lit-when-low",
                   test_led_is_lit_when_low);
    qtest_add_func("/s3c2800/soc/mistakes-are-logged-by-name",
                   test_mistakes_are_logged_by_name);
    qtest_add_func("/s3c2800/soc/stimulus", test_stimulus);
    qtest_add_func("/s3c2800/soc/random-accesses", test_random_accesses);

    qtest_add_func("/s3c2800/soc/amd-flash", test_amd_flash);
    return g_test_run();
}
