/* SPDX-License-Identifier: MIT */
/* The kernel's arithmetic, against counters made from a known time. */
#include <glib.h>

#include "../../guest/kernel/time/counts.h"

#define ROUNDS 200000

/* A fine counter of 8 to 30 bits, and a coarse one of 8 to 32. */
static mk_counter_ratio random_ratio(GRand *rand)
{
    uint32_t bits = g_rand_int_range(rand, 8, 31);
    uint32_t shift = g_rand_int_range(rand, 0, bits - 1);
    uint32_t edges[] = { 3U << shift, 1U << bits,
                         g_rand_int_range(rand, 3 << shift, (1 << bits) + 1) };

    return (mk_counter_ratio){ edges[g_rand_int(rand) % 3], shift,
                               UINT32_MAX >> g_rand_int_range(rand, 0, 25) };
}

static mk_counter_reading reading_at(mk_counter_ratio ratio, uint64_t time,
                                     uint32_t phase)
{
    return (mk_counter_reading){
        .fine = ratio.period_counts - 1 - time % ratio.period_counts,
        .coarse = ~((time + phase) >> ratio.coarse_shift) & ratio.coarse_mask,
    };
}

static void test_time_between_readings(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int i = 0; i < ROUNDS; i++) {
        mk_counter_ratio ratio = random_ratio(rand);
        uint32_t horizon =
            MIN((uint64_t)ratio.coarse_mask << ratio.coarse_shift, 1U << 30);
        uint32_t phase = g_rand_int(rand);
        uint64_t start = (uint64_t)g_rand_int(rand) << g_rand_int(rand) % 8;
        uint32_t span = g_rand_int(rand) % horizon >> g_rand_int(rand) % 28;

        /* Whole periods, 0 among them, give equal counts. */
        if (i % 2) {
            span -= span % ratio.period_counts;
        }
        g_assert_cmpuint(
            mk_counts_between(ratio, reading_at(ratio, start, phase),
                              reading_at(ratio, start + span, phase)),
            ==, span);
    }
}

static void test_never_backwards(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);

    for (int i = 0; i < ROUNDS; i++) {
        mk_counter_ratio ratio = random_ratio(rand);

        /* So that no error of the coarse counter is past the limit of a span.
         */
        ratio.coarse_mask &= (1U << 30 >> ratio.coarse_shift) - 1;

        mk_counter_reading from = reading_at(ratio, g_rand_int(rand), 0);
        mk_counter_reading to =
            reading_at(ratio, g_rand_int(rand), g_rand_int(rand));

        g_assert_cmpint((int32_t)mk_counts_between(ratio, from, to), >=, 0);
    }
}

static void test_corrections_keep_the_sum(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(3);

    for (int i = 0; i < ROUNDS / 10; i++) {
        uint32_t overhead = g_rand_int_range(rand, 0, 1000);
        int64_t net_returns = 0, net_change = 0;
        int32_t carry = 0;

        for (int context = 9; context >= 0; context--) {
            uint64_t raw = (1ULL << 40) + g_rand_int(rand);
            int64_t returns =
                context ? (int32_t)g_rand_int(rand) / 16 : -net_returns;
            int64_t change =
                mk_corrected_counts(raw, returns * overhead, &carry) - raw;

            g_assert_cmpint(ABS(change * 64 - returns * overhead), <,
                            overhead % 64 ? 64 : 1);
            net_returns += returns;
            net_change += change;
        }
        g_assert_cmpint(net_change, ==, 0);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/counts/between-readings", test_time_between_readings);
    g_test_add_func("/counts/never-backwards", test_never_backwards);
    g_test_add_func("/counts/corrections", test_corrections_keep_the_sum);
    return g_test_run();
}
