/* SPDX-License-Identifier: MIT */
/*
 * From trace events to spans, in one pass and constant memory for each context.
 */
#include "spans.h"

#include <irtos/trace.h>

#include "nesting.h"

#define MAX_DEPTH 64

struct instance {
    uint32_t id;
    const char *name;
    int priority;
    bool is_new, is_known, has_state, is_ending;
    double known_since;
    struct span state; /* a wait, or the time ready */
    struct nest nest;
};

struct object {
    const char *name;
    const char *text; /* as describe() last made it, for this reason */
    unsigned reason;
    uint32_t depth, most_depth; /* of a queue */
    bool is_held, is_semaphore;
    struct span holder;
};

struct spans {
    struct spans_sink sink;
    double overhead;
    GTree *instances, *objects;
    struct nesting nesting;

    bool open, has_been_open;
    double opened;
    bool stopped; /* the trace has its end */
    unsigned kinds;
    double since;    /* the last boundary */
    uint32_t sample; /* an address in the slice since then, or 0 */
    double now;
    uint32_t task;
    uint32_t caller;     /* from a `waker`, for the next task_wake; or 0 */
    uint32_t last_owner; /* up to `last_end` */
    double last_entry;   /* of `last_owner` if that is a handler, or else 0 */
    double last_end;
    struct span unmaskable; /* the last run of such a handler */
    unsigned depth;
    struct span handlers[MAX_DEPTH];

    /* The last span waits here for an address that may follow it. */
    bool has_held;
    struct span held;
    struct span *wants_location;
};

static const char *keep_text(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    return g_intern_string(valid);
}

static struct instance *instance_of(struct spans *spans, uint32_t id)
{
    struct instance *instance = g_tree_lookup(spans->instances, KEY(id));

    if (!instance) {
        instance = g_new0(struct instance, 1);
        instance->id = id;
        instance->priority = -1;
        g_tree_insert(spans->instances, KEY(id), instance);
    }
    return instance;
}

static struct object *object_at(struct spans *spans, uint32_t address)
{
    struct object *object = g_tree_lookup(spans->objects, KEY(address));

    if (!object) {
        object = g_new0(struct object, 1);
        g_tree_insert(spans->objects, KEY(address), object);
    }
    return object;
}

const char *spans_reason_name(unsigned reason)
{
    static const char *const reasons[] = {
        [IRTOS_REASON_SLEEP] = "sleep",
        [IRTOS_REASON_SUSPEND] = "suspension",
        [IRTOS_REASON_THROTTLE] = "spent budget",
        [IRTOS_REASON_JOIN] = "task",
        [IRTOS_REASON_SEMAPHORE] = "semaphore",
        [IRTOS_REASON_MUTEX] = "mutex",
        [IRTOS_REASON_QUEUE] = "queue",
        [IRTOS_REASON_FLAGS] = "flags",
        [IRTOS_REASON_POOL] = "pool",
        [IRTOS_REASON_END] = "object",
        [IRTOS_REASON_NOTIFICATION] = "notification",
        [IRTOS_REASON_STREAM] = "stream",
        [IRTOS_REASON_CONDITION] = "condition",
    };

    return reason < G_N_ELEMENTS(reasons) ? reasons[reason] : "object";
}

static const char *describe(struct spans *spans, unsigned reason,
                            uint32_t address)
{
    const char *kind = spans_reason_name(reason);
    struct object *object = address ? object_at(spans, address) : NULL;

    if (!object) {
        return g_intern_static_string(kind);
    }
    if (!object->text || object->reason != reason) {
        g_autofree char *text =
            object->name ? g_strdup_printf("%s \"%s\"", kind, object->name)
                         : g_strdup_printf("%s 0x%08x", kind, address);

        object->text = g_intern_string(text);
        object->reason = reason;
    }
    return object->text;
}

static void flush(struct spans *spans)
{
    if (spans->has_held) {
        spans->has_held = false;
        spans->sink.span(spans->sink.data, &spans->held);
    }
}

static void emit(struct spans *spans, struct span span)
{
    flush(spans);
    spans->sink.span(spans->sink.data, &span);
}

static void hold(struct spans *spans, struct span span)
{
    flush(spans);
    spans->held = span;
    spans->has_held = true;
    spans->wants_location = &spans->held;
}

static uint32_t owner(const struct spans *spans)
{
    return spans->depth ? spans->handlers[spans->depth - 1].context
                        : spans->task;
}

static struct span instant(const struct spans *spans, enum span_kind kind,
                           const char *text, uint32_t value)
{
    return (struct span){ spans->now,         spans->now, kind,
                          owner(spans),       value,      text,
                          .other = NO_CONTEXT };
}

static bool is_unmaskable(const struct spans *spans, uint32_t context)
{
    const struct instance *instance =
        g_tree_lookup(spans->instances, KEY(context));

    return context <= IRTOS_ID_SPURIOUS && instance && instance->name &&
           instance->priority == UNMASKABLE_PRIORITY;
}

static void end_slice(struct spans *spans, double counts)
{
    counts = MAX(counts, spans->since);
    if (counts > spans->since &&
        (spans->depth || spans->kinds & MK_TRACE_SWITCHES)) {
        hold(spans,
             (struct span){ spans->since, counts, SPAN_RUN, owner(spans),
                            .other = NO_CONTEXT, .address = spans->sample });
        if (!is_unmaskable(spans, owner(spans))) {
            spans->last_owner = owner(spans);
            spans->last_entry =
                spans->depth ? spans->handlers[spans->depth - 1].start : 0;
            spans->last_end = counts;
        }
    }
    spans->since = counts;
    spans->sample = 0;
}

static void push_handler(struct spans *spans, uint16_t source)
{
    if (!is_unmaskable(spans, source)) {
        spans->last_owner = source; /* the entry had IRQ off already */
        spans->last_end = spans->since;
    }
    if (spans->depth < MAX_DEPTH) {
        spans->handlers[spans->depth++] = (struct span){ .start = spans->since,
                                                         .kind = SPAN_IRQ,
                                                         .context = source,
                                                         .other = NO_CONTEXT };
    }
}

static void pop_handler(struct spans *spans)
{
    if (spans->depth) {
        spans->handlers[--spans->depth].end = spans->since;
        if (is_unmaskable(spans, spans->handlers[spans->depth].context)) {
            spans->unmaskable = spans->handlers[spans->depth];
        }
        emit(spans, spans->handlers[spans->depth]);
    }
}

static void end_state(struct spans *spans, struct instance *instance)
{
    if (instance->has_state) {
        instance->has_state = false;
        instance->state.end = MAX(spans->now, instance->state.start);
        emit(spans, instance->state);
    }
}

static void begin_state(struct spans *spans, struct instance *instance,
                        enum span_kind kind)
{
    end_state(spans, instance);
    if (!instance->is_known) {
        instance->is_known = true;
        instance->known_since = spans->now;
    }
    instance->has_state = true;
    instance->state = instant(spans, kind, NULL, 0);
    instance->state.context = instance->id;
}

/*
 * In a recording of version 3, a CMSIS-RTOS2 queue's senders wait for flags
 * that follow it in memory and have its name. Returns that queue if it is full.
 */
static uint32_t full_queue_of(struct spans *spans, uint32_t flags)
{
    const char *name = object_at(spans, flags)->name;
    GTreeNode *before =
        g_tree_node_previous(g_tree_lookup_node(spans->objects, KEY(flags)));
    const struct object *queue = before ? g_tree_node_value(before) : NULL;

    return queue && name && queue->name == name && queue->depth &&
                   queue->depth == queue->most_depth
               ? GPOINTER_TO_UINT(g_tree_node_key(before))
               : 0;
}

static void note_object(struct span *wait, struct object *object)
{
    /* Only senders wait for a queue that has messages. */
    wait->was_full = wait->value == IRTOS_REASON_QUEUE && object->depth;
    wait->was_held = object->is_held ? object->holder.context != wait->context
                                     : wait->value == IRTOS_REASON_MUTEX;

    /* A semaphore that serves as a lock has an owner once a task must wait. */
    if (wait->value == IRTOS_REASON_SEMAPHORE) {
        object->is_semaphore = true;
        object->holder.text = wait->text;
    }
}

static void block(struct spans *spans, const struct irtos_task_block *block)
{
    struct instance *instance = instance_of(spans, block->task);

    if (block->reason == IRTOS_REASON_END) {
        end_state(spans, instance);
        return;
    }

    uint32_t queue = block->reason == IRTOS_REASON_FLAGS
                         ? full_queue_of(spans, block->object)
                         : 0;

    begin_state(spans, instance, SPAN_WAIT);
    instance->state.value = queue ? IRTOS_REASON_QUEUE : block->reason;
    instance->state.object = queue ?: block->object;
    instance->state.text =
        describe(spans, instance->state.value, instance->state.object);
    if (instance->state.object) {
        note_object(&instance->state, object_at(spans, instance->state.object));
    }
    spans->wants_location = &instance->state;
}

static void wake(struct spans *spans, const struct irtos_task_wake *wake)
{
    /* A task that handles a tick for the kernel has woken nobody. */
    bool is_by_chance = wake->status == MK_ERR_TIMEOUT && !spans->depth;
    uint32_t task = wake->task;
    struct instance *instance = instance_of(spans, task);
    uint32_t waker = spans->kinds & MK_TRACE_SWITCHES && !is_by_chance
                         ? spans->caller ?: owner(spans)
                         : NO_CONTEXT;

    spans->caller = 0;

    /* The task's wait began in a gap, or before the capture. */
    if (!instance->has_state && !instance->is_known && !instance->is_new &&
        spans->now > spans->opened) {
        instance->is_known = instance->has_state = true;
        instance->known_since = spans->opened;
        instance->state = (struct span){
            spans->opened,    0,
            SPAN_WAIT,        task,
            IRTOS_REASON_END, g_intern_static_string("something"),
            .cut = true
        };
    }
    instance->is_new = false;
    instance->state.other = waker;
    begin_state(spans, instance, SPAN_READY);
    instance->state.other = waker;
    instance->has_state =
        task != spans->task && spans->kinds & MK_TRACE_SWITCHES;
}

static void emit_named(void *spans, const struct span *span)
{
    emit(spans, *span);
}

static void take_named(struct spans *spans, bool begins, const char *name)
{
    struct span span = instant(spans, SPAN_NAMED, name, 0);

    (begins ? nesting_begin : nesting_end)(
        &spans->nesting, &instance_of(spans, span.context)->nest, &span);
}

/* `is_cut` if the trace has a gap or ends there, and not the instance. */
static void forget(struct spans *spans, struct instance *instance, bool is_cut)
{
    end_state(spans, instance);
    nesting_close(&spans->nesting, &instance->nest, spans->now, is_cut);
    if (instance->is_known) {
        instance->is_known = false;
        emit(spans,
             (struct span){ instance->known_since, spans->now, SPAN_INSTANCE,
                            instance->id, .other = NO_CONTEXT });
    }
}

/* An exiting task runs on until its switch, so its instance ends only then. */
static void end_instance(struct spans *spans, uint32_t id)
{
    struct instance *instance = instance_of(spans, id);

    instance->is_ending = true;
    if (id != spans->task) {
        forget(spans, instance, false);
        flush(spans);
        if (spans->sink.end_instance) {
            spans->sink.end_instance(spans->sink.data, id);
        }
        spans->wants_location = NULL;
        g_tree_remove(spans->instances, KEY(id));
    }
}

static void switch_to(struct spans *spans, uint32_t task)
{
    struct instance *old = instance_of(spans, spans->task);

    spans->task = task;
    end_state(spans, instance_of(spans, task));
    if (old->is_ending) {
        end_instance(spans, old->id);
    } else if (old->id != task && old->is_known && !old->has_state &&
               spans->kinds & MK_TRACE_SWITCHES) {
        begin_state(spans, old, SPAN_READY);
    }
}

static void name_context(struct spans *spans, const struct event *event)
{
    struct instance *instance =
        instance_of(spans, EVENT_FIELDS(event, context_name)->context);

    instance->name = keep_text(event->text);
    instance->priority = EVENT_FIELDS(event, context_name)->priority;
    instance->is_new |= event->id == IRTOS_EVENT_context_name;
    if (spans->sink.begin_instance) {
        spans->sink.begin_instance(spans->sink.data, instance->id,
                                   instance->name);
    }
}

static void release(struct spans *spans, struct object *mutex)
{
    if (mutex->is_held) {
        mutex->is_held = false;
        mutex->holder.end = spans->now;
        emit(spans, mutex->holder);
    }
}

static struct span of_object(struct spans *spans, enum span_kind kind,
                             unsigned reason, uint32_t address, uint32_t value)
{
    struct span span =
        instant(spans, kind, describe(spans, reason, address), value);

    span.object = address;
    return span;
}

static void pass_mutex(struct spans *spans,
                       const struct irtos_mutex_owner *owner)
{
    struct object *mutex = object_at(spans, owner->object);

    release(spans, mutex);
    mutex->is_held = owner->task;
    mutex->holder = of_object(spans, SPAN_OWNER,
                              mutex->is_semaphore ? IRTOS_REASON_SEMAPHORE
                                                  : IRTOS_REASON_MUTEX,
                              owner->object, 0);
    mutex->holder.context = owner->task;
}

static void set_depth(struct spans *spans, const struct irtos_queue_depth *now)
{
    struct object *queue = object_at(spans, now->object);

    queue->depth = now->messages;
    queue->most_depth = MAX(queue->most_depth, queue->depth);
    emit(spans, of_object(spans, SPAN_DEPTH, IRTOS_REASON_QUEUE, now->object,
                          now->messages));
}

static void name_object(struct spans *spans, const struct event *event)
{
    uint32_t address = EVENT_FIELDS(event, object_name)->object;
    struct object *object = object_at(spans, address);

    if (event->id == IRTOS_EVENT_object_name) {
        release(spans, object);
        if (object->depth) {
            set_depth(spans, &(struct irtos_queue_depth){ address, 0 });
        }
        flush(spans);
        *object = (struct object){ 0 };
        if (spans->sink.new_object) {
            spans->sink.new_object(spans->sink.data, address);
        }
    }
    object->name = *event->text ? keep_text(event->text) : NULL;
    object->text = NULL;
}

static void set_pin(struct spans *spans, const struct irtos_pin *pin)
{
    int led = board_led_on(pin->pin);
    g_autofree char *own = board_pin_name(pin->pin);
    g_autofree char *name = led < 0 ? g_strconcat("pin ", own, NULL)
                                    : g_strdup_printf("LED %d", led);
    bool is_on = led < 0 ? pin->level : !pin->level == !board->lit_level;
    struct span span = instant(spans, SPAN_PIN, g_intern_string(name), is_on);

    span.object = pin->pin;
    emit(spans, span);
}

/*
 * Whether the entry of the last unmaskable handler began the span. A trace has
 * only the times to tell by. The way from the vector to the handler's reading
 * is shorter than the overhead, or several times that with a cold cache, and
 * each of the two ends is rounded to a count.
 */
static bool is_unmaskables_own(const struct spans *spans, double counts)
{
    const struct span *run = &spans->unmaskable;
    double lead = 16 * spans->overhead + 2;

    return run->end && masked_span_is_reached(spans->now, counts, run->end) &&
           run->start <= spans->now - counts + lead;
}

static void end_masked(struct spans *spans, const struct irtos_irq_off *off)
{
    struct span span = instant(spans, SPAN_MASKED, NULL, 0);

    span.start -= off->counts;
    span.address = masked_call(off->address);
    if (is_unmaskables_own(spans, off->counts)) {
        span.context = spans->unmaskable.context;
    } else if (masked_span_is_earlier(spans->now, off->counts,
                                      spans->last_entry, spans->last_end)) {
        span.context = spans->last_owner;
    }
    emit(spans, span);
}

/* Ends all that is under way, at the last event that is known. */
static void close_all(struct spans *spans, bool at_the_end)
{
    if (spans->open) {
        end_slice(spans, spans->now);
    }
    while (spans->depth) {
        pop_handler(spans);
    }
    for (GTreeNode *at = g_tree_node_first(spans->instances); at;
         at = g_tree_node_next(at)) {
        struct instance *instance = g_tree_node_value(at);

        instance->state.cut |= !at_the_end;
        instance->state.open = at_the_end;
    }
    for (GTreeNode *at = g_tree_node_first(spans->instances); at;
         at = g_tree_node_next(at)) {
        forget(spans, g_tree_node_value(at), true);
    }
    for (GTreeNode *at = g_tree_node_first(spans->objects); at;
         at = g_tree_node_next(at)) {
        struct object *mutex = g_tree_node_value(at);

        mutex->holder.cut = !at_the_end;
        release(spans, mutex);
    }
    flush(spans);
    spans->wants_location = NULL;
    spans->open = false;
}

static void begin_again(struct spans *spans, double counts)
{
    if (spans->has_been_open && !spans->stopped) {
        emit(spans, (struct span){ spans->since, counts, SPAN_GAP,
                                   .other = NO_CONTEXT });
    }
    spans->has_been_open = spans->open = true;
    spans->opened = spans->now = spans->since = MAX(spans->since, counts);
}

static void take_kinds(struct spans *spans, unsigned kinds)
{
    if (kinds != spans->kinds && spans->open && !spans->stopped) {
        double now = spans->now;

        close_all(spans, false);
        spans->open = kinds;
        spans->opened = spans->since = MAX(spans->since, now);
    } else if (kinds && !spans->open) {
        begin_again(spans, spans->now);
    }
    spans->kinds = kinds;
}

static void take_event(struct spans *spans, const struct event *event)
{
    const struct irtos_job_end *job = EVENT_FIELDS(event, job_end);
    const struct irtos_queue_depth *queue = EVENT_FIELDS(event, queue_depth);
    struct span *wants_location = g_steal_pointer(&spans->wants_location);
    double now = spans->now = event->counts;

    switch (event->id) {
    case IRTOS_EVENT_irq_enter:
        end_slice(spans, now);
        push_handler(spans, EVENT_FIELDS(event, irq_enter)->source);
        break;
    case IRTOS_EVENT_irq_exit:
        /* The same correction as the totals have. */
        end_slice(spans, now + spans->overhead);
        pop_handler(spans);
        break;
    case IRTOS_EVENT_task_switch:
        end_slice(spans, now);
        switch_to(spans, EVENT_FIELDS(event, task_switch)->task);
        break;
    case IRTOS_EVENT_task_block:
        block(spans, event->fields);
        break;
    case IRTOS_EVENT_task_wake:
        wake(spans, event->fields);
        break;
    case IRTOS_EVENT_task_priority:
        instance_of(spans, EVENT_FIELDS(event, task_priority)->task)->priority =
            EVENT_FIELDS(event, task_priority)->priority;
        break;
    case IRTOS_EVENT_task_end:
        end_instance(spans, EVENT_FIELDS(event, task_end)->task);
        break;
    case IRTOS_EVENT_context_name:
    case IRTOS_EVENT_context_known:
        name_context(spans, event);
        break;
    case IRTOS_EVENT_object_name:
    case IRTOS_EVENT_object_known:
        name_object(spans, event);
        break;
    case IRTOS_EVENT_job_end:
        emit(spans,
             (struct span){ now - job->response, now,
                            job->missed ? SPAN_MISSED : SPAN_JOB, spans->task,
                            job->cpu, .other = NO_CONTEXT });
        break;
    case IRTOS_EVENT_mark:
    case IRTOS_EVENT_value:
        emit(spans,
             instant(spans,
                     event->id == IRTOS_EVENT_mark ? SPAN_MARK : SPAN_VALUE,
                     keep_text(event->text), EVENT_FIELDS(event, mark)->value));
        break;
    case IRTOS_EVENT_span:
        take_named(spans, EVENT_FIELDS(event, span)->begins,
                   keep_text(event->text));
        break;
    case IRTOS_EVENT_waker:
        spans->caller = EVENT_FIELDS(event, waker)->task;
        break;
    case IRTOS_EVENT_mutex_owner:
        pass_mutex(spans, event->fields);
        break;
    case IRTOS_EVENT_queue_depth:
        set_depth(spans, queue);
        break;
    case IRTOS_EVENT_queue_refusal:
        hold(spans, of_object(spans, SPAN_REFUSAL, IRTOS_REASON_QUEUE,
                              queue->object, 0));
        break;
    case IRTOS_EVENT_deadlock:
        hold(spans, of_object(spans, SPAN_DEADLOCK, IRTOS_REASON_MUTEX,
                              EVENT_FIELDS(event, deadlock)->object, 0));
        break;
    case IRTOS_EVENT_irq_off:
        end_masked(spans, event->fields);
        break;
    case IRTOS_EVENT_place:
        if (wants_location) {
            wants_location->address = EVENT_FIELDS(event, place)->address;
        }
        flush(spans);
        break;
    case IRTOS_EVENT_sample:
        spans->sample = EVENT_FIELDS(event, sample)->address;
        break;
    case IRTOS_EVENT_pin:
        set_pin(spans, event->fields);
        break;
    case IRTOS_EVENT_console:
        if (spans->sink.wants_console) {
            emit(spans,
                 instant(spans, SPAN_CONSOLE, keep_text(event->text), 0));
        }
        break;
    case IRTOS_EVENT_trace_kinds:
        take_kinds(spans, EVENT_FIELDS(event, trace_kinds)->kinds);
        break;
    case IRTOS_EVENT_usage_reset:
        end_slice(spans, now);
        flush(spans);
        if (spans->sink.restart) {
            spans->sink.restart(spans->sink.data, now);
        }
        break;
    case IRTOS_EVENT_usage_stop:
        spans->stopped = true;
        break;
    default:
        break;
    }
}

void spans_take_packet(struct spans *spans, const struct packet *packet)
{
    const struct irtos_packet_header *header = packet->header;
    struct event_reader reader = packet_events(packet), peek = reader;
    struct event event;
    bool skips = event_read(&peek, &event) && event.id == IRTOS_EVENT_trace_gap;
    bool has_kinds =
        (skips ? event_read(&peek, &event) : peek.next != reader.next) &&
        event.id == IRTOS_EVENT_trace_kinds;

    if (packet->after_gap || skips) {
        close_all(spans, false);
        spans->has_been_open = true;
    }

    /* A trace that has been stopped begins again with its next kinds. */
    bool fresh = !spans->open && (spans->kinds || !has_kinds);

    if (!spans->open || !has_kinds) {
        spans->kinds =
            has_kinds ? EVENT_FIELDS(&event, trace_kinds)->kinds : MK_TRACE_ALL;
    }
    if (fresh && spans->kinds) {
        begin_again(spans, header->timestamp_begin);
        switch_to(spans, header->task);
    }
    while (event_read(&reader, &event)) {
        if (event.id == IRTOS_EVENT_irq_active && fresh) {
            push_handler(spans, EVENT_FIELDS(&event, irq_active)->source);
        }

        /* It only opens a packet, and may part an event from its `place`. */
        if (event.id != IRTOS_EVENT_irq_active && !spans->stopped) {
            take_event(spans, &event);
        }
    }
}

struct spans *spans_new(const struct spans_sink *sink, double overhead)
{
    struct spans *spans = g_new0(struct spans, 1);

    spans->sink = *sink;
    spans->overhead = overhead;
    spans->kinds = MK_TRACE_ALL;
    spans->nesting = nesting_new(sink->habits, emit_named, spans);
    spans->instances = g_tree_new_full(by_key, NULL, NULL, g_free);
    spans->objects = g_tree_new_full(by_key, NULL, NULL, g_free);
    return spans;
}

void spans_finish(struct spans *spans, double end)
{
    close_all(spans, spans->stopped || spans->now >= end);
    if (spans->has_been_open && !spans->stopped && end > spans->since) {
        emit(spans,
             (struct span){ spans->since, end, SPAN_GAP, .other = NO_CONTEXT });
    }
}

void spans_free(struct spans *spans)
{
    g_tree_unref(spans->instances);
    g_tree_unref(spans->objects);
    g_hash_table_unref(spans->nesting.habits);
    g_free(spans);
}

GHashTable *spans_habits(const struct spans *spans)
{
    return g_hash_table_ref(spans->nesting.habits);
}

struct span spans_slice_so_far(const struct spans *spans)
{
    bool is_known = spans->depth || spans->kinds & MK_TRACE_SWITCHES;

    return (struct span){ spans->since,
                          is_known ? MAX(spans->now, spans->since)
                                   : spans->since,
                          SPAN_RUN,
                          owner(spans),
                          .other = NO_CONTEXT,
                          .address = spans->sample };
}

const struct span *spans_wait_of(const struct spans *spans, uint32_t task)
{
    const struct instance *instance =
        g_tree_lookup(spans->instances, KEY(task));

    return instance && instance->has_state && instance->state.kind == SPAN_WAIT
               ? &instance->state
               : NULL;
}

uint32_t spans_owner_of(const struct spans *spans, uint32_t mutex)
{
    const struct object *object = g_tree_lookup(spans->objects, KEY(mutex));

    return object && object->is_held ? object->holder.context : NO_CONTEXT;
}

const char *spans_name_of(const struct spans *spans, uint32_t context)
{
    const struct instance *instance =
        g_tree_lookup(spans->instances, KEY(context));

    return instance ? instance->name : NULL;
}

int spans_priority_of(const struct spans *spans, uint32_t task)
{
    const struct instance *instance =
        g_tree_lookup(spans->instances, KEY(task));

    return instance ? instance->priority : -1;
}
