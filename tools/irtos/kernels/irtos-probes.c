/* SPDX-License-Identifier: MIT */
/* iRTOS's probes, and what their events mean for the observer's statistics. */
#include "irtos-probes.h"

#include <string.h>

#define SIZE_OF(type, name) sizeof(irtos_##type),
#define NO_SIZE(name)
#define NO_FIELD(type, name)
#define HAS_TEXT(name) +1
#define EVENT(id, name)                                   \
    [id] = { #name,                                       \
             { IRTOS_FIELDS_##name(SIZE_OF, NO_SIZE) 0 }, \
             0 IRTOS_FIELDS_##name(NO_FIELD, HAS_TEXT) },

/* The bytes of each field, up to a 0. */
static const struct {
    const char *name;
    uint8_t sizes[5];
    bool has_text;
} events[] = { IRTOS_TRACE_EVENTS(EVENT) };

/* Probes that are no events of the trace, or have other fields. */
static const struct {
    const char *name;
    unsigned number, fields;
    unsigned ids; /* a bit for each field that is a context's */
} others[] = {
    /* The count that was read, the time of count 0, and the new owner. */
    { "irq_enter", IRTOS_EVENT_irq_enter, 4, 1 << 2 }, /* and the PC */
    { "irq_exit", IRTOS_EVENT_irq_exit, 3, 1 << 2 },
    { "task_switch", IRTOS_EVENT_task_switch, 3, 1 << 2 },
    { "task_preempt", PROBE_PREEMPT, 3, 1 << 2 },

    /* The time. */
    { "start", PROBE_START, 2, 1 << 1 }, /* and the first task */
    { "usage_reset", IRTOS_EVENT_usage_reset, 1, 0 },
    { "usage_stop", IRTOS_EVENT_usage_stop, 1, 0 },

    { "boot", PROBE_BOOT, 2, 0 },   /* the build's options, and the format */
    { "clock", PROBE_CLOCK, 3, 0 }, /* its rate, a tick, and the overhead */
    { "report", PROBE_REPORT, 0, 0 },
    { "monitor_start", PROBE_MONITOR, 0, 0 },
    { "period", PROBE_PERIOD, 3, 0 }, /* and the deadline, and a release */
    { "irq_off_caller", PROBE_IRQ_OFF, 1, 0 },

    /* A task, and more. */
    { "task_stack", PROBE_STACK, 4, 1 },
    { "base_priority", PROBE_BASE_PRIORITY, 2, 1 },
    { "budget_overrun", PROBE_OVERRUN, 1, 1 },
    { "stack_release", PROBE_STACK_RELEASE, 1, 1 },
    { "life_joins", PROBE_INSTANCE_JOINS, 2, 1 | 1 << 1 },
};

/* What the observer does at a probe, beside reading the fields. */
static const struct {
    const char *name;
    unsigned actions;
} actions[] = {
    /* irtos must have these probes before the kernel's next packet. */
    { "boot", OBSERVER_FLUSH },
    { "clock", OBSERVER_FLUSH },
    { "report", OBSERVER_FLUSH },
    { "usage_stop", OBSERVER_STOP | OBSERVER_FLUSH },

    { "start", OBSERVER_RESET_IRQ_OFF | OBSERVER_START_LIMIT },
    { "usage_reset", OBSERVER_RESET_IRQ_OFF },
    { "irq_off_caller", OBSERVER_BLAME_IRQ_OFF },
    { "irq_enter", OBSERVER_FIND_INTERRUPTED },
    { "task_block", OBSERVER_FIND_CALLER },
    { "deadlock", OBSERVER_FIND_CALLER },
    { "queue_refusal", OBSERVER_FIND_CALLER },
    { "task_stack", OBSERVER_WATCH_STACK },
    { "stack_release", OBSERVER_UNWATCH_STACK },
    { "life_joins", OBSERVER_UNWATCH_STACK }, /* if it has no stack_release */
};

static unsigned actions_of(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (g_str_equal(name, actions[i].name)) {
            return actions[i].actions;
        }
    }
    return 0;
}

/* A probe that a later kernel has added is left out. */
static void list_probe(GString *list, uint32_t address, const char *text)
{
    g_autofree char *name = g_strndup(text, strcspn(text, " "));
    const char *operands = text + strlen(name);

    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        if (g_str_equal(name, others[i].name)) {
            g_string_append_printf(list, OBSERVER_PROBE_FORMAT "%s\n", address,
                                   others[i].number, others[i].fields, 0,
                                   actions_of(name), operands);
            return;
        }
    }
    for (unsigned id = 0; id < G_N_ELEMENTS(events); id++) {
        if (!g_strcmp0(name, events[id].name)) {
            unsigned fields = strlen((const char *)events[id].sizes);

            g_string_append_printf(list, OBSERVER_PROBE_FORMAT "%s\n", address,
                                   id, fields, events[id].has_text,
                                   actions_of(name), operands);
        }
    }
}

char *probes_list(const struct symbols *symbols)
{
    size_t bytes = 0;
    const char *at = symbols_section(symbols, ".irtos.probes", &bytes);
    GString *list = g_string_new(NULL);
    uint32_t address;

    for (const char *end;
         at && bytes > sizeof address &&
         (end = memchr(at + sizeof address, 0, bytes - sizeof address));
         bytes -= end + 1 - at, at = end + 1) {
        memcpy(&address, at, sizeof address);
        list_probe(list, code_address(address), at + sizeof address);
    }
    return g_string_free(list, !list->len);
}

static unsigned id_fields(unsigned probe)
{
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        if (others[i].number == probe) {
            return others[i].ids;
        }
    }

    int field = probe < G_N_ELEMENTS(events) ? event_id_field(probe) : -1;

    return field < 0 ? 0 : 1U << field;
}

void probe_upgrade(unsigned probe, uint32_t values[OBSERVER_PROBE_FIELDS],
                   unsigned version)
{
    unsigned ids = version < IRTOS_FORMAT_VERSION ? id_fields(probe) : 0;

    for (; ids; ids >>= 1, values++) {
        *values = ids & 1 ? id_upgrade(*values, version) : *values;
    }
}

bool probe_time(unsigned probe, const uint32_t *values, uint32_t *counts)
{
    switch (probe) {
    case IRTOS_EVENT_irq_enter:
    case IRTOS_EVENT_irq_exit:
    case IRTOS_EVENT_task_switch:
    case PROBE_PREEMPT:
        *counts = values[1] - values[0];
        return true;
    case PROBE_START:
    case IRTOS_EVENT_usage_reset:
    case IRTOS_EVENT_usage_stop:
        *counts = values[0];
        return true;
    default:
        return false;
    }
}

static void take_as_it_is(struct statistics *statistics, unsigned id,
                          const uint32_t *values, const char *text)
{
    uint8_t fields[sizeof events->sizes * sizeof *values], *to = fields;

    for (const uint8_t *size = events[id].sizes; *size; to += *size++) {
        memcpy(to, values++, *size);
    }
    statistics_take(statistics, id, fields,
                    events[id].has_text ? text ?: "" : NULL);
}

static void leave(struct statistics *statistics, uint32_t owner)
{
    struct account *old = statistics->task;

    statistics_take(statistics, IRTOS_EVENT_irq_exit, NULL, NULL);
    if (owner >= IRTOS_ID_IDLE && owner != old->row.totals.context) {
        old->row.task.forced_switches++;
        STATISTICS_TAKE(statistics, task_switch, NULL, owner);
    } else {
        statistics_owner(statistics)->row.totals.slices++;
    }
}

static void take_of_running(struct statistics *statistics, unsigned probe,
                            const uint32_t *values)
{
    struct account *task = statistics->task;
    uint64_t tick = statistics->now / statistics->tick_counts;

    switch (probe) {
    case IRTOS_EVENT_irq_enter:
        STATISTICS_TAKE(statistics, irq_enter, NULL, values[2]);
        if (values[3] &&
            (task->row.totals.kind == MK_KIND_TASK || statistics->depth > 1)) {
            STATISTICS_TAKE(statistics, place, NULL, values[3]);
        }
        break;
    case IRTOS_EVENT_irq_exit:
        leave(statistics, values[2]);
        break;
    case IRTOS_EVENT_task_switch:
    case PROBE_PREEMPT:
        task->row.task.forced_switches += probe == PROBE_PREEMPT;
        task->row.task.voluntary_switches += probe != PROBE_PREEMPT;
        STATISTICS_TAKE(statistics, task_switch, NULL, values[2]);
        break;
    case PROBE_PERIOD:
        task->row.jobs.period_ticks = values[0];
        task->row.jobs.deadline_ticks = values[1];
        task->release_tick = tick + (int32_t)(values[2] - tick);
        break;
    default:
        take_as_it_is(statistics, probe, values, NULL);
    }
}

void probe_take(struct statistics *statistics, unsigned probe,
                const uint32_t *values, const char *text)
{
    struct account *account = statistics_find(statistics, values[0]);

    switch (probe) {
    case PROBE_START:
        statistics_add(statistics, IRTOS_ID_IDLE, "idle", 0);
        STATISTICS_TAKE(statistics, task_switch, NULL, values[1]);
        if (statistics->task) {
            statistics_take(statistics, IRTOS_EVENT_usage_reset, NULL, NULL);
        }
        break;
    case IRTOS_EVENT_irq_enter:
    case IRTOS_EVENT_irq_exit:
    case IRTOS_EVENT_task_switch:
    case IRTOS_EVENT_job_start:
    case IRTOS_EVENT_job_end:
    case IRTOS_EVENT_usage_reset:
    case PROBE_PREEMPT:
    case PROBE_PERIOD:
        if (statistics->started && !statistics->stopped) {
            take_of_running(statistics, probe, values);
        }
        break;
    case PROBE_STACK:
        if (account) {
            account->row.task.stack_base = values[1];
            account->row.task.stack_bytes = values[2];
        }
        break;
    case PROBE_BASE_PRIORITY:
        if (account) {
            account->row.task.base_priority = values[1];
        }
        break;
    case PROBE_OVERRUN:
        if (account) {
            account->row.task.budget_overruns++;
        }
        break;
    case PROBE_INSTANCE_JOINS:
        statistics_join(statistics, values[0], values[1]);
        break;
    default:
        if (probe < G_N_ELEMENTS(events) && events[probe].name) {
            take_as_it_is(statistics, probe, values, text);
        }
    }
}
