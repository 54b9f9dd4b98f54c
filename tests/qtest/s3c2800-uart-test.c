/*
 * The S3C2800's UARTs
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "smdk2800.h"

#define RX(n)    (19 + (n))
#define TX(n)    (21 + (n))
#define ERROR(n) (23 + (n))

/* Ten bits of 16 x 27 cycles of 20 ns. */
#define FRAME_NS 86400

#define ON          0x005
#define BREAK       0x010
#define LOOPBACK    0x020
#define ERROR_INT   0x040
#define TIMEOUT     0x080
#define LEVELS      0x300

static int console;

static void set_up(int n, uint32_t ufcon, uint32_t ucon)
{
    writel(UART(n) + ULCON, 3);
    writel(UART(n) + UBRDIV, 26);
    writel(UART(n) + UFCON, ufcon);
    writel(UART(n) + UCON, ucon);
}

static void start(uint32_t ufcon, uint32_t ucon)
{
    global_qtest = qtest_init_with_serial("-M smdk2800", &console);
    set_boot_clocks();
    set_up(0, ufcon, ucon);
}

static void finish(void)
{
    qtest_end();
    close(console);
}

static void put(int n, const char *text)
{
    for (; *text; text++) {
        writeb(UART(n) + UTXH, *text);
    }
}

static void assert_output(const char *expected)
{
    char text[32] = "";

    recv(console, text, sizeof(text) - 1, MSG_DONTWAIT);
    g_assert_cmpstr(text, ==, expected);
}

static void test_frame_lengths(void)
{
    static const struct {
        uint32_t ulcon, ubrdiv, bits;
        const char *sent;       /* of 'a' */
    } cases[] = {
        { 0x03, 26, 10, "a" }, { 0x00, 0, 7, "\x01" },
        { 0x2f, 65535, 12, "a" }, { 0x22, 324, 10, "a" },
    };

    start(0, ON);
    for (int i = 0; i < ARRAY_SIZE(cases); i++) {
        writel(UART(0) + ULCON, cases[i].ulcon);
        writel(UART(0) + UBRDIV, cases[i].ubrdiv);
        put(0, "a");
        clock_step(cases[i].bits * 16LL * (cases[i].ubrdiv + 1) * 20 - 1);
        assert_reg(UART(0) + UTRSTAT, 2);
        assert_output("");
        clock_step(1);
        assert_reg(UART(0) + UTRSTAT, 6);
        assert_output(cases[i].sent);
    }
    finish();
}

static void test_transmit_fifo(void)
{
    start(1, ON);
    put(0, "0123456789abcdefgX");
    assert_reg(UART(0) + UFSTAT, 0x200);
    clock_step(5 * FRAME_NS - 1);
    assert_reg(UART(0) + UFSTAT, 12 << 4);
    assert_output("0123");
    clock_step(12 * FRAME_NS + 1);
    assert_output("456789abcdefg");

    put(0, "abc");
    writel(UART(0) + UFCON, 5);
    assert_reg(UART(0) + UFCON, 1);
    clock_step(3 * FRAME_NS);
    assert_output("a");
    finish();
}

static void test_transmit_triggers(void)
{
    start_board("");
    for (int n = 0; n < 2; n++) {
        for (int trigger = 0; trigger < 4; trigger++) {
            set_up(n, trigger << 6 | 1, ON | LEVELS);
            put(n, "0123456789abcdefg");
            take_request(TX(n));
            assert_request_in(TX(n), (16 - 4 * trigger) * FRAME_NS);
            g_assert_true(take_request(TX(n)));
            clock_step(17 * FRAME_NS);
        }
    }
    qtest_end();
}

static void test_pulses_come_once(void)
{
    start(0, ON | LOOPBACK);
    take_request(TX(0));
    put(0, "a");
    g_assert_true(take_request(TX(0)));
    g_assert_false(take_request(TX(0)));
    assert_request_in(RX(0), FRAME_NS);
    g_assert_false(take_request(RX(0)));
    g_assert_cmpint(readb(UART(0) + URXH), ==, 'a');
    assert_output("");
    finish();
}

static void test_receive_triggers_and_timeout(void)
{
    start_board("");
    for (int n = 0; n < 2; n++) {
        for (int trigger = 0; trigger < 4; trigger++) {
            set_up(n, trigger << 4 | 3, ON | LOOPBACK | LEVELS);
            take_request(RX(n));
            put(n, "0123456789abcdef");
            assert_request_in(RX(n), 4 * (trigger + 1) * FRAME_NS);
            clock_step(16 * FRAME_NS);
            assert_reg(UART(n) + UFSTAT, 0x100);
        }
        set_up(n, 0x13, ON | LOOPBACK | LEVELS | TIMEOUT);
        take_request(RX(n));
        put(n, "k");
        assert_request_in(RX(n), (1 + 3) * FRAME_NS);
        g_assert_cmpint(readb(UART(n) + URXH), ==, 'k');
        take_request(RX(n));
        g_assert_false(take_request(RX(n)));
    }
    qtest_end();
}

static void test_overrun_and_break(void)
{
    start(0, ON | LOOPBACK | ERROR_INT);
    put(0, "ab");
    assert_request_in(ERROR(0), 2 * FRAME_NS);
    assert_reg(UART(0) + UERSTAT, 1);
    assert_reg(UART(0) + UERSTAT, 0);
    g_assert_cmpint(readb(UART(0) + URXH), ==, 'a');

    writel(UART(0) + UCON, ON | LOOPBACK | BREAK);
    assert_reg(UART(0) + UERSTAT, 8);
    g_assert_cmpint(readb(UART(0) + URXH), ==, 0);
    finish();
}

static void test_flow_control(void)
{
    start(1, ON);
    writel(UART(0) + UMCON, 2);
    qtest_set_irq_in(global_qtest, "/machine/soc/uart[0]", "cts", 0, 0);
    assert_reg(UART(0) + UMSTAT, 2);
    assert_reg(UART(0) + UMSTAT, 0);
    put(0, "a");
    clock_step(10 * FRAME_NS);
    assert_output("");
    qtest_set_irq_in(global_qtest, "/machine/soc/uart[0]", "cts", 0, 1);
    clock_step(FRAME_NS);
    assert_output("a");
    finish();
}

static void test_gate_and_pclk_in_mid_frame(void)
{
    start(0, ON);
    put(0, "a");
    clock_step(FRAME_NS / 2);
    writel(CLKCON, 0x1fdc);
    clock_step(10 * FRAME_NS);
    writel(CLKCON, 0x0ffc);     /* open again, at 100 MHz */
    clock_step(FRAME_NS / 4 - 1);
    assert_output("");
    clock_step(1);
    assert_output("a");
    finish();
}

static void test_reset_loses_no_output(void)
{
    start(1, ON);
    put(0, "last words");
    writel(SWRCON, 1);
    qtest_qmp_eventwait(global_qtest, "RESET");
    assert_output("last words");
    finish();
}

/* More than the FIFO holds, so the last bytes also wait for room. */
static void test_paste(void)
{
    static const char text[] = "abcdefghijklmnopqrst";

    start(1, ON);
    g_assert_cmpint(send(console, text, 20, 0), ==, 20);

    /* The first frame starts when QEMU has read the socket. */
    while (!readl(UART(0) + UFSTAT)) {
        clock_step(FRAME_NS);
    }
    for (int bytes = 1; bytes < 16; bytes++) {
        clock_step(FRAME_NS - 1);
        assert_reg(UART(0) + UFSTAT, bytes);
        clock_step(1);
    }
    clock_step(10 * FRAME_NS);
    assert_reg(UART(0) + UFSTAT, 0x100);
    for (int i = 0; i < 20; i++) {
        g_assert_cmpint(readb(UART(0) + URXH), ==, text[i]);
        clock_step(FRAME_NS);
    }
    assert_reg(UART(0) + UERSTAT, 0);
    finish();
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    qtest_add_func("/s3c2800/uart/frame-lengths", test_frame_lengths);
    qtest_add_func("/s3c2800/uart/transmit-fifo", test_transmit_fifo);
    qtest_add_func("/s3c2800/uart/transmit-triggers", test_transmit_triggers);
    qtest_add_func("/s3c2800/uart/pulses-come-once", test_pulses_come_once);
    qtest_add_func("/s3c2800/uart/receive-triggers-and-timeout",
                   test_receive_triggers_and_timeout);
    qtest_add_func("/s3c2800/uart/overrun-and-break", test_overrun_and_break);
    qtest_add_func("/s3c2800/uart/flow-control", test_flow_control);
    qtest_add_func("/s3c2800/uart/gate-and-pclk-in-mid-frame",
                   test_gate_and_pclk_in_mid_frame);
    qtest_add_func("/s3c2800/uart/reset-loses-no-output",
                   test_reset_loses_no_output);

    qtest_add_func("/s3c2800/uart/paste", test_paste);
    return g_test_run();
}
