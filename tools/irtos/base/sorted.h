/* SPDX-License-Identifier: MIT */
/* Arrays of structures whose first member is an address, as a uint32_t. */
#ifndef SORTED_H
#define SORTED_H

#include <glib.h>
#include <stdint.h>

/* For g_array_sort(), which keeps the order of equals. */
static inline int sorted_by_address(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;

    return (a > b) - (a < b);
}

/* The last element at or below an address, or NULL. */
static inline void *sorted_find(const GArray *array, uint32_t address)
{
    size_t bytes = g_array_get_element_size((GArray *)array);
    size_t low = 0, high = array->len;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (sorted_by_address(array->data + middle * bytes, &address) <= 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low ? array->data + (low - 1) * bytes : NULL;
}

/* The last element at just that address, or NULL. */
static inline void *sorted_at(const GArray *array, uint32_t address)
{
    uint32_t *element = sorted_find(array, address);

    return element && *element == address ? element : NULL;
}

#endif
