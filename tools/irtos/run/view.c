/* SPDX-License-Identifier: MIT */
/* A snapshot of the observer's accounts. */
#include "view.h"

void view_free(struct view *view)
{
    for (unsigned i = 0; i < view->rows->len; i++) {
        g_free(g_array_index(view->rows, struct ledger_row, i).name);
    }
    g_array_unref(view->rows);
    g_free(view);
}

static void add(struct encoder *encoder, const struct view *view,
                enum irtos_event_id id, const void *fields, const char *text)
{
    encoder_prepare(encoder, view->head.start + view->head.elapsed,
                    IRTOS_ID_IDLE);
    encoder_add(encoder, id, fields, text);
}

void view_send(const struct view *view, struct encoder *encoder)
{
    const struct irtos_snapshot_end end = { view->rows->len };

    add(encoder, view, IRTOS_EVENT_snapshot, &view->head, NULL);
    add(encoder, view, IRTOS_EVENT_masked_start, &view->masked_start, NULL);
    for (unsigned i = 0; i < view->rows->len; i++) {
        const struct ledger_row *row =
            &g_array_index(view->rows, struct ledger_row, i);

        add(encoder, view, IRTOS_EVENT_context, &row->totals, row->name);
        if (row->totals.kind == MK_KIND_ISR) {
            add(encoder, view, IRTOS_EVENT_interrupt, &row->interrupt, NULL);
        } else if (row->totals.context >= IRTOS_ID_FIRST_TASK &&
                   view->head.options & IRTOS_OPTION_STATS) {
            add(encoder, view, IRTOS_EVENT_task, &row->task, NULL);
        }
        if (row->jobs.period_ticks) {
            add(encoder, view, IRTOS_EVENT_jobs, &row->jobs, NULL);
        }
        if (row->lives.lives) {
            add(encoder, view, IRTOS_EVENT_lives, &row->lives, NULL);
        }
    }
    add(encoder, view, IRTOS_EVENT_snapshot_end, &end, NULL);
    encoder_flush(encoder);
}
