/* SPDX-License-Identifier: MIT */
/* The observer's own accounts, kept from events as the kernel keeps its. */
#include "ledger.h"

#include "../base/base.h"

#define WINDOWS_PER_SECOND 10
#define SOURCES (IRTOS_ID_SPURIOUS + 1)

static uint64_t window_length(const struct ledger *ledger)
{
    return ledger->trace.timer_hz / WINDOWS_PER_SECOND;
}

static void free_row(void *row)
{
    g_free(((struct ledger_row *)row)->name);
    g_free(row);
}

void ledger_init(struct ledger *ledger)
{
    ledger->by_id = g_hash_table_new_full(NULL, NULL, NULL, free_row);
    ledger->groups_by_id = g_hash_table_new_full(NULL, NULL, NULL, free_row);
    ledger->window_end = window_length(ledger);
}

void ledger_clear(struct ledger *ledger)
{
    g_clear_pointer(&ledger->by_id, g_hash_table_unref);
    g_clear_pointer(&ledger->groups_by_id, g_hash_table_unref);
    g_queue_clear(&ledger->tasks);
    g_queue_clear(&ledger->groups);
}

struct ledger_row *ledger_find(const struct ledger *ledger, uint32_t id)
{
    return g_hash_table_lookup(ledger->by_id, KEY(id));
}

struct ledger_row *ledger_add(struct ledger *ledger, uint32_t id,
                              const char *name, int32_t priority)
{
    struct ledger_row *row = ledger_find(ledger, id);

    if (row) {
        return row;
    }
    row = g_new0(struct ledger_row, 1);
    row->name = g_strdup(name);
    row->totals.context = id;
    row->totals.kind = id >= IRTOS_ID_FIRST_TASK ? MK_KIND_TASK
                       : id == IRTOS_ID_IDLE     ? MK_KIND_IDLE
                       : id == IRTOS_ID_ENDED    ? MK_KIND_ENDED
                                                 : MK_KIND_ISR;
    row->interrupt.priority = priority;
    row->task.priority = row->task.base_priority = priority;
    row->task.state = MK_TASK_READY;
    g_hash_table_insert(ledger->by_id, KEY(id), row);
    if (row->totals.kind == MK_KIND_TASK) {
        g_queue_push_tail(&ledger->tasks, row);
    }
    return row;
}

struct ledger_row *ledger_owner(const struct ledger *ledger)
{
    return ledger->depth ? ledger->levels[ledger->depth - 1].row : ledger->task;
}

static void close_row(void *key, void *value, void *ledger)
{
    struct ledger_row *row = value;

    row->totals.load_ppm = row->window_counts * 1000000 / window_length(ledger);
    row->totals.peak_load_ppm =
        MAX(row->totals.peak_load_ppm, row->totals.load_ppm);
    row->last_window_counts = row->window_counts;
    row->window_counts = 0;
}

/* A window in which a task was restarted has the load of both its lives. */
static void close_window(struct ledger *ledger)
{
    g_hash_table_foreach(ledger->by_id, close_row, ledger);
    g_hash_table_foreach(ledger->groups_by_id, close_row, ledger);
    for (const GList *link = ledger->groups.head; link; link = link->next) {
        struct ledger_row *group = link->data;

        for (const GList *at = ledger->tasks.head; group->totals.load_ppm && at;
             at = at->next) {
            const struct ledger_row *next = at->data;

            if (next->totals.context >= group->lives.next_id &&
                g_str_equal(next->name, group->name)) {
                group->totals.peak_load_ppm =
                    MAX(group->totals.peak_load_ppm,
                        group->totals.load_ppm + next->totals.load_ppm);
                break;
            }
        }
    }
    ledger->has_window = true;
    ledger->window_end += window_length(ledger);
    ledger->on_window(ledger->data);
}

static void bill(struct ledger *ledger, uint64_t counts)
{
    while (ledger->billed < counts) {
        struct ledger_row *row = ledger_owner(ledger);
        uint64_t end = MIN(counts, ledger->window_end);
        uint64_t used = end - ledger->billed;
        uint64_t tick = end / ledger->tick_counts;

        row->totals.counts += used;
        row->window_counts += used;

        /* iRTOS samples in its tick's handler, which never finds a handler. */
        (ledger->options & IRTOS_OPTION_STATS ? ledger->task : row)
            ->totals.sampled_ticks += tick - ledger->sampled_tick;
        ledger->sampled_tick = tick;
        if (ledger->depth) {
            uint64_t run = ledger->levels[ledger->depth - 1].counts += used;

            row->interrupt.longest_run_counts =
                MAX(row->interrupt.longest_run_counts, MIN(run, UINT32_MAX));
        }
        ledger->billed = end;
        if (end == ledger->window_end) {
            close_window(ledger);
        }
    }
}

void ledger_advance(struct ledger *ledger, uint64_t counts)
{
    if (!ledger->stopped && counts > ledger->now) {
        ledger->now = counts;
        if (ledger->started) {
            bill(ledger, counts);
        }
    }
}

static void set_runnable(const struct ledger *ledger, struct ledger_row *row,
                         bool runnable)
{
    if (row->runnable != runnable) {
        row->runnable = runnable;
        row->runnable_counts += runnable ? -ledger->now : ledger->now;
    }
}

static uint64_t ready_counts(const struct ledger_row *row, uint64_t now)
{
    int64_t counts = (int64_t)(row->runnable_counts +
                               (row->runnable ? now : 0) - row->totals.counts);

    return MAX(counts, 0);
}

static void restart_row(void *key, void *value, void *data)
{
    const struct ledger *ledger = data;
    struct ledger_row *row = value;

    row->totals = (struct irtos_context){
        .context = row->totals.context,
        .kind = row->totals.kind,
        .slices = row == ledger->task,
    };
    row->jobs = (struct irtos_jobs){
        .period_ticks = row->jobs.period_ticks,
        .deadline_ticks = row->jobs.deadline_ticks,
    };
    row->interrupt =
        (struct irtos_interrupt){ .priority = row->interrupt.priority };
    row->task.voluntary_switches = row->task.forced_switches = 0;
    row->task.budget_overruns = 0;
    row->window_counts = row->last_window_counts = 0;
    row->runnable_counts = row->runnable ? -ledger->now : 0;
}

static void restart(struct ledger *ledger)
{
    g_hash_table_foreach(ledger->by_id, restart_row, ledger);
    g_hash_table_remove_all(ledger->groups_by_id);
    g_queue_clear(&ledger->groups);
    ledger->started = true;
    ledger->start = ledger->billed = ledger->now;
    ledger->sampled_tick = ledger->now / ledger->tick_counts;
    ledger->window_end = ledger->now + window_length(ledger);
    ledger->has_window = false;
    ledger->masked = (struct irtos_snapshot){ 0 };
}

void ledger_join(struct ledger *ledger, uint32_t task, uint32_t first)
{
    struct ledger_row *row = ledger_find(ledger, task);

    if (row && !g_hash_table_contains(ledger->groups_by_id, KEY(first))) {
        struct ledger_row *group = g_new0(struct ledger_row, 1);

        group->name = g_strdup(row->name);
        group->totals.context = first;
        group->totals.kind = IRTOS_KIND_ENDED_TASK;
        group->task.state = MK_TASK_ENDED;
        group->task.priority = row->task.priority;
        group->task.base_priority = row->task.base_priority;
        g_hash_table_insert(ledger->groups_by_id, KEY(first), group);
        g_queue_push_tail(&ledger->groups, group);
    }
    if (row) {
        row->group = g_hash_table_lookup(ledger->groups_by_id, KEY(first));
    }
}

static void add_totals(struct ledger_row *to, const struct ledger_row *from)
{
    to->totals.counts += from->totals.counts;
    to->totals.slices += from->totals.slices;
    to->totals.sampled_ticks += from->totals.sampled_ticks;
    to->window_counts += from->window_counts;
}

static void add_stack(struct ledger_row *group, const struct irtos_task *life)
{
    struct irtos_lives *lives = &group->lives;

    if (!lives->lives ||
        life->stack_used_bytes > group->task.stack_used_bytes) {
        group->task.stack_bytes = life->stack_bytes;
        group->task.stack_used_bytes = life->stack_used_bytes;
    }
    if (irtos_stack_is_fullest(life->stack_used_bytes, life->stack_bytes,
                               lives->fullest_stack_used_bytes,
                               lives->fullest_stack_bytes)) {
        lives->fullest_stack_bytes = life->stack_bytes;
        lives->fullest_stack_used_bytes = life->stack_used_bytes;
    }
}

static void retire(struct ledger *ledger, struct ledger_row *row)
{
    struct ledger_row *group = row->group;

    ledger->ended = ledger_add(ledger, IRTOS_ID_ENDED, "ended", 0);
    add_totals(ledger->ended, row);
    if (group) {
        add_totals(group, row);
        jobs_add(&group->jobs, &row->jobs);
        group->totals.peak_load_ppm =
            MAX(group->totals.peak_load_ppm, row->totals.peak_load_ppm);
        group->task.ready_counts += ready_counts(row, ledger->now);
        group->task.voluntary_switches += row->task.voluntary_switches;
        group->task.forced_switches += row->task.forced_switches;
        group->task.budget_overruns += row->task.budget_overruns;
        add_stack(group, &row->task);
        group->lives.lives++;
        group->lives.next_id =
            ((struct ledger_row *)ledger->tasks.tail->data)->totals.context + 1;
    }
    if (ledger->task == row) {
        ledger->task = ledger->ended;
    }
    if (ledger->last_owner == row) {
        ledger->last_owner = ledger->ended;
    }
    g_queue_remove(&ledger->tasks, row);
    g_hash_table_remove(ledger->by_id, KEY(row->totals.context));
}

static void note_boundary(struct ledger *ledger)
{
    if (ledger->since != ledger->now) {
        ledger->last_owner = ledger_owner(ledger);
        ledger->since = ledger->now;
    }
}

static void switch_to(struct ledger *ledger, struct ledger_row *next)
{
    struct ledger_row *old = ledger->task;

    note_boundary(ledger);
    if (old && old->task.state != MK_TASK_READY) {
        set_runnable(ledger, old, false);
    }
    ledger->task = next;
    next->totals.slices += !ledger->depth;
}

static void enter(struct ledger *ledger, uint16_t source)
{
    struct ledger_row *row =
        ledger_add(ledger, MIN(source, IRTOS_ID_SPURIOUS), "spurious", 0);

    note_boundary(ledger);
    ledger->last_owner = row; /* its entry had IRQ off already */
    ledger->levels[ledger->depth].row = row;
    ledger->levels[ledger->depth++].counts = 0;
    row->interrupt.runs++;
    row->totals.slices++;
}

/* The kernel's second reading is early by the overhead. */
static void leave(struct ledger *ledger)
{
    note_boundary(ledger);
    bill(ledger, ledger->now + (ledger->overhead_64ths + 32) / 64);
    ledger->depth--;
}

static void block(struct ledger *ledger, struct ledger_row *row,
                  unsigned reason)
{
    row->task.state = reason == IRTOS_REASON_SUSPEND    ? MK_TASK_SUSPENDED
                      : reason == IRTOS_REASON_THROTTLE ? MK_TASK_THROTTLED
                                                        : MK_TASK_WAITING;
    if (row != ledger->task) {
        set_runnable(ledger, row, false);
    }
}

static void end_job(struct ledger_row *row, const struct irtos_job_end *job)
{
    const struct irtos_jobs one = {
        .jobs = 1,
        .missed = job->missed,
        .min_cpu = job->cpu,
        .max_cpu = job->cpu,
        .total_cpu = job->cpu,
        .min_response = job->response,
        .max_response = job->response,
        .total_response = job->response,
        .min_latency = row->latency,
        .max_latency = row->latency,
        .total_latency = row->latency,
    };

    jobs_add(&row->jobs, &one);
    row->release_tick += row->jobs.period_ticks;
}

/* One that ends in a switch is the old task's. */
void ledger_note_masked(struct ledger *ledger, uint32_t counts,
                        uint32_t address)
{
    if (counts > ledger->masked.masked_counts && ledger->started &&
        !ledger->stopped) {
        const struct ledger_row *row =
            ledger->last_owner && ledger->now - ledger->since < counts / 2
                ? ledger->last_owner
                : ledger_owner(ledger);

        ledger->masked.masked_counts = counts;
        ledger->masked.masked_context = row->totals.context;
        ledger->masked.masked_address = address;
        ledger->masked_start = ledger->now - MIN(counts, ledger->now);
    }
}

static void take_of_task(struct ledger *ledger, enum irtos_event_id id,
                         const void *fields)
{
    struct ledger_row *row =
        ledger_find(ledger, ((const struct irtos_task_end *)fields)->task);

    if (!row || row->totals.kind == MK_KIND_ISR) {
        return;
    }
    if (id == IRTOS_EVENT_task_switch) {
        switch_to(ledger, row);
    } else if (id == IRTOS_EVENT_task_block) {
        block(ledger, row, ((const struct irtos_task_block *)fields)->reason);
    } else if (id == IRTOS_EVENT_task_wake) {
        row->task.state = MK_TASK_READY;
        set_runnable(ledger, row, true);
    } else if (id == IRTOS_EVENT_task_priority) {
        row->task.priority =
            ((const struct irtos_task_priority *)fields)->priority;
    } else if (row->totals.kind == MK_KIND_TASK) {
        retire(ledger, row);
    }
}

static void trace(struct ledger *ledger, enum irtos_event_id id,
                  const void *fields, const char *text)
{
    if (encoder_prepare(&ledger->trace, ledger->now,
                        ledger->task ? ledger->task->totals.context
                                     : IRTOS_ID_IDLE)) {
        for (unsigned i = 0; i < ledger->depth; i++) {
            uint16_t source = ledger->levels[i].row->totals.context;

            encoder_add(&ledger->trace, IRTOS_EVENT_irq_active, &source, NULL);
        }
    }
    encoder_add(&ledger->trace, id, fields, text);
}

void ledger_take(struct ledger *ledger, enum irtos_event_id id,
                 const void *fields, const char *text)
{
    const struct event *event = &(struct event){ .fields = fields };

    if (ledger->stopped ||
        (id == IRTOS_EVENT_irq_enter && ledger->depth == LEDGER_MAX_DEPTH) ||
        (id == IRTOS_EVENT_irq_exit && !ledger->depth)) {
        return;
    }
    trace(ledger, id, fields, text);
    switch (id) {
    case IRTOS_EVENT_irq_enter:
        enter(ledger, EVENT_FIELDS(event, irq_enter)->source);
        break;
    case IRTOS_EVENT_irq_exit:
        leave(ledger);
        break;
    case IRTOS_EVENT_task_switch:
    case IRTOS_EVENT_task_block:
    case IRTOS_EVENT_task_wake:
    case IRTOS_EVENT_task_priority:
    case IRTOS_EVENT_task_end:
        take_of_task(ledger, id, fields);
        break;
    case IRTOS_EVENT_context_name:
        ledger_add(ledger, EVENT_FIELDS(event, context_name)->context, text,
                   EVENT_FIELDS(event, context_name)->priority);
        break;
    case IRTOS_EVENT_job_start:
        ledger->task->latency = EVENT_FIELDS(event, job_start)->latency;
        break;
    case IRTOS_EVENT_job_end:
        end_job(ledger->task, fields);
        break;
    case IRTOS_EVENT_irq_off:
        ledger_note_masked(ledger, EVENT_FIELDS(event, irq_off)->counts,
                           EVENT_FIELDS(event, irq_off)->address);
        break;
    case IRTOS_EVENT_usage_reset:
        restart(ledger);
        break;
    case IRTOS_EVENT_usage_stop:
        ledger->stopped = true;
        encoder_flush(&ledger->trace);
        break;
    default:
        break;
    }
}

static void add_to_view(const struct ledger *ledger, struct view *view,
                        const struct ledger_row *row)
{
    if (!row) {
        return;
    }

    struct ledger_row copy = *row;
    uint64_t tick = ledger->billed / ledger->tick_counts;
    uint64_t deadline = row->release_tick + row->jobs.deadline_ticks;

    copy.name = g_strdup(row->name);
    if (row->totals.kind == MK_KIND_TASK) {
        copy.task.ready_counts = ready_counts(row, ledger->billed);
        if (row == ledger->task && row->task.state == MK_TASK_READY) {
            copy.task.state = MK_TASK_RUNNING;
        }
        if (row->jobs.period_ticks && tick >= deadline) {
            copy.jobs.missed += (tick - deadline) / row->jobs.period_ticks + 1;
        }
    }
    g_array_append_val(view->rows, copy);
}

static int by_priority(const void *left, const void *right)
{
    const struct ledger_row *a = left, *b = right;

    return (a->interrupt.priority > b->interrupt.priority) -
           (a->interrupt.priority < b->interrupt.priority);
}

struct view *ledger_view(const struct ledger *ledger)
{
    struct view *view = g_new(struct view, 1);
    g_autoptr(GList) sources = NULL;

    *view =
        (struct view){ ledger->masked,
                       { ledger->masked_start },
                       g_array_new(FALSE, FALSE, sizeof(struct ledger_row)) };
    view->head.start = ledger->start;
    view->head.elapsed = ledger->billed - ledger->start;
    view->head.window = ledger->has_window ? window_length(ledger) : 0;
    view->head.tick_counts = ledger->tick_counts;
    view->head.overhead_64ths = ledger->overhead_64ths;
    view->head.options = ledger->options;
    for (unsigned source = SOURCES; source--;) {
        if (ledger_find(ledger, source)) {
            sources = g_list_insert_sorted(sources, ledger_find(ledger, source),
                                           by_priority);
        }
    }
    for (const GList *link = ledger->tasks.head; link; link = link->next) {
        add_to_view(ledger, view, link->data);
    }
    for (const GList *link = sources; link; link = link->next) {
        add_to_view(ledger, view, link->data);
    }
    add_to_view(ledger, view, ledger_find(ledger, IRTOS_ID_IDLE));
    add_to_view(ledger, view, ledger->ended);
    for (const GList *link = ledger->groups.head; link; link = link->next) {
        add_to_view(ledger, view, link->data);
    }
    return view;
}

const struct ledger_row *ledger_busiest_handler(const struct ledger *ledger,
                                                double *share)
{
    const struct ledger_row *busiest = NULL;
    uint64_t most = 0, all = 0;
    uint64_t span = ledger->billed +
                    window_length(ledger) * (1 + ledger->has_window) -
                    ledger->window_end;

    for (unsigned source = 0; source < SOURCES; source++) {
        const struct ledger_row *row = ledger_find(ledger, source);
        uint64_t used = row ? row->window_counts + row->last_window_counts : 0;

        busiest = used > most ? row : busiest;
        most = MAX(most, used);
        all += used;
    }
    *share = (double)all / MAX(span, 1);
    return busiest;
}
