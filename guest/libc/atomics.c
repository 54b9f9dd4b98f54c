/* SPDX-License-Identifier: MIT */
/*
 * Atomic operations. Where the processor has none of a size, GCC calls these
 * for C11's and C++'s atomics and for its own __sync built-ins. There is one
 * processor, so each just masks all interrupts, and every memory order is met.
 * They work anywhere.
 */
#include "libc.h"

#include <string.h>

/* The parameters are the built-ins', and the memory orders are not needed. */
#define UNUSED __attribute__((unused))
#define ORDER int order UNUSED
#define ORDERS ORDER, int failure_order UNUSED

/* GCC lets nothing be defined under a built-in's name, so each has a label. */
#define DEFINE(type, name, ...)                \
    type mk##name(__VA_ARGS__) __asm__(#name); \
    MK_LIBC_API type mk##name(__VA_ARGS__)

#define ATOMICALLY(statements)                    \
    do {                                          \
        uint32_t mask_state = mk_port_mask_all(); \
        statements;                               \
        mk_port_irq_restore(mask_state);          \
    } while (0)

/* Stores `stored`, and returns `result`. Both may use `old` and `value`. */
#define UPDATE(type, name, stored, result, ...)                         \
    DEFINE(type, name, volatile void *place, type value, ##__VA_ARGS__) \
    {                                                                   \
        volatile type *typed = place;                                   \
        type old;                                                       \
        ATOMICALLY(old = *typed; *typed = (stored));                    \
        return (result);                                                \
    }

#define OPERATION(type, bytes, name, stored)                             \
    UPDATE(type, __atomic_fetch_##name##_##bytes, stored, old, ORDER)    \
    UPDATE(type, __atomic_##name##_fetch_##bytes, stored, stored, ORDER) \
    UPDATE(type, __sync_fetch_and_##name##_##bytes, stored, old)         \
    UPDATE(type, __sync_##name##_and_fetch_##bytes, stored, stored)

#define FOR_SIZE(type, bytes)                                                 \
    OPERATION(type, bytes, add, old + value)                                  \
    OPERATION(type, bytes, sub, old - value)                                  \
    OPERATION(type, bytes, and, (old & value))                                \
    OPERATION(type, bytes, or, old | value)                                   \
    OPERATION(type, bytes, xor, old ^ value)                                  \
    OPERATION(type, bytes, nand, ~(old & value))                              \
    UPDATE(type, __atomic_exchange_##bytes, value, old, ORDER)                \
    UPDATE(type, __sync_lock_test_and_set_##bytes, value, old)                \
    DEFINE(void, __atomic_store_##bytes, volatile void *place, type value,    \
           ORDER)                                                             \
    {                                                                         \
        ATOMICALLY(*(volatile type *)place = value);                          \
    }                                                                         \
    DEFINE(type, __atomic_load_##bytes, const volatile void *place, ORDER)    \
    {                                                                         \
        type value;                                                           \
        ATOMICALLY(value = *(const volatile type *)place);                    \
        return value;                                                         \
    }                                                                         \
    DEFINE(type, __sync_val_compare_and_swap_##bytes, volatile void *place,   \
           type wanted, type value)                                           \
    {                                                                         \
        volatile type *typed = place;                                         \
        type old;                                                             \
        ATOMICALLY(old = *typed; *typed = old == wanted ? value : old);       \
        return old;                                                           \
    }                                                                         \
    DEFINE(bool, __sync_bool_compare_and_swap_##bytes, volatile void *place,  \
           type wanted, type value)                                           \
    {                                                                         \
        return mk__sync_val_compare_and_swap_##bytes(place, wanted, value) == \
               wanted;                                                        \
    }                                                                         \
    DEFINE(bool, __atomic_compare_exchange_##bytes, volatile void *place,     \
           void *expected, type value, bool weak UNUSED, ORDERS)              \
    {                                                                         \
        type wanted = *(type *)expected;                                      \
        type old =                                                            \
            mk__sync_val_compare_and_swap_##bytes(place, wanted, value);      \
        if (old != wanted) {                                                  \
            *(type *)expected = old;                                          \
        }                                                                     \
        return old == wanted;                                                 \
    }

FOR_SIZE(uint8_t, 1)
FOR_SIZE(uint16_t, 2)
FOR_SIZE(uint32_t, 4)
FOR_SIZE(uint64_t, 8)

/* For an object of any other size. */

DEFINE(void, __atomic_load, size_t bytes, const void *place, void *result,
       ORDER)
{
    ATOMICALLY(memcpy(result, place, bytes));
}

DEFINE(void, __atomic_store, size_t bytes, void *place, const void *value,
       ORDER)
{
    ATOMICALLY(memcpy(place, value, bytes));
}

/* `value` and `result` may be the same. */
DEFINE(void, __atomic_exchange, size_t bytes, uint8_t *place,
       const uint8_t *value, uint8_t *result, ORDER)
{
    uint32_t mask_state = mk_port_mask_all();

    for (size_t i = 0; i < bytes; i++) {
        uint8_t old = place[i];

        place[i] = value[i];
        result[i] = old;
    }
    mk_port_irq_restore(mask_state);
}

DEFINE(bool, __atomic_compare_exchange, size_t bytes, void *place,
       void *expected, const void *value, ORDERS)
{
    uint32_t mask_state = mk_port_mask_all();
    bool equal = !memcmp(place, expected, bytes);

    memcpy(equal ? place : expected, equal ? value : place, bytes);
    mk_port_irq_restore(mask_state);
    return equal;
}

DEFINE(bool, __atomic_is_lock_free, size_t bytes UNUSED,
       const volatile void *place UNUSED)
{
    return true;
}

DEFINE(void, __sync_synchronize, void)
{
}
