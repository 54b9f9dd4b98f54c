/* SPDX-License-Identifier: MIT */
/* Sorted lists that never keep interrupts off for more than one step. */
#include "list.h"

void mk_node_remove(MK_NODE *node)
{
    if (node->link.next) {
        mk_unlink(&node->link);
        node->moving = false;
    }
}

/*
 * The link that a node should move in front of next, or NULL if it is in place.
 * A handler may sort one node while another is on its way, and then passes the
 * `moving` node, whose place says nothing about its neighbours.
 */
static MK_NOINLINE MK_LINK *next_step(MK_LINK *list, const MK_NODE *node)
{
    MK_NODE *prev = (MK_NODE *)node->link.prev;
    MK_NODE *next = (MK_NODE *)node->link.next;

    if (&prev->link != list &&
        (prev->moving || mk_key_before(node->key, prev->key))) {
        MK_NODE *first = (MK_NODE *)list->next;

        /* The task with the shortest period always belongs at the front. */
        return !first->moving && mk_key_before(node->key, first->key)
                   ? &first->link
                   : &prev->link;
    }
    if (&next->link != list && !next->moving &&
        !mk_key_before(node->key, next->key)) {
        return next->link.next;
    }
    return NULL;
}

/* The node is its own cursor, so no removal meanwhile can lose the place. */
void mk_node_sort(MK_LINK *list, MK_NODE *node, uint32_t irq_state)
{
    if (node->moving && next_step(list, node)) {
        mk_preempt_disable();

        MK_LINK *place;

        mk_irq_window(irq_state);
        while (node->moving && (place = next_step(list, node))) {
            mk_unlink(&node->link);
            mk_link_before(place, &node->link);
            mk_irq_window(irq_state);
        }
        mk_preempt_enable();
    }
    node->moving = false;
}
