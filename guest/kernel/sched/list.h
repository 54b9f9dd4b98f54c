/* SPDX-License-Identifier: MIT */
/* Circular lists with a head. A link that is in no list has a NULL `next`. */
#ifndef MK_LIST_H
#define MK_LIST_H

#include "critical.h"

#define MK_CONTAINER(pointer, type, member) \
    ((type *)(((char *)(pointer)) - offsetof(type, member)))

static inline void mk_list_init(MK_LINK *list)
{
    list->next = list;
    list->prev = list;
}

static inline bool mk_list_empty(const MK_LINK *list)
{
    return list->next == list;
}

/* Linking before a list's head appends to the list. */
static inline void mk_link_before(MK_LINK *place, MK_LINK *link)
{
    MK_LINK *prev = place->prev;

    link->next = place;
    link->prev = prev;
    prev->next = link;
    place->prev = link;
}

static inline void mk_unlink(MK_LINK *link)
{
    MK_LINK *next = link->next;
    MK_LINK *prev = link->prev;

    prev->next = next;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it is linked */
    next->prev = prev;
    link->next = NULL;
}

/* Keys wrap, and those in one list are less than 2^31 apart. */
static inline bool mk_key_before(uint32_t key, uint32_t other)
{
    return (int32_t)(key - other) < 0;
}

/*
 * Adds a node at the end of a sorted list. mk_node_sort() must follow, unless
 * the node is not `moving`.
 */
static inline void mk_node_append(MK_LINK *list, MK_NODE *node, uint32_t key)
{
    node->key = key;
    node->moving = !mk_list_empty(list);
    mk_link_before(list, &node->link);
}

/* Takes a node out of the list that it is in, if any. */
void mk_node_remove(MK_NODE *node);

/*
 * Moves a moving node to its place. Interrupts are let in after each step, so
 * by the end a handler may have removed it.
 */
void mk_node_sort(MK_LINK *list, MK_NODE *node, uint32_t irq_state);

#endif
