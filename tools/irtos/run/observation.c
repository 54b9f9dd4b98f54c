/* SPDX-License-Identifier: MIT */
/* Running a guest under the observer, and reading what it saw. */
#include "observation.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "foreign.h"
#include "taps.h"

static bool add_label(GString *option, const struct guest *guest,
                      const char *key, const char *symbol)
{
    uint32_t address;

    if (!symbols_find(guest->symbols, symbol, &address, NULL)) {
        return false;
    }
    g_string_append_printf(option, ",%s=%u", key, address & ~1U);
    return true;
}

static void add_functions(GString *option, struct guest *guest)
{
    const GArray *functions = symbols_functions(guest->symbols);
    g_autoptr(GString) list = g_string_new(NULL);
    g_autofree char *path = NULL;

    for (unsigned i = 0; i < functions->len; i++) {
        g_string_append_printf(
            list, "%x\n", g_array_index(functions, struct function, i).address);
    }
    close(qemu_share_file(&guest->qemu, list->str, &path));
    g_string_append_printf(option, ",functions=%s", path);
}

/* Returns the descriptor of the observer's output. */
static int add_plugin(struct guest *guest, enum observed_calls calls)
{
    g_autofree char *out = NULL;
    GString *option = guest->observer;
    int fd = qemu_share_file(&guest->qemu, "", &out);

    g_string_append_printf(option, ",out=%s", out);
    if (add_label(option, guest, "begins", "MK_UsageBegins")) {
        g_string_append(option, ",switches-by-stack=on,defers-interrupts=on,"
                                "faults-are-fatal=on");
    }
    add_label(option, guest, "instant", "MK_UsageInstant");
    add_label(option, guest, "task-entry", "mk_port_task_entry");
    if (calls == CALLS_WHILE_MEASURING) {
        add_label(option, guest, "ends", "mk_usage_stop");
    }
    if (calls != CALLS_NONE) {
        add_functions(option, guest);
    }
    return fd;
}

static void read_line(const struct guest *guest, char *line,
                      struct observation *observation)
{
    GArray *contexts = observation->contexts;
    char *at = line + strcspn(line, " ");
    uint64_t numbers[3 + OBSERVER_STALLS];

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        numbers[i] = g_ascii_strtoull(at, &at, 10);
    }
    if (g_str_has_prefix(line, OBSERVER_OUT_TASK) ||
        g_str_has_prefix(line, OBSERVER_OUT_INTERRUPT)) {
        struct observed_context context = {
            .is_interrupt = g_str_has_prefix(line, OBSERVER_OUT_INTERRUPT),
            .key = numbers[0],
            .time = numbers[1],
            .blur = numbers[2],
            .calls = g_array_new(FALSE, FALSE, sizeof(struct observed_call)),
        };

        if (guest->foreign && context.is_interrupt) {
            context.name = foreign_source_name(context.key);
        }
        g_array_append_val(contexts, context);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_CALL) && contexts->len) {
        struct observed_call call = {
            numbers[0], numbers[2], numbers[1], { 0 }
        };

        memcpy(call.stalls, &numbers[3], sizeof call.stalls);
        g_array_append_val(
            g_array_index(contexts, struct observed_context, contexts->len - 1)
                .calls,
            call);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_NAME " ") && contexts->len) {
        struct observed_context *task = &g_array_index(
            contexts, struct observed_context, contexts->len - 1);
        g_autofree char *name = g_strcompress(
            g_strdelimit(line + strlen(OBSERVER_OUT_NAME " "), "\n", '\0'));

        task->name = foreign_task_name(guest->symbols, task->key, name);
    } else if (g_str_has_prefix(line, OBSERVER_OUT_UNRETURNED)) {
        observation->unreturned = numbers[0];
    } else if (g_str_has_prefix(line, OBSERVER_OUT_ELAPSED)) {
        observation->elapsed_ns = numbers[0];
    } else if (g_str_has_prefix(line, OBSERVER_OUT_CYCLES)) {
        observation->cycle_ns = numbers[1] / 0x1p32;
    } else if (g_str_has_prefix(line, OBSERVER_OUT_TOTAL)) {
        observation->is_whole = true;
    }
}

static bool is_on_stack(const struct context *row, uint32_t address)
{
    return row->totals.kind == MK_KIND_TASK &&
           address - row->task.stack_base < row->task.stack_bytes;
}

/*
 * Of the tasks that have used a stack, the last is the one that is still there,
 * unless that one has yet to run. The first context is main().
 */
static void match_rows(const struct guest *guest, GArray *contexts)
{
    const struct snapshot *snapshot = guest->usage.snapshot;
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    uint32_t idle_base = 0, idle_bytes = 0;

    symbols_find(guest->symbols, "mk_idle_stack", &idle_base, &idle_bytes);
    for (unsigned i = contexts->len - 1; i > 0; i--) {
        struct observed_context *context =
            &g_array_index(contexts, struct observed_context, i);

        if (context->is_interrupt) {
            context->row = snapshot_find(
                snapshot, context->key == TAPS_NO_SOURCE && !guest->foreign
                              ? IRTOS_ID_SPURIOUS
                              : context->key);
            continue;
        }
        context->row = snapshot_find(
            snapshot, context->key - idle_base < idle_bytes ? IRTOS_ID_IDLE
                                                            : IRTOS_ID_ENDED);
        FOR_EACH_CONTEXT(row, snapshot) {
            if (is_on_stack(row, context->key) &&
                (row->totals.slices || !context->time) &&
                g_hash_table_add(taken, (void *)row)) {
                context->row = row;
            }
        }
    }
}

int observe(struct guest *guest, enum observed_calls calls,
            struct observation *observation)
{
    FILE *output = fdopen(add_plugin(guest, calls), "r");
    int status = guest_run(guest);
    char line[512];

    *observation = (struct observation){
        .contexts = g_array_new(FALSE, FALSE, sizeof(struct observed_context)),
    };
    while (output && fgets(line, sizeof line, output)) {
        read_line(guest, line, observation);
    }
    if (!observation->is_whole) {
        if (status != EXIT_OK) {
            exit(status);
        }
        fail(EXIT_FAILED, "the observer did not report");
    }
    fclose(output);
    if (guest->usage.snapshot) {
        match_rows(guest, observation->contexts);
    }
    return status;
}
