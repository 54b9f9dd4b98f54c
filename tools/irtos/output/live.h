/* SPDX-License-Identifier: MIT */
/* The table of irtos top. */
#ifndef LIVE_H
#define LIVE_H

#include "../analysis/analysis.h"
#include "screen.h"

enum order {
    BY_SHARE,
    BY_TIME,
    BY_NAME,
    BY_PRIORITY,
    BY_STACK,
    ORDERS
};

extern const char *const order_names[ORDERS];

struct live_table {
    enum order order;
    int first_row; /* drawing keeps it within the table */
    int page_rows; /* that the last frame had room for */
};

/* Leaves `spare_rows` of the frame. */
void live_draw(struct live_table *live, struct frame *frame,
               const struct snapshot *snapshot, int spare_rows);
void live_print(const struct live_table *live, const struct snapshot *snapshot);

#endif
