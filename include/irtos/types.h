/* SPDX-License-Identifier: MIT */
/* Status codes, time-outs, and the parts that kernel objects are made of. */
#ifndef IRTOS_TYPES_H
#define IRTOS_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define MK_BEGIN_DECLS extern "C" {
#define MK_END_DECLS }
#else
#define MK_BEGIN_DECLS
#define MK_END_DECLS
#endif

/*
 * For ARMv4, GCC compiles the test and set of an atomic_flag to a plain load
 * and store. With this it calls the kernel, as for every other atomic type.
 */
#if defined(__arm__) && __ARM_ARCH < 6
#define __atomic_test_and_set(flag, order) \
    (__atomic_exchange_n((volatile char *)(flag), 1, order) != 0)
#endif

MK_BEGIN_DECLS

/* Errors are negative. A positive status is a success with news. */
typedef enum {
    MK_OK = 0,
    MK_ABANDONED = 1,     /* locked, but the last owner ended holding it */
    MK_LATE = 2,          /* the job that just ended missed its deadline */
    MK_ERR_TIMEOUT = -1,  /* also when MK_NO_WAIT would have had to wait */
    MK_ERR_DELETED = -2,  /* before the call, or during the wait */
    MK_ERR_CONTEXT = -3,  /* not allowed from here */
    MK_ERR_ARGUMENT = -4, /* from Create calls; from all in a debug build */
    MK_ERR_STATE = -5,    /* the object is not in a state to do that */
    MK_ERR_FULL = -6,
    MK_ERR_DEADLOCK = -7,
} MK_STATUS;

/* The name of a status, such as "MK_ERR_TIMEOUT". Anywhere. */
const char *MK_StatusName(MK_STATUS status);

/*
 * A time-out of n ticks ends at the nth tick from now, so after more than
 * n - 1 tick lengths. Values between MK_MAX_TICKS and MK_FOREVER count as
 * MK_MAX_TICKS.
 */
#define MK_NO_WAIT 0U
#define MK_MAX_TICKS 0x7F000000U
#define MK_FOREVER 0xFFFFFFFFU

/* The rest of this file is public only so that objects have a size. */

typedef struct mk_task MK_TASK;

/* The head of a circular list, or a member of one. */
typedef struct mk_link {
    struct mk_link *next;
    struct mk_link *prev;
} MK_LINK;

/* A member of a list that is sorted by key. */
typedef struct {
    MK_LINK link;
    uint32_t key;
    bool moving;  /* still on the way to its place */
    uint8_t mark; /* free for what holds the node; the lists leave it alone */
} MK_NODE;

/* Something to do at the tick that is the node's key. */
typedef struct mk_alarm {
    MK_NODE node;
    void (*callback)(struct mk_alarm *alarm, uint32_t irq_state);
} MK_ALARM;

/* How every object that a task can wait for begins. */
typedef struct {
    MK_LINK waiters;
    const char *name;
    uint32_t type; /* 0 once deleted */
} MK_OBJECT;

/* What the switch and the interrupt path keep for a context. */
typedef struct {
    uint64_t counts;             /* from reading to reading */
    uint64_t interruptions;      /* slices that an interrupt ended */
    uint64_t voluntary_switches; /* a wait, a yield or a handler's return */
} MK_COUNTERS, MK_TALLY;

typedef struct {
    uint64_t counts;
    uint64_t slices;
    uint64_t sampled_ticks;
} MK_TOTALS;

typedef struct {
    MK_COUNTERS counters;
    uint64_t sampled_ticks;
    MK_TOTALS window; /* the totals when the monitor's last window closed */
    uint32_t load_ppm;
    uint32_t peak_load_ppm;
    const char *name;
    uint32_t id;
} MK_ACCOUNT;

MK_END_DECLS

#endif
