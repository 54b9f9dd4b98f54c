/* SPDX-License-Identifier: MIT */
/* A paused guest, as the JSON that kernels/gdb-observed.py reads. */
#include "output.h"

static void set_text(JsonObject *object, const char *name, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    json_object_set_string_member(object, name, valid);
}

static void set_registers(JsonObject *object, const char *name,
                          const uint32_t *registers)
{
    JsonArray *array = json_array_new();

    for (unsigned i = 0; i < OBSERVER_SAVED_REGISTERS; i++) {
        json_array_add_int_element(array, registers[i]);
    }
    json_object_set_array_member(object, name, array);
}

static char *describe_wait(const struct statistics *statistics,
                           const struct account *task)
{
    const char *kind = spans_reason_name(task->wait.reason);
    const char *name =
        g_hash_table_lookup(statistics->object_names, KEY(task->wait.object));

    return task->wait.reason == IRTOS_REASON_SLEEP ? g_strdup("sleeping")
           : name && *name ? g_strdup_printf("waiting for %s %s", kind, name)
           : task->wait.object ? g_strdup_printf("waiting for %s at 0x%08x",
                                                 kind, task->wait.object)
                               : g_strdup_printf("waiting for %s", kind);
}

static char *describe_state(const struct statistics *statistics,
                            const struct account *account)
{
    const struct context *row = &account->row;

    if (account == statistics_owner(statistics)) {
        return g_strdup("running");
    }
    if (row->totals.kind == MK_KIND_ISR) {
        return g_strdup("interrupt source");
    }
    if (account == statistics->task) {
        return g_strdup("interrupted");
    }
    if (row->totals.kind == MK_KIND_ENDED) {
        return g_strdup("ended");
    }
    if (row->has_state && row->task.state == MK_TASK_WAITING) {
        return describe_wait(statistics, account);
    }
    return g_strdup(!row->has_state                        ? ""
                    : row->task.state == MK_TASK_SUSPENDED ? "suspended"
                                                           : "ready");
}

/* A task that has run and has no "registers" has the processor's. */
static void add_stack(JsonObject *object, const struct paused_guest *pause,
                      const struct account *task)
{
    bool has_run = task->block || task == pause->statistics->task;
    const uint32_t *registers =
        g_hash_table_lookup(pause->registers, KEY(task->block));

    /* The others are start-up, and the idling of a kernel with no such task. */
    if (has_run || task->row.has_state) {
        json_object_set_boolean_member(object, "has_run", has_run);
    }
    if (has_run && registers) {
        set_registers(object, "registers", registers);
    }
}

static JsonObject *describe(const struct paused_guest *pause, uint32_t id)
{
    const struct account *account = statistics_find(pause->statistics, id);
    const struct context *row = &account->row;
    g_autofree char *state = describe_state(pause->statistics, account);
    JsonObject *object = json_object_new();

    json_object_set_int_member(object, "id", id);
    set_text(object, "name", row->name);
    set_text(object, "state", state);
    json_object_set_int_member(object, "counts", row->totals.counts);
    if (row->totals.kind == MK_KIND_ISR) {
        if (row->interrupt.priority != UNKNOWN_PRIORITY) {
            json_object_set_int_member(object, "priority",
                                       row->interrupt.priority);
        }
    } else if (row->totals.kind != MK_KIND_ENDED) {
        if (row->has_state) {
            json_object_set_int_member(object, "priority",
                                       context_priority(row));
        }
        add_stack(object, pause, account);
    }
    return object;
}

char *gdb_describe_pause(const struct paused_guest *pause)
{
    g_autoptr(JsonNode) node = json_node_new(JSON_NODE_OBJECT);
    JsonObject *root = json_object_new();
    JsonArray *contexts = json_array_new();

    if (pause->statistics->started) {
        struct snapshot *snapshot = summary_snapshot(pause->statistics);

        FOR_EACH_ROW(row, snapshot->contexts) {
            json_array_add_object_element(contexts,
                                          describe(pause, row->totals.context));
        }
        snapshot_free(snapshot);
    }
    json_object_set_array_member(root, "contexts", contexts);
    if (pause->failure) {
        set_text(root, "failure", pause->failure);
    }
    if (pause->is_at_fault) {
        set_registers(root, "culprit", pause->fault_registers);
    }
    json_node_take_object(node, root);
    return json_to_string(node, FALSE);
}
