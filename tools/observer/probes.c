/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading a kernel's events at its probes. */
#include "probes.h"

#include <stdio.h>

#include "irq-off.h"
#include "pulse.h"
#include "stacks.h"
#include "unwind.h"

#define MAX_FIELDS 4
#define CONSTANT 16

struct field {
    unsigned base; /* a register, or CONSTANT */
    uint32_t offset;
    bool in_memory;
};

struct probe;

/* What is done beside telling of it. */
typedef void probe_action(const struct probe *probe, const uint32_t *values);

struct probe {
    uint32_t address, number, count, has_text;
    struct field fields[MAX_FIELDS];
    probe_action *action;
    bool is_entry; /* of an interrupt: its last field is what that found */
};

/* A probe in one block. */
struct site {
    const struct probe *probe;
    unsigned left;
};

static GHashTable *probes, *sites;
static const struct probe *last_probe;
static uint64_t last_time, limit_ns;
static int limit_status;

static void on_start(const struct probe *probe, const uint32_t *values)
{
    irq_off_restart();
    pulse_set_deadline(limit_ns ? ns_at(time_now()) + limit_ns : 0,
                       limit_status);
}

static void on_reset(const struct probe *probe, const uint32_t *values)
{
    irq_off_restart();
}

static void on_stop(const struct probe *probe, const uint32_t *values)
{
    pulse_set_deadline(0, 0);
    unwind_tell(EVENT_FAULT, time_now(), VECTOR_NONE, probe->address,
                read_general(SP), read_general(LR));
    events_flush();
}

/* The host must have these before what the kernel sends next. */
static void on_sending(const struct probe *probe, const uint32_t *values)
{
    events_flush();
}

static void on_wait(const struct probe *probe, const uint32_t *values)
{
    uint32_t caller = unwind_to_application(probe->address);

    if (caller) {
        EVENT(EVENT_CALLER, time_now(), NULL, caller);
    }
}

static void on_irq_off(const struct probe *probe, const uint32_t *values)
{
    irq_off_blame(values[0]);
}

static void on_stack(const struct probe *probe, const uint32_t *values)
{
    stacks_add(values[0], values[1], values[2], values[3]);
}

static void on_life_end(const struct probe *probe, const uint32_t *values)
{
    stacks_remove(values[0]);
}

static const struct {
    const char *name;
    probe_action *action;
} actions[] = {
    { "boot", on_sending },       { "clock", on_sending },
    { "report", on_sending },     { "start", on_start },
    { "usage_reset", on_reset },  { "usage_stop", on_stop },
    { "task_block", on_wait },    { "deadlock", on_wait },
    { "queue_refusal", on_wait }, { "irq_off_caller", on_irq_off },
    { "task_stack", on_stack },   { "life_joins", on_life_end },
};

/* One of "r3", "#-1", "[r3]" and "[r3, #-1]". */
static bool parse_field(const char **text, struct field *field)
{
    static const char *const aliases[] = { "sl", "fp", "ip", "sp", "lr" };
    char *at = (char *)*text + strspn(*text, " ");

    *field = (struct field){ CONSTANT, 0, *at == '[' };
    at += field->in_memory;
    for (size_t i = 0; i < G_N_ELEMENTS(aliases); i++) {
        if (g_str_has_prefix(at, aliases[i])) {
            field->base = 10 + i;
        }
    }
    if (field->base != CONSTANT) {
        at += 2;
    } else if (*at == 'r') {
        field->base = strtoul(at + 1, &at, 10) % 16;
    }
    at += field->in_memory ? strspn(at, ", ") : 0;
    if (*at == '#') {
        field->offset = strtoll(at + 1, &at, 0);
    }
    at += field->in_memory && *at == ']';
    *text = at;
    return !*at || *at == ' ';
}

static bool parse_probe(const char *line)
{
    struct probe *probe = g_new0(struct probe, 1);
    char *at;

    probe->address = strtoul(line, &at, 16);
    probe->number = strtoul(at, &at, 10);
    probe->count = strtoul(at, &at, 10);
    probe->has_text = strtoul(at, &at, 10);

    const char *name = at + strspn(at, " ");
    const char *rest = name + strcspn(name, " ");
    bool sound = probe->count + probe->has_text <= MAX_FIELDS;

    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (strlen(actions[i].name) == (size_t)(rest - name) &&
            g_str_has_prefix(name, actions[i].name)) {
            probe->action = actions[i].action;
        }
    }
    probe->is_entry = g_str_has_prefix(name, "irq_enter ");
    for (size_t i = 0; sound && i < probe->count + probe->has_text; i++) {
        sound = parse_field(&rest, &probe->fields[i]);
    }
    g_hash_table_insert(probes, VOID_ADDRESS(probe->address), probe);
    if (!sound) {
        fprintf(stderr, "observer: cannot read the probe %s\n", line);
    }
    return sound;
}

bool probes_init(const char *path)
{
    g_autofree char *text = NULL;
    bool sound = g_file_get_contents(path, &text, NULL, NULL);
    g_auto(GStrv) lines = g_strsplit(sound ? g_strchomp(text) : "", "\n", -1);

    probes = g_hash_table_new(NULL, NULL);
    sites = g_hash_table_new(NULL, NULL);
    for (char **line = lines; sound && *line; line++) {
        sound = parse_probe(*line);
    }
    return sound;
}

void probes_limit(uint64_t ns, int status)
{
    limit_ns = ns;
    limit_status = status;
}

static uint32_t read_field(const struct field *field)
{
    uint32_t value = field->offset +
                     (field->base == CONSTANT ? 0 : read_general(field->base));

    return field->in_memory ? read_word(value) : value;
}

static void on_probe(unsigned cpu, void *data)
{
    const struct site *site = data;
    const struct probe *probe = site->probe;
    uint32_t numbers[1 + MAX_FIELDS] = { probe->number };
    char text[MAX_TEXT_BYTES + 1];

    cpu_has_left(site->left);

    /* A debugger's watchpoint has an instruction begin twice. */
    if (probe == last_probe && time_now() == last_time) {
        return;
    }
    last_probe = probe;
    last_time = time_now();
    for (size_t i = 0; i < probe->count; i++) {
        numbers[1 + i] = read_field(&probe->fields[i]);
    }
    if (probe->is_entry) {
        numbers[probe->count] = unwind_interrupted(numbers[probe->count]);
    }
    if (probe->has_text) {
        read_text(read_field(&probe->fields[probe->count]), text);
    }
    if (probe->action != on_irq_off) {
        events_add(EVENT_PROBE, last_time, probe->has_text ? text : NULL,
                   numbers, 1 + probe->count);
    }
    if (probe->action) {
        probe->action(probe, numbers + 1);
    }
}

/* Blocks are translated again and again, so they share their sites. */
static struct site *site_of(const struct probe *probe, unsigned left)
{
    void *key = (void *)(uintptr_t)(probe->address | (uint64_t)left << 32);

    if (!g_hash_table_contains(sites, key)) {
        g_hash_table_insert(
            sites, key,
            g_memdup2(&(struct site){ probe, left }, sizeof(struct site)));
    }
    return g_hash_table_lookup(sites, key);
}

void probes_instrument(struct qemu_plugin_tb *tb)
{
    size_t count = probes ? qemu_plugin_tb_n_insns(tb) : 0;

    for (size_t i = 0; i < count; i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        const struct probe *probe = g_hash_table_lookup(
            probes, VOID_ADDRESS(qemu_plugin_insn_vaddr(insn)));

        if (probe) {
            qemu_plugin_register_vcpu_insn_exec_cb(insn, on_probe,
                                                   QEMU_PLUGIN_CB_R_REGS,
                                                   site_of(probe, count - i));
        }
    }
}
