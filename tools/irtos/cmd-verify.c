/* SPDX-License-Identifier: MIT */
/* irtos verify */
#include <inttypes.h>
#include <math.h>

#include "command.h"
#include "observation.h"
#include "settings.h"
#include "show.h"
#include "table.h"

/* For the arithmetic in doubles alone. */
#define EPSILON_COUNTS 1e-4

static gboolean json;

struct verdict {
    double true_counts;
    uint64_t instructions;
    uint64_t bound_counts;
    bool ok;
};

/* One verdict for each row. Returns whether the rows account for everything. */
static bool judge(const struct snapshot *snapshot,
                  const struct observation *observation,
                  struct verdict *verdicts)
{
    const struct context *first = (const void *)snapshot->contexts->data;
    const struct context *idle = snapshot_find(snapshot, IRTOS_ID_IDLE);
    double scale = settings_ns_per_instruction() * 1e-9 * snapshot->timer_hz;
    uint64_t instructions = 0, sum = 0;
    bool whole = idle;

    for (unsigned i = 0; i < observation->contexts->len; i++) {
        const struct observed_context *seen =
            &g_array_index(observation->contexts, struct observed_context, i);

        instructions += seen->instructions;
        if (seen->row) {
            verdicts[seen->row - first].instructions += seen->instructions;
        } else if (seen->instructions) {
            warn("%" PRIu64 " instructions ran in a context that the kernel "
                 "does not report",
                 seen->instructions);
            whole = false;
        }
    }
    FOR_EACH_CONTEXT(row, snapshot) {
        struct verdict *verdict = &verdicts[row - first];

        verdict->true_counts = verdict->instructions * scale;
        verdict->bound_counts =
            row->totals.slices + (snapshot->head.overhead_64ths % 64 != 0);

        /* Sleep is what is left of a time that is itself good to a count. */
        if (row == idle && observation->slept) {
            verdict->true_counts +=
                snapshot->head.elapsed - instructions * scale;
            verdict->bound_counts++;
        }
        verdict->ok = fabs(row->totals.counts - verdict->true_counts) <=
                      verdict->bound_counts + EPSILON_COUNTS;
        sum += row->totals.counts;
    }
    if (sum != snapshot->head.elapsed) {
        warn("the contexts add up to %" PRIu64 " counts, not %" PRIu64, sum,
             snapshot->head.elapsed);
        whole = false;
    }
    return whole;
}

static void add_error(struct table *table, double counts, double true_counts)
{
    if (true_counts > 0) {
        table_add(table, "%+.4f%%", 100 * (counts - true_counts) / true_counts);
    } else {
        table_add(table, "-");
    }
}

static void print_table(const struct snapshot *snapshot,
                        const struct verdict *verdict, bool ok)
{
    struct table *table = table_new("<context|true|measured|off by|bound|error|"
                                    "sampled|sampled error|<");

    FOR_EACH_CONTEXT(row, snapshot) {
        uint64_t counts = row->totals.counts;
        uint64_t sampled =
            row->totals.sampled_ticks * snapshot->head.tick_counts;

        table_add(table, "%s", row->name);
        table_add(table, "%.1f", verdict->true_counts);
        table_add(table, "%" PRIu64, counts);
        table_add(table, "%+.1f", counts - verdict->true_counts);
        table_add(table, "%" PRIu64, verdict->bound_counts);
        add_error(table, counts, verdict->true_counts);
        table_add(table, "%" PRIu64, sampled);
        add_error(table, sampled, verdict->true_counts);
        table_add(table, "%s", verdict->ok ? "" : "FAIL");
        verdict++;
    }
    printf(
        "Times are in counts of %g ns. The bound is a count for each slice.\n",
        1e9 / snapshot->timer_hz);
    table_print(table);
    printf("\n%s\n", ok ? "OK: the kernel agrees with the observer."
                        : "FAIL: the kernel and the observer disagree.");
}

static void print_json(const struct usage *usage,
                       const struct verdict *verdicts, bool ok)
{
    JsonObject *root = show_as_json(usage);
    JsonArray *rows = json_object_get_array_member(root, "contexts");

    for (unsigned i = 0; i < json_array_get_length(rows); i++) {
        JsonObject *row = json_array_get_object_element(rows, i);

        json_object_set_double_member(row, "true_counts",
                                      verdicts[i].true_counts);
        json_object_set_int_member(row, "instructions",
                                   verdicts[i].instructions);
        json_object_set_int_member(row, "bound_counts",
                                   verdicts[i].bound_counts);
        json_object_set_boolean_member(row, "ok", verdicts[i].ok);
    }
    json_object_set_boolean_member(root, "ok", ok);
    show_json(root);
}

static int run(const char *path)
{
    struct guest *guest = guest_new(path);
    struct observation observation;

    if (!guest_is_irtos(guest)) {
        fail(EXIT_BAD_INPUT, "%s is not built on iRTOS, or has been stripped",
             path);
    }
    settings_ns_per_instruction();
    guest->console.file = json ? stderr : stdout;
    guest->console.forward_input = true;

    int status = observe(guest, false, &observation);
    const struct snapshot *snapshot = guest->usage.snapshot;

    if (!snapshot || !guest->usage.exited) {
        fail(EXIT_FAILED, "there is no last snapshot to verify");
    }

    struct verdict *verdicts = g_new0(struct verdict, snapshot->contexts->len);
    bool ok = judge(snapshot, &observation, verdicts);

    for (unsigned i = 0; i < snapshot->contexts->len; i++) {
        ok &= verdicts[i].ok;
    }
    if (json) {
        print_json(&guest->usage, verdicts, ok);
    } else {
        printf("%s", guest->console.used ? "\n" : "");
        print_table(snapshot, verdicts, ok);
    }
    g_free(verdicts);
    return ok ? status : EXIT_FAILED;
}

const struct command verify_command = {
    .name = "verify",
    .operand = "ELF",
    .summary = "Check the kernel's figures against an independent observer",
    .example = "irtos verify app.elf --for 2s",
    .options =
        (const GOptionEntry[]){
            { "json", 0, 0, G_OPTION_ARG_NONE, &json,
              "Print JSON, and send the console to standard error", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
