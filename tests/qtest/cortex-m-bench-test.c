/*
 * The bench around a Cortex-M: stimulus, the console's inputs, and no network
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cortex-m.h"
#include "migrate.h"

#define UART_DATA   0x40004000
#define UART_STATE  0x40004004
#define UART_CTRL   0x40004008
#define RX_FULL     2
#define FRAME_NS    86805

#define ITM_PORT(n) (0xe0000000 + 4 * (n))
#define ITM_TER     0xe0000e00
#define ITM_TCR     0xe0000e80

/* A control block with two channels up and one down. */
#define RTT_UP      (RAM + 24)
#define RTT_DOWN    (RAM + 72)
#define UP_BUFFER   (RAM + 0x100)
#define DOWN_BUFFER (RAM + 0x200)
#define POLL_NS     100000
enum { BUFFER = 4, SIZE = 8, WRITE_OFFSET = 12, READ_OFFSET = 16 };

static const char *console;

static void start_playing(const char *lines, const char *arguments)
{
    console = scratch_file("", 0);
    global_qtest = qtest_initf("-M mps2-an385,stimulus=%s -serial file:%s %s",
                               scratch_file(lines, strlen(lines)), console,
                               arguments);
}

static void assert_console(const char *expected)
{
    g_autofree char *text = NULL;

    g_assert_true(g_file_get_contents(console, &text, NULL, NULL));
    g_assert_cmpstr(text, ==, expected);
}

static const char rates[] = "1000 every 1000000/3 0 interrupt 21\n"
                            "2000 every 500/1 2 interrupt 22\n"
                            "5000 write 0x20000000 8 0x1122334455667788\n"
                            "5000 write 0x20000001 1 0xff\n"
                            "400000 write 0x20000004 2 7\n";

static void test_interrupts_and_writes(void)
{
    start_playing(rates, "");
    assert_comes_at(take_irq(5), 1000);
    assert_comes_at(take_irq(6), 2000);
    assert_comes_at(take_irq(6), 2500);
    assert_comes_at(readq(RAM), 5000);
    g_assert_cmphex(readq(RAM), ==, 0x112233445566ff88);
    assert_comes_at(take_irq(5), 1000 + 333333);
    assert_comes_at(take_irq(5), 1000 + 666666);
    clock_set(SECOND);
    g_assert_true(take_irq(5));
    assert_comes_at(take_irq(5), 1000 + SECOND);
    g_assert_false(take_irq(6));
    qtest_end();
}

static void test_snapshot_of_a_rate(void)
{
    const char *state;

    start_playing(rates, "");
    clock_set(1000 + 333333);
    take_irq(5);
    take_irq(6);
    writel(RAM, 0);
    state = save();

    start_playing(rates, "-incoming defer");
    clock_set(1000 + 333333);
    load("file:", state);
    assert_comes_at(take_irq(5), 1000 + 666666);
    g_assert_false(take_irq(6));
    g_assert_cmphex(readq(RAM), ==, 0x1122000700000000);
    qtest_end();
}

static void test_bad_lines(void)
{
    static const char * const lines[] = {
        "1 interrupt 48", "1 interrupt 3", "1 interrupt -1", "1 pin F5 0",
        "1 write 0 3 0", "1 write 0 1 256", "1 every 0/1 0 interrupt 16",
        "1 every 1/0 0 interrupt 16", "1 every 1/1 0 stop", "1 console 6",
    };

    for (int i = 0; i < ARRAY_SIZE(lines); i++) {
        g_autofree char *errors = NULL;
        g_autofree char *command = g_strdup_printf(
            "timeout 60 %s -display none -M mps2-an385,stimulus=%s",
            g_getenv("QTEST_QEMU_BINARY"),
            scratch_file(lines[i], strlen(lines[i])));

        g_spawn_command_line_sync(command, NULL, &errors, NULL, NULL);
        g_assert_nonnull(strstr(errors, ":1: expected"));
    }
}

static void test_input_waits_for_the_uart(void)
{
    start_playing("0 console 616263\n", "");
    clock_set(MS + 1);
    writel(UART_CTRL, 2);
    assert_comes_at(readl(UART_STATE) & RX_FULL, 2 * MS);
    assert_reg(UART_DATA, 'a');
    assert_comes_at(readl(UART_STATE) & RX_FULL, 2 * MS + FRAME_NS);
    clock_set(10 * MS);
    assert_reg(UART_STATE, RX_FULL);
    assert_reg(UART_DATA, 'b');
    assert_comes_at(readl(UART_STATE) & RX_FULL, 10 * MS + FRAME_NS);
    assert_reg(UART_DATA, 'c');
    qtest_end();
}

static void test_itm(void)
{
    start_playing("", "");
    writeb(ITM_PORT(0), '1');
    writel(ITM_TCR, 1);
    writel(ITM_TER, 3);
    writeb(ITM_PORT(0), '2');
    writel(DEMCR, TRCENA);
    assert_reg(ITM_PORT(0), 1);
    writeb(ITM_PORT(0), 'a');
    writew(ITM_PORT(0), 'b' | 'c' << 8);
    writel(ITM_PORT(0), 'd');
    writeb(ITM_PORT(1), '3');
    writel(ITM_TER, 2);
    writeb(ITM_PORT(0), '4');
    assert_console("abcd");
    qtest_end();
}

static void start_rtt(const char *lines)
{
    start_playing(lines, "-M probe=on,rtt=0x20000000");
    writel(RAM + 16, 2);
    writel(RAM + 20, 1);
    writel(RTT_UP + BUFFER, UP_BUFFER);
    writel(RTT_UP + SIZE, 8);
    writel(RTT_DOWN + BUFFER, DOWN_BUFFER);
    writel(RTT_DOWN + SIZE, 4);
    memwrite(UP_BUFFER, "ab\xff" "1cdef", 8);
}

static void test_rtt(void)
{
    start_rtt("0 console 3132333435\n");
    writel(RTT_UP + WRITE_OFFSET, 6);
    clock_set(POLL_NS);
    assert_console("");

    memwrite(RAM, "SEGGER RTT", 11);
    assert_comes_at(readl(RTT_UP + READ_OFFSET) == 6, 2 * POLL_NS);
    assert_console("abcd");
    assert_reg(DOWN_BUFFER, 0x333231);
    writel(RTT_DOWN + READ_OFFSET, 3);
    clock_step(POLL_NS);
    assert_reg(DOWN_BUFFER, 0x34333235);
    assert_reg(RTT_DOWN + WRITE_OFFSET, 1);

    /* Between polls, output keeps its order, and a stop changes no offset. */
    writel(RTT_UP + WRITE_OFFSET, 7);
    writeb(ITM_PORT(0), '-');
    writel(RTT_UP + WRITE_OFFSET, 1);
    qtest_qmp_assert_success(global_qtest, "{'execute': 'stop'}");
    assert_console("abcde-fa");
    assert_reg(RTT_UP + READ_OFFSET, 6);
    qtest_qmp_assert_success(global_qtest, "{'execute': 'cont'}");
    clock_step(POLL_NS);
    assert_reg(RTT_UP + READ_OFFSET, 1);
    assert_console("abcde-fa");
    qtest_end();
}

static void test_damaged_rtt_block(void)
{
    static const struct {
        uint32_t address, value;
    } damage[] = {
        { RTT_UP + SIZE, 0 },
        { RTT_UP + SIZE, UINT32_MAX },
        { RTT_UP + READ_OFFSET, 8 },
        { RTT_UP + WRITE_OFFSET, 8 },
        { RTT_UP + BUFFER, UART_DATA },
        { RAM + 16, 0 },
    };

    start_rtt("");
    memwrite(RAM, "SEGGER RTT", 11);
    writel(RTT_UP + WRITE_OFFSET, 2);
    for (int i = 0; i < ARRAY_SIZE(damage); i++) {
        uint32_t good = readl(damage[i].address);

        writel(damage[i].address, damage[i].value);
        clock_step(POLL_NS);
        writel(damage[i].address, good);
    }
    assert_console("");
    clock_step(POLL_NS);
    assert_console("ab");
    qtest_end();
}

/* With QEMU's defaults, which would plug a board's Ethernet into a network. */
static void test_no_network(void)
{
    static const char * const machines[] = { "mps2-an385", "lm3s6965evb" };

    for (int i = 0; i < ARRAY_SIZE(machines); i++) {
        g_autofree char *clients = NULL;
        g_auto(GStrv) types = NULL;

        start_machine(machines[i]);
        clients = qtest_hmp(global_qtest, "info network");
        types = g_strsplit(clients, "type=", -1);
        g_assert_cmpuint(g_strv_length(types), ==, 2);
        g_assert_true(g_str_has_prefix(types[1], "nic,"));
        qtest_end();
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    qtest_add_func("/cortex-m/bench/actions", test_interrupts_and_writes);
    qtest_add_func("/cortex-m/bench/snapshot", test_snapshot_of_a_rate);
    qtest_add_func("/cortex-m/bench/bad-lines", test_bad_lines);
    qtest_add_func("/cortex-m/bench/uart", test_input_waits_for_the_uart);
    qtest_add_func("/cortex-m/bench/itm", test_itm);
    qtest_add_func("/cortex-m/bench/rtt", test_rtt);
    qtest_add_func("/cortex-m/bench/damaged-rtt", test_damaged_rtt_block);
    qtest_add_func("/cortex-m/bench/no-network", test_no_network);
    return g_test_run();
}
