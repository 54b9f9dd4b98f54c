/* SPDX-License-Identifier: MIT */
/* Gives each of the observer's events to the kernel, its task or its object. */
#include "state.h"

static void begin(struct translator *translator)
{
    struct follower *follower = g_new0(struct follower, 1);
    const struct following *following = translator->settings.source_data;
    const GArray *holders = following->plan->holders;

    translator->state = follower;
    follower->following = *following;
    follower->statistics = &translator->statistics;
    follower->tasks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    follower->groups =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    follower->objects = g_hash_table_new_full(NULL, NULL, NULL, objects_free);
    mirror_init(&follower->mirror);
    for (unsigned i = 0; holders && i < holders->len; i++) {
        const struct holder *holder = &g_array_index(holders, struct holder, i);

        mirror_word(&follower->mirror, holder->address)->holder = holder;
    }
    outside_begin(&follower->outside, translator, OUTSIDE_START_UP);
    if (following->kernel->begin) {
        following->kernel->begin(follower, following->data);
    }
}

/* A sender that goes on to change any object was refused before that. */
static void judge_refusal(struct follower *follower, struct object *object)
{
    struct refusal *refusal = refusals_current(follower);

    if (!refusal->queue) {
        return;
    }
    if (objects_has_changed(follower, object)) {
        refusals_confirm(follower, refusal);
    } else if (refusal->queue == objects_block(object)) {
        refusal->queue = 0;
    }
}

void follower_note_system_call(struct follower *follower, uint32_t caller)
{
    if (follower->running) {
        follower->running->system_call = caller;
    }
}

static uint32_t caller_of(const struct follower *follower,
                          const struct observed_event *event)
{
    bool is_task = follower->running && !follower_in_handler(follower);

    return event->numbers[2] ?: is_task ? follower->running->system_call : 0;
}

static void take_store(struct follower *follower,
                       const struct observed_event *event)
{
    const struct following *following = &follower->following;
    const uint32_t *numbers = event->numbers;
    struct mirror_word *word = mirror_word(&follower->mirror, numbers[0]);
    struct access store = { numbers[0], numbers[1], word->value,
                            .caller = caller_of(follower, event),
                            .scope = numbers[3] };

    if (word->task != follower->unsettled) {
        tasks_settle(follower);
    }
    word->value = store.value;
    if (word->object) {
        judge_refusal(follower, word->object);
    }
    outside_advance(&follower->outside, event);
    if (following->kernel->stored) {
        following->kernel->stored(follower, following->data, &store);
    }
    if (word->task) {
        tasks_take_store(follower, word->task, &store);
    }
    if (word->object) {
        objects_take_store(follower, word->object, store.address);
    }
    if (word->holder && store.value) {
        tasks_take_holder(follower, handle_block(store.value));
        objects_take_holder(follower, handle_block(store.value));
    }
}

static void take_trap(struct follower *follower,
                      const struct observed_event *event)
{
    const struct following *following = &follower->following;
    const uint32_t *numbers = event->numbers;
    struct access access = { numbers[0], numbers[1],
                             .caller = caller_of(follower, event),
                             .trap = numbers[3], .pc = numbers[4] };

    tasks_settle(follower);
    outside_advance(&follower->outside, event);
    if (following->kernel->trapped) {
        following->kernel->trapped(follower, following->data, &access);
    }
}

static void take_other(struct follower *follower,
                       const struct observed_event *event)
{
    tasks_settle(follower);
    refusals_expire(follower, event);
    outside_advance(&follower->outside, event);
    if (event->letter == OBSERVER_SWITCH) {
        tasks_switch(follower, event->numbers[1]);
    } else {
        outside_take(&follower->outside, event);
    }
}

/* The observer takes a task that has changed its name for another. */
static bool is_only_a_name(const struct follower *follower,
                           const struct observed_event *event)
{
    return event->letter == OBSERVER_NEW_TASK ||
           (event->letter == OBSERVER_SWITCH && follower->running &&
            event->numbers[1] == follower_running(follower));
}

static void take(struct translator *translator,
                 const struct observed_event *event)
{
    struct follower *follower = translator->state;

    switch (event->letter) {
    case OBSERVER_WORD:
    case OBSERVER_STORE:
        take_store(follower, event);
        break;
    case OBSERVER_TRAP:
        take_trap(follower, event);
        break;
    case OBSERVER_TEXT:
        mirror_set_text(&follower->mirror, event->numbers[0],
                        event->text ?: "");
        break;
    case OBSERVER_UNTOUCHED:
        tasks_take_untouched(follower, event->numbers[0], event->numbers[1],
                             event->numbers[2], event->numbers[3]);
        break;
    default:
        if (!is_only_a_name(follower, event)) {
            take_other(follower, event);
        }
    }
}

static void conclude(struct translator *translator)
{
    const struct follower *follower = translator->state;

    outside_conclude(&follower->outside, follower->following.idle_task);
}

static void free_state(void *state)
{
    struct follower *follower = state;

    g_queue_clear(&follower->task_order);
    g_hash_table_unref(follower->tasks);
    g_hash_table_unref(follower->groups);
    g_hash_table_unref(follower->objects);
    mirror_clear(&follower->mirror);
    g_free(follower);
}

const struct event_source follower_events = {
    .begin = begin,
    .take = take,
    .conclude = conclude,
    .free_state = free_state,
};
