/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading a kernel's events at its probes. */
#include "probes.h"

#include <stdio.h>

#include "irq-off.h"
#include "polling.h"
#include "stacks.h"
#include "unwind.h"

#define CONSTANT (-1)

struct field {
    int base; /* a register, or CONSTANT */
    uint32_t offset;
    bool in_memory;
};

struct probe {
    unsigned address, number, count, has_text;
    unsigned actions; /* enum observer_action */
    struct field fields[OBSERVER_PROBE_FIELDS];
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

static bool parse_field(const char **text, struct field *field)
{
    const char *at = *text + strspn(*text, " ");

    *field = (struct field){ .in_memory = *at == '[' };
    at += field->in_memory;
    field->base = arch->parse_register(&at);
    at += field->in_memory ? strspn(at, ", ") : 0;
    if (*at == '#') {
        field->offset = strtoll(at + 1, (char **)&at, 0);
    }
    at += field->in_memory && *at == ']';
    *text = at;
    return !*at || *at == ' ';
}

static bool parse_probe(const char *line)
{
    struct probe *probe = g_new0(struct probe, 1);
    int length = 0;

    /* NOLINTNEXTLINE(cert-err34-c): irtos wrote these with the same format. */
    sscanf(line, OBSERVER_PROBE_FORMAT "%n", &probe->address, &probe->number,
           &probe->count, &probe->has_text, &probe->actions, &length);

    const char *rest = line + length;
    bool sound =
        length && probe->count + probe->has_text <= OBSERVER_PROBE_FIELDS;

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

static void act(const struct probe *probe, const uint32_t *values)
{
    if (probe->actions & OBSERVER_RESET_IRQ_OFF) {
        irq_off_restart();
    }
    if (probe->actions & OBSERVER_START_LIMIT) {
        polling_set_deadline(limit_ns ? ns_at(last_time) + limit_ns : 0,
                             limit_status);
    }
    if (probe->actions & OBSERVER_STOP) {
        polling_set_deadline(0, 0);
        unwind_send(OBSERVER_FAULT, last_time, OBSERVER_NO_FAULT,
                    position_now(probe->address));
    }
    if (probe->actions & OBSERVER_FIND_CALLER) {
        uint32_t caller = unwind_to_application(probe->address);

        if (caller) {
            EVENT(OBSERVER_CALLER, last_time, NULL, caller);
        }
    }
    if (probe->actions & OBSERVER_WATCH_STACK) {
        stacks_add(values[0], values[1], values[2], values[3]);
    }
    if (probe->actions & OBSERVER_UNWATCH_STACK) {
        stacks_remove(values[0]);
    }
    if (probe->actions & OBSERVER_FLUSH) {
        events_flush();
    }
}

static void on_probe(unsigned cpu, void *data)
{
    const struct site *site = data;
    const struct probe *probe = site->probe;
    uint32_t numbers[1 + OBSERVER_PROBE_FIELDS] = { probe->number };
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
    if (probe->actions & OBSERVER_BLAME_IRQ_OFF) {
        irq_off_blame(numbers[1]);
        return;
    }
    if (probe->actions & OBSERVER_FIND_INTERRUPTED) {
        numbers[probe->count] = unwind_interrupted(numbers[probe->count]);
    }
    if (probe->has_text) {
        read_text(read_field(&probe->fields[probe->count]), text);
    }
    events_add(OBSERVER_PROBE, last_time, probe->has_text ? text : NULL,
               numbers, 1 + probe->count);
    act(probe, numbers + 1);
}

/* Blocks are translated again and again, so equal sites are shared. */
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
