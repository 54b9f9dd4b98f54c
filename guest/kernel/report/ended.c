/* SPDX-License-Identifier: MIT */
/*
 * What ended tasks had, so that a limit on a task also covers its earlier
 * instances.
 *
 * An instance joins the row of its name if it began after that row's last
 * instance had ended. So a task that is restarted ten thousand times takes one
 * row, and two of one name that lived side by side keep one each. Rows are
 * never dropped. So that they do not run out, more and more instances share
 * them:
 *
 * - past MAX_TWINS rows of one name, the last takes the rest;
 * - once half of the rows are taken, new names that differ only in their
 *   numbers share a row, such as "conn-#";
 * - the very last row takes all other names.
 */
#include "row.h"

#define MAX_TWINS 8

struct mk_ended_row mk_ended_rows[MK_ENDED_ROWS];
uint32_t mk_ended_row_count;

static MK_COMPACT bool has_name(const struct mk_ended_row *ended,
                                const char *name)
{
    for (size_t i = 0; i < IRTOS_MAX_TEXT_BYTES; i++) {
        if (ended->row.name[i] != name[i]) {
            return false;
        }
        if (!name[i]) {
            break;
        }
    }
    return true;
}

/*
 * The row that an instance joins, or NULL. `twins` counts the rows that it
 * passed.
 */
static MK_COMPACT struct mk_ended_row *
find_row(const struct mk_row *instance, unsigned grouping, unsigned *twins)
{
    *twins = 0;
    for (struct mk_ended_row *ended = mk_ended_rows;
         ended < mk_ended_rows + mk_ended_row_count; ended++) {
        if (ended->lives.grouping == grouping &&
            has_name(ended, instance->name) &&
            (grouping != IRTOS_GROUP_NAME ||
             instance->usage.id >= ended->lives.next_id ||
             ++*twins == MAX_TWINS)) {
            return ended;
        }
    }
    return NULL;
}

/* As find_row(), after changing the instance's name if rows are short. */
static MK_COMPACT struct mk_ended_row *choose_row(struct mk_row *instance,
                                                  unsigned *grouping)
{
    unsigned twins;
    struct mk_ended_row *ended = find_row(instance, IRTOS_GROUP_NAME, &twins);

    *grouping = IRTOS_GROUP_NAME;
    if (!ended && !twins && mk_ended_row_count >= MK_ENDED_ROWS / 2 &&
        irtos_fold_numbers(instance->name)) {
        *grouping = IRTOS_GROUP_NUMBERED;
        ended = find_row(instance, *grouping, &twins);
    }
    if (!ended && mk_ended_row_count >= MK_ENDED_ROWS - 1) {
        *grouping = IRTOS_GROUP_OTHERS;
        instance->name[0] = '*';
        instance->name[1] = '\0';
        ended = find_row(instance, *grouping, &twins);
    }
    return ended;
}

static MK_COMPACT void add_spread(MK_SPREAD *to, const MK_SPREAD *from,
                                  bool first)
{
    if (first || from->min_counts < to->min_counts) {
        to->min_counts = from->min_counts;
    }
    if (from->max_counts > to->max_counts) {
        to->max_counts = from->max_counts;
    }
    to->total_counts += from->total_counts;
}

static MK_COMPACT void add_instance(struct mk_row *to,
                                    const struct mk_row *from)
{
    MK_JOBS *jobs = &to->usage.jobs;
    const MK_JOBS *more = &from->usage.jobs;

    if (more->period_ticks) {
        jobs->period_ticks = more->period_ticks;
        jobs->deadline_ticks = more->deadline_ticks;
    }
    if (more->jobs) {
        add_spread(&jobs->cpu, &more->cpu, !jobs->jobs);
        add_spread(&jobs->response, &more->response, !jobs->jobs);
        add_spread(&jobs->latency, &more->latency, !jobs->jobs);
    }
    mk_add_totals(&jobs->jobs, &more->jobs, 2);
    mk_add_totals(&to->usage.counts, &from->usage.counts, 3);
    mk_add_totals(&to->usage.voluntary_switches,
                  &from->usage.voluntary_switches, 3);
    if (from->usage.peak_load_ppm > to->usage.peak_load_ppm) {
        to->usage.peak_load_ppm = from->usage.peak_load_ppm;
    }
    if (from->task.stack_used_bytes > to->task.stack_used_bytes) {
        to->task.stack_used_bytes = from->task.stack_used_bytes;
        to->task.stack_bytes = from->task.stack_bytes;
    }
    to->task.budget_overruns += from->task.budget_overruns;
}

MK_COMPACT void mk_ended_add(const MK_TASK *task, size_t stack_used_bytes)
{
    struct mk_row instance;
    const MK_ACCOUNT *account = &task->t_Account;
    MK_TOTALS totals = {
        .counts = MK_TaskCounts(task),
        .slices = mk_usage_slices(account, &account->counters) +
                  (task == mk_cpu.current),
        .sampled_ticks = account->sampled_ticks,
    };
    unsigned grouping;

    mk_row_fill(&instance, account, &totals, MK_ClockCounts());
    instance.usage.kind = (MK_KIND)IRTOS_KIND_ENDED_TASK;
    instance.task.stack_used_bytes = stack_used_bytes;

    struct mk_ended_row *ended = choose_row(&instance, &grouping);
    uint32_t rows = mk_ended_row_count + !ended;

    if (ended) {
        add_instance(&ended->row, &instance);
    } else {
        ended = &mk_ended_rows[mk_ended_row_count];
        ended->row = instance;
        ended->lives = (struct mk_wide_lives){ .grouping = grouping };
        ended->window_counts = 0;
    }
    if (irtos_stack_is_fullest(stack_used_bytes, task->t_StackBytes,
                               ended->lives.fullest_stack_used_bytes,
                               ended->lives.fullest_stack_bytes)) {
        ended->lives.fullest_stack_bytes = task->t_StackBytes;
        ended->lives.fullest_stack_used_bytes = stack_used_bytes;
    }
    ended->lives.lives++;
    ended->lives.next_id = mk_next_task_id;
    MK_PROBE(mk_ended_row_count, rows, life_joins, account->id,
             ended->row.usage.id);
    if (totals.counts > account->window.counts) {
        ended->window_counts += totals.counts - account->window.counts;
    }
}

void mk_ended_reset(void)
{
    mk_ended_row_count = 0;
}

/* A window in which a task was restarted has the load of both its instances. */
MK_COMPACT void mk_ended_close_window(uint64_t ppm_per_count)
{
    for (struct mk_ended_row *ended = mk_ended_rows;
         ended < mk_ended_rows + mk_ended_row_count; ended++) {
        MK_USAGE *usage = &ended->row.usage;
        uint32_t next_instance_ppm = 0;

        usage->load_ppm = mk_load_ppm(ended->window_counts, ppm_per_count);
        ended->window_counts = 0;
        if (!usage->load_ppm) {
            continue;
        }
        MK_FOR_EACH_TASK(task) {
            if (task->t_Account.id >= ended->lives.next_id &&
                has_name(ended, task->t_Account.name)) {
                next_instance_ppm = task->t_Account.load_ppm;
                break;
            }
        }
        if (usage->load_ppm + next_instance_ppm > usage->peak_load_ppm) {
            usage->peak_load_ppm = usage->load_ppm + next_instance_ppm;
        }
    }
}
