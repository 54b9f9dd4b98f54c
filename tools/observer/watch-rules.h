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

    /*
     * For a trap: the accessed word's block begins with the head of a list,
     * whose items each begin with a link. Its length is sent as the value.
     */
    WATCH_CHAIN = 1 << 10,

    /*
     * For a field, when WATCH_CALLER would apply: with the scope of the
     * innermost frame that has one. RULE_SCOPE gives code a scope, from 1 up.
     */
    WATCH_SCOPE = 1 << 11,

    /*
     * A task's saved stack pointer. If tasks have no WATCH_STACK_BASE, a stack
     * is the RULE_STACK that holds this, and a new task needs a trap with this
     * flag, whose target is that task.
     */
    WATCH_STACK_POINTER = 1 << 12,
    WATCH_OTHER_STACKS = 1 << 13, /* so one below its stack is no overflow */
};

/* The length of a list that is damaged, or longer than WATCH_MAX_CHAIN. */
#define WATCH_NO_CHAIN UINT32_MAX
#define WATCH_MAX_CHAIN 4096

/* What the tested word must hold, after the access, for a trap to spring. */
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
    uint32_t paint; /* of WATCH_STACK_BASE: a byte that may fill it, or 0 */
    struct watch_target target; /* adopted below each value of the field */
};

/* A trap sees accesses by certain code, to memory that may not be watched. */
struct watch_trap {
    uint32_t flags;
    uint32_t test, operand, ignored;
    struct watch_target target; /* adopted below the address accessed */
    uint32_t tested; /* how far beyond the accessed word the tested one is */
};

struct watch_rule {
    enum {
        RULE_FIELD,
        RULE_TRAP, /* numbered from 0, in the order of the file */
        RULE_CODE,
        RULE_BLOCK,
        RULE_SCOPE, /* the first that holds an address counts */
        RULE_STACK,
    } kind;
    union {
        struct watch_field field;
        struct watch_trap trap;
        struct {
            uint32_t trap, start, end;
        } code;
        struct {
            uint32_t number, start, end;
        } scope;
        struct {
            uint32_t base, bytes;
        } stack;
        struct {
            uint32_t shape, address;
        } block; /* adopted from the start */
    };
};

#endif
