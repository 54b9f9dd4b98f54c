/* SPDX-License-Identifier: MIT */
/* The observer's statistics, kept from the events of a trace. */
#include "statistics.h"

void statistics_init(struct statistics *statistics)
{
    statistics->by_id = g_hash_table_new_full(NULL, NULL, NULL, account_free);
    statistics->object_names = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    groups_init(&statistics->groups);
    statistics->window_end = statistics_window(statistics);
}

void statistics_clear(struct statistics *statistics)
{
    g_clear_pointer(&statistics->by_id, g_hash_table_unref);
    g_clear_pointer(&statistics->object_names, g_hash_table_unref);
    g_queue_clear(&statistics->tasks);
    groups_clear(&statistics->groups);
}

struct account *statistics_find(const struct statistics *statistics,
                                uint32_t id)
{
    return g_hash_table_lookup(statistics->by_id, KEY(id));
}

struct account *statistics_add(struct statistics *statistics, uint32_t id,
                               const char *name, int32_t priority)
{
    struct account *account = statistics_find(statistics, id);

    if (account) {
        return account;
    }
    account = account_new(id,
                          id >= IRTOS_ID_FIRST_TASK ? MK_KIND_TASK
                          : id == IRTOS_ID_IDLE     ? MK_KIND_IDLE
                          : id == IRTOS_ID_ENDED    ? MK_KIND_ENDED
                                                    : MK_KIND_ISR,
                          name);
    account->row.interrupt.priority = priority;
    account->row.task.priority = account->row.task.base_priority = priority;
    account->row.task.state = MK_TASK_READY;
    g_hash_table_insert(statistics->by_id, KEY(id), account);
    if (account->row.totals.kind == MK_KIND_TASK) {
        g_queue_push_tail(&statistics->tasks, account);
        statistics->next_id = MAX(statistics->next_id, id + 1);
    }
    return account;
}

struct account *statistics_owner(const struct statistics *statistics)
{
    return statistics->depth ? statistics->levels[statistics->depth - 1].account
                             : statistics->task;
}

static void close_account(void *key, void *value, void *statistics)
{
    account_close_window(value, statistics_window(statistics));
}

static void close_window(struct statistics *statistics)
{
    g_hash_table_foreach(statistics->by_id, close_account, statistics);
    groups_close_window(&statistics->groups, statistics->tasks.head,
                        statistics_window(statistics));
    statistics->has_window = true;
    statistics->window_end += statistics_window(statistics);
    statistics->on_window(statistics->data);
}

static void charge(struct statistics *statistics, uint64_t counts)
{
    while (statistics->charged < counts) {
        struct account *account = statistics_owner(statistics);
        uint64_t end = MIN(counts, statistics->window_end);
        uint64_t used = end - statistics->charged;
        uint64_t tick = end / statistics->tick_counts;

        account->row.totals.counts += used;
        account->window_counts += used;

        (statistics->samples_only_tasks ? statistics->task : account)
            ->row.totals.sampled_ticks += tick - statistics->sampled_tick;
        statistics->sampled_tick = tick;
        if (statistics->depth) {
            uint64_t run = statistics->levels[statistics->depth - 1].counts +=
                used;

            account->row.interrupt.longest_run_counts =
                MAX(account->row.interrupt.longest_run_counts,
                    MIN(run, UINT32_MAX));
        }
        statistics->charged = end;
        if (end == statistics->window_end) {
            close_window(statistics);
        }
    }
}

void statistics_advance(struct statistics *statistics, uint64_t counts)
{
    if (!statistics->stopped && counts > statistics->now) {
        statistics->now = counts;
        if (statistics->started) {
            charge(statistics, counts);
        }
    }
}

static void reset_account(void *key, void *value, void *data)
{
    const struct statistics *statistics = data;
    struct account *account = value;

    account_reset(account, statistics->now);
    account->row.totals.slices = account == statistics->task;
}

static void reset(struct statistics *statistics)
{
    g_hash_table_foreach(statistics->by_id, reset_account, statistics);
    groups_reset(&statistics->groups);
    statistics->started = true;
    statistics->start = statistics->charged = statistics->now;
    statistics->sampled_tick = statistics->now / statistics->tick_counts;
    statistics->window_end = statistics->now + statistics_window(statistics);
    statistics->has_window = false;
    statistics->masked = (struct irtos_snapshot){ 0 };
}

void statistics_join(struct statistics *statistics, uint32_t task,
                     uint32_t group_id)
{
    struct account *account = statistics_find(statistics, task);

    if (account) {
        groups_join(&statistics->groups, account, group_id);
    }
}

static void retire(struct statistics *statistics, struct account *account)
{
    struct account *ended =
        statistics_add(statistics, IRTOS_ID_ENDED, "ended", 0);

    statistics->ended = ended;
    ended->row.totals.counts += account->row.totals.counts;
    ended->row.totals.slices += account->row.totals.slices;
    ended->row.totals.sampled_ticks += account->row.totals.sampled_ticks;
    ended->window_counts += account->window_counts;
    if (account->group) {
        groups_retire(account, statistics->now, statistics->next_id);
    }
    if (statistics->task == account) {
        statistics->task = statistics->ended;
    }
    if (statistics->last_owner == account) {
        statistics->last_owner = statistics->ended;
    }
    g_queue_remove(&statistics->tasks, account);
    g_hash_table_remove(statistics->by_id, KEY(account->row.totals.context));
}

static bool is_unmaskable(const struct account *account)
{
    return account->row.totals.kind == MK_KIND_ISR &&
           account->row.interrupt.priority <= UNMASKABLE_PRIORITY;
}

static void note_boundary(struct statistics *statistics)
{
    if (statistics->boundary != statistics->now) {
        statistics->last_owner = statistics_owner(statistics);
        statistics->last_entry =
            statistics->depth ? statistics->levels[statistics->depth - 1].entry
                              : 0;
        statistics->boundary = statistics->now;

        size_t slot = statistics->boundaries++ % STATISTICS_PAST_OWNERS;

        statistics->past_owners[slot].until = statistics->now;
        statistics->past_owners[slot].id =
            statistics->last_owner ? statistics->last_owner->row.totals.context
                                   : 0;
    }
}

static void switch_to(struct statistics *statistics, struct account *next)
{
    struct account *old = statistics->task;

    note_boundary(statistics);
    if (old && old->row.task.state != MK_TASK_READY) {
        account_set_runnable(old, false, statistics->now);
    }
    statistics->task = next;
    next->row.totals.slices += !statistics->depth;
}

static void enter(struct statistics *statistics, uint16_t source)
{
    struct account *account = statistics_add(
        statistics, MIN(source, IRTOS_ID_SPURIOUS), "spurious", 0);

    if (is_unmaskable(account)) {
        statistics->unmaskable = account;
        statistics->unmaskable_exit = UINT64_MAX;
    } else {
        note_boundary(statistics);
        statistics->last_owner = account; /* the entry had IRQ off already */
    }
    statistics->levels[statistics->depth].account = account;
    statistics->levels[statistics->depth].entry = statistics->now;
    statistics->levels[statistics->depth++].counts = 0;
    account->row.interrupt.runs++;
    account->row.totals.slices++;
}

/* A kernel reads its clock `overhead_64ths` before its handler's end. */
static void leave(struct statistics *statistics)
{
    if (is_unmaskable(statistics_owner(statistics))) {
        statistics->unmaskable_exit = statistics->now;
    } else {
        note_boundary(statistics);
    }
    charge(statistics,
           statistics->now + (statistics->overhead_64ths + 32) / 64);
    statistics->depth--;
}

static void block(struct statistics *statistics, struct account *account,
                  unsigned reason)
{
    account->row.task.state = reason == IRTOS_REASON_SUSPEND ? MK_TASK_SUSPENDED
                              : reason == IRTOS_REASON_THROTTLE
                                  ? MK_TASK_THROTTLED
                                  : MK_TASK_WAITING;
    if (account != statistics->task) {
        account_set_runnable(account, false, statistics->now);
    }
}

/* The context that ran so long ago, or NULL if it has run ever since. */
static const struct account *past_owner(const struct statistics *statistics,
                                        uint32_t counts)
{
    const struct account *owner = NULL;

    for (uint64_t age = 1;
         age <= MIN(statistics->boundaries, STATISTICS_PAST_OWNERS); age++) {
        size_t slot = (statistics->boundaries - age) % STATISTICS_PAST_OWNERS;

        if (statistics->past_owners[slot].until + counts > statistics->now) {
            owner =
                statistics_find(statistics, statistics->past_owners[slot].id)
                    ?: statistics->ended;
        }
    }
    return owner;
}

/* The context that began a span with IRQ off. */
static const struct account *masker(const struct statistics *statistics,
                                    uint32_t counts, bool at_vector)
{
    unsigned depth = statistics->depth;

    if (at_vector && statistics->unmaskable &&
        masked_span_is_reached(statistics->now, counts,
                               statistics->unmaskable_exit)) {
        return statistics->unmaskable;
    }

    /* One span may then pass through a kernel's call and into another task. */
    if (statistics->entry_keeps_mask) {
        return past_owner(statistics, counts) ?: statistics_owner(statistics);
    }
    if (statistics->last_owner &&
        masked_span_is_earlier(statistics->now, counts, statistics->last_entry,
                               statistics->boundary)) {
        return statistics->last_owner;
    }
    depth -= is_unmaskable(statistics_owner(statistics));
    return depth ? statistics->levels[depth - 1].account : statistics->task;
}

void statistics_note_masked(struct statistics *statistics, uint32_t counts,
                            uint32_t address, bool at_vector)
{
    if (counts > statistics->masked.masked_counts && statistics->started &&
        !statistics->stopped) {
        const struct account *account = masker(statistics, counts, at_vector);

        statistics->masked.masked_counts = counts;
        statistics->masked.masked_context = account->row.totals.context;
        statistics->masked.masked_address = address;
        statistics->masked_start =
            statistics->now - MIN(counts, statistics->now);
    }
}

static void take_of_task(struct statistics *statistics, enum irtos_event_id id,
                         const void *fields)
{
    struct account *account = statistics_find(
        statistics, ((const struct irtos_task_end *)fields)->task);

    if (!account || account->row.totals.kind == MK_KIND_ISR) {
        return;
    }
    if (id == IRTOS_EVENT_task_switch) {
        switch_to(statistics, account);
    } else if (id == IRTOS_EVENT_task_block) {
        account->wait = *(const struct irtos_task_block *)fields;
        block(statistics, account, account->wait.reason);
    } else if (id == IRTOS_EVENT_task_wake) {
        account->row.task.state = MK_TASK_READY;
        account_set_runnable(account, true, statistics->now);
    } else if (id == IRTOS_EVENT_task_priority) {
        account->row.task.priority =
            ((const struct irtos_task_priority *)fields)->priority;
    } else if (account->row.totals.kind == MK_KIND_TASK) {
        retire(statistics, account);
    }
}

static void trace(struct statistics *statistics, enum irtos_event_id id,
                  const void *fields, const char *text)
{
    if (encoder_prepare(&statistics->trace, statistics->now,
                        statistics->task ? statistics->task->row.totals.context
                                         : IRTOS_ID_IDLE)) {
        for (unsigned i = 0; i < statistics->depth; i++) {
            uint16_t source = statistics->levels[i].account->row.totals.context;

            encoder_add(&statistics->trace, IRTOS_EVENT_irq_active, &source,
                        NULL);
        }
    }
    encoder_add(&statistics->trace, id, fields, text);
}

void statistics_take(struct statistics *statistics, enum irtos_event_id id,
                     const void *fields, const char *text)
{
    const struct event *event = &(struct event){ .fields = fields };

    if (statistics->stopped ||
        (id == IRTOS_EVENT_irq_enter &&
         statistics->depth == STATISTICS_MAX_DEPTH) ||
        (id == IRTOS_EVENT_irq_exit && !statistics->depth)) {
        return;
    }
    trace(statistics, id, fields, text);
    switch (id) {
    case IRTOS_EVENT_irq_enter:
        enter(statistics, EVENT_FIELDS(event, irq_enter)->source);
        break;
    case IRTOS_EVENT_irq_exit:
        leave(statistics);
        break;
    case IRTOS_EVENT_task_switch:
    case IRTOS_EVENT_task_block:
    case IRTOS_EVENT_task_wake:
    case IRTOS_EVENT_task_priority:
    case IRTOS_EVENT_task_end:
        take_of_task(statistics, id, fields);
        break;
    case IRTOS_EVENT_context_name:
        statistics_add(statistics, EVENT_FIELDS(event, context_name)->context,
                       text, EVENT_FIELDS(event, context_name)->priority);
        break;
    case IRTOS_EVENT_object_name:
    case IRTOS_EVENT_object_known:
        g_hash_table_insert(statistics->object_names,
                            KEY(EVENT_FIELDS(event, object_name)->object),
                            g_strdup(text));
        break;
    case IRTOS_EVENT_job_start:
        statistics->task->latency = EVENT_FIELDS(event, job_start)->latency;
        break;
    case IRTOS_EVENT_job_end:
        account_end_job(statistics->task, fields);
        break;
    case IRTOS_EVENT_usage_reset:
        reset(statistics);
        break;
    case IRTOS_EVENT_usage_stop:
        statistics->stopped = true;
        encoder_flush(&statistics->trace);
        break;
    default:
        break;
    }
}
