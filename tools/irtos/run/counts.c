/* SPDX-License-Identifier: MIT */
/* Running a guest while the observer counts the time of each context. */
#include "counts.h"

#include <stdlib.h>
#include <unistd.h>

static void add_functions(struct guest *guest)
{
    const GArray *functions = symbols_functions(guest->symbols);
    g_autoptr(GString) list = g_string_new(NULL);
    g_autofree char *path = NULL;

    for (unsigned i = 0; i < functions->len; i++) {
        g_string_append_printf(
            list, "%x\n", g_array_index(functions, struct function, i).address);
    }
    close(qemu_share_file(&guest->qemu, list->str, &path));
    g_string_append_printf(guest->observer, ",functions=%s", path);
}

/* Returns the descriptor of the observer's output. */
static int add_options(struct guest *guest, enum counted_calls calls)
{
    const struct kernel *kernel = guest->firmware.kernel;
    g_autofree char *out = NULL;
    int fd = qemu_share_file(&guest->qemu, "", &out);

    g_string_append_printf(guest->observer, ",out=%s", out);
    if (kernel->add_labels) {
        kernel->add_labels(&guest->firmware, guest->observer,
                           calls == CALLS_WHILE_MEASURING);
    }
    if (calls != CALLS_NONE) {
        add_functions(guest);
    }
    return fd;
}

int counts_run(struct guest *guest, enum counted_calls calls,
               struct observation *observation)
{
    FILE *output = fdopen(add_options(guest, calls), "r");
    int status = guest_run(guest);

    if (!observation_read(output, observation)) {
        if (status != EXIT_OK) {
            exit(status);
        }
        fail(EXIT_FAILED, "the observer did not report");
    }
    fclose(output);
    guest->firmware.kernel->identify_contexts(
        &guest->firmware, guest->usage.snapshot, observation);
    return status;
}
