/* SPDX-License-Identifier: MIT */
/* Running a program again with the cycle model's low and high estimates. */
#include "estimates.h"

#include <stdlib.h>

#include "settings.h"

const char *const estimate_set_names[] = { "low", "high" };

void estimates_need_cycles(void)
{
    if (!board->core->has_cycle_model) {
        fail(EXIT_BAD_INPUT, "--range: the %s has no model of its cycles",
             board->core->name);
    }
    if (settings_time() != TIME_CYCLES) {
        fail(EXIT_BAD_INPUT, "--range needs a program and --time cycles");
    }
}

int estimates_run(const char *path, struct usage usages[ESTIMATE_SETS])
{
    int worst = EXIT_OK;

    for (unsigned set = 0; set < ESTIMATE_SETS; set++) {
        struct guest *guest = guest_new(path);

        qemu_add_option(&guest->qemu, "-global", "%s=%s",
                        board->estimates_property, estimate_set_names[set]);

        int status = guest_run(guest);

        if (status > EXIT_FAILED) {
            exit(status);
        }
        if (status == EXIT_FAILED) {
            warn("that was with the %s estimates", estimate_set_names[set]);
            worst = status;
        }
        usages[set] = guest->usage;
    }
    return worst;
}
