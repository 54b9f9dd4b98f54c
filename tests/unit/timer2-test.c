/* SPDX-License-Identifier: MIT */
/* Timer 2's settings, against a search of all that the registers can hold. */
#include <glib.h>
#include <stdlib.h>

#include "../../guest/board/smdk2800/drivers/timer2-setting.h"

#define ROUNDS 20000
#define LONGEST_CYCLES (32U * 256 * 65536)

/* Of every size, and often beside the point where a count must get longer. */
static uint32_t random_cycles(GRand *rand)
{
    uint32_t any = g_rand_int_range(rand, 0, LONGEST_CYCLES);
    uint32_t cycles = any >> g_rand_int_range(rand, 0, 29);

    if (g_rand_boolean(rand)) {
        cycles = cycles / (4 * 65536) * (4 * 65536) + any % 3 - 1;
    }
    return CLAMP(cycles, 1, LONGEST_CYCLES);
}

static void assert_fits(mk_timer2_setting setting)
{
    g_assert_true(setting.divider == 4 || setting.divider == 8 ||
                  setting.divider == 16 || setting.divider == 32);
    g_assert_cmpuint(setting.prescale - 1, <=, 0xFF);
    g_assert_cmpuint(setting.counts - 1, <=, 0xFFFF);
}

static void test_a_delay_is_late_by_less_than_a_count(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int round = 0; round < ROUNDS; round++) {
        uint32_t cycles = random_cycles(rand);
        mk_timer2_setting setting = mk_timer2_at_least(cycles);
        uint32_t count_cycles = setting.divider * setting.prescale;

        assert_fits(setting);
        g_assert_cmpuint(count_cycles * setting.counts - cycles, <,
                         count_cycles);
        g_assert_cmpuint((count_cycles - setting.divider) * 65536, <, cycles);
    }
}

static void test_no_prescaler_gives_a_nearer_period(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);

    for (int round = 0; round < ROUNDS; round++) {
        int64_t cycles = random_cycles(rand), least = INT64_MAX;
        mk_timer2_setting setting = mk_timer2_nearest(cycles);

        assert_fits(setting);
        for (int64_t prescale = 1; prescale <= 256; prescale++) {
            int64_t step = setting.divider * prescale;

            for (int64_t n = cycles / step; n <= cycles / step + 1; n++) {
                if (n >= 1 && n <= 65536) {
                    least = MIN(least, llabs(n * step - cycles));
                }
            }
        }
        g_assert_cmpint(llabs(mk_timer2_cycles(setting) - cycles), ==, least);
    }
}

static void test_microseconds(void)
{
    g_assert_cmpuint(mk_timer2_us_to_cycles(0, 50000000), ==, 0);
    g_assert_cmpuint(mk_timer2_us_to_cycles(1, 66666666), ==, 67);
    g_assert_cmpuint(mk_timer2_us_to_cycles(10737418, 50000000), ==, 536870900);
    g_assert_cmpuint(mk_timer2_us_to_cycles(10737419, 50000000), ==, 0);
    g_assert_cmpuint(mk_timer2_us_to_cycles(UINT32_MAX, 50000000), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/timer2/delay", test_a_delay_is_late_by_less_than_a_count);
    g_test_add_func("/timer2/period", test_no_prescaler_gives_a_nearer_period);
    g_test_add_func("/timer2/microseconds", test_microseconds);
    return g_test_run();
}
