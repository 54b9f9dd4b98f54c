/* SPDX-License-Identifier: MIT */
/*
 * watches=FILE, which irtos writes and the observer reads: an array of rules
 * that say which words of the guest's memory to follow. They are all that the
 * observer knows of another kernel.
 *
 * A block is some memory with a shape, and a shape is a set of fields. Once a
 * block is adopted, the words of its fields are watched for good: the observer
 * sends what they hold, and then each store that changes one. So irtos has a
 * true copy of those words, even after the block has been freed, and it alone
 * decides what they mean.
 */
#ifndef OBSERVER_WATCH_RULES_H
#define OBSERVER_WATCH_RULES_H

#include <stdint.h>

enum watch_shape {
    SHAPE_GLOBALS, /* one block at 0, so that an offset is an address */
    SHAPE_TASK,    /* the running task's block is always adopted as one */
    SHAPE_TEXT,    /* no block: what a pointer leads to is sent as a text */
    FIRST_OWN_SHAPE,
};

#define WATCH_MAX_SHAPES 16
#define WATCH_MAX_TRAPS 32

enum watch_flag {
    WATCH_QUIET = 1 << 0,   /* only followed; irtos gets no copy */
    WATCH_REPEATS = 1 << 1, /* a store that changes nothing is sent too */

    /*
     * With the application's line: for a trap, always; for a field, when the
     * block is the running task's and the word is not 0.
     */
    WATCH_CALLER = 1 << 2,

    /*
     * A task's fields that give the part of its stack to look at, when it first
     * runs: the lowest address, and either an address above or a size.
     */
    WATCH_STACK_BASE = 1 << 3,
    WATCH_STACK_END = 1 << 4,
    WATCH_STACK_BYTES = 1 << 5,
    WATCH_STACK_WORDS = 1 << 6,

    /* A trap springs on stores, unless it has this. */
    WATCH_LOADS = 1 << 7,

    /* Only on the words of fields that have the trap's bit in `traps`. */
    WATCH_MARKED = 1 << 8,
    WATCH_NARROW = 1 << 9, /* only on accesses of less than a word */
};

/* What the word must hold, once it has been accessed, for a trap to spring. */
enum watch_test {
    TEST_ANYTHING,
    TEST_CONSTANT,     /* `operand`, but for the `ignored` bits */
    TEST_OWN_ADDRESS,  /* its own address plus `operand` */
    TEST_NEIGHBOUR,    /* the same as the word `operand` bytes on */
    TEST_RUNNING_TASK, /* the pointer to the running task */
};

/* A block of `shape` begins `offset` bytes below some address. */
struct watch_target {
    uint32_t shape; /* SHAPE_GLOBALS for none */
    uint32_t offset;
};

struct watch_field {
    uint32_t shape, offset, bytes;
    uint32_t flags;
    uint32_t traps;
    struct watch_target target; /* adopted below each value of the field */
};

/* A trap sees accesses by certain code, to memory that may not be watched. */
struct watch_trap {
    uint32_t flags;
    uint32_t test, operand, ignored;
    struct watch_target target; /* adopted below the address accessed */
};

struct watch_rule {
    enum {
        RULE_FIELD,
        RULE_TRAP, /* numbered from 0, in the order of the file */
        RULE_CODE,
        RULE_BLOCK,
    } kind;
    union {
        struct watch_field field;
        struct watch_trap trap;
        struct {
            uint32_t trap, start, end;
        } code;
        struct {
            uint32_t shape, address;
        } block; /* adopted from the start */
    };
};

#endif
