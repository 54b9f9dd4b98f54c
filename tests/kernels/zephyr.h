/* SPDX-License-Identifier: MIT */
/* Zephyr's types, with the members that irtos looks for. */
#ifndef ZEPHYR_H
#define ZEPHYR_H

#include "toy.h"

/* The most urgent are cooperative, and so below 0. */
#define PRIORITY(toys) (4 - (toys))

/* So that the call before it is no jump. */
#define STAY() __asm__ volatile("")

struct _dnode {
    volatile struct _dnode *next, *prev;
};

typedef struct {
#ifdef SCALABLE
    struct {
        struct {
            void *root;
            void (*lessthan_fn)(void);
        } tree;
    } waitq;
#else
    struct _dnode waitq;
#endif
} _wait_q_t;

typedef volatile _wait_q_t wait_q_t;

typedef volatile struct k_thread {
    struct {
        struct _dnode qnode_dlist;
        wait_q_t *pended_on;
        uint8_t user_options, thread_state;
        union {
            struct {
                int8_t prio;
                uint8_t sched_locked;
            };
            uint16_t preempt;
        };
        struct {
            struct _dnode node;
        } timeout;
    } base;
    struct {
        uint32_t *psp;
    } callee_saved;
    _wait_q_t join_queue;
#ifdef USE_SWITCH
    uint32_t *switch_handle;
#define SAVED_SP switch_handle
#else
#define SAVED_SP callee_saved.psp
#endif
#ifndef BARE
    char name[12];
    struct {
        void *start;
        uint32_t size;
    } stack_info;
#endif
    void *resource_pool;
} thread_t, *k_tid_t;

struct k_mutex {
    _wait_q_t wait_q;
    thread_t *owner;
    uint32_t lock_count;
};

struct k_sem {
    _wait_q_t wait_q;
    uint32_t count, limit;
};

struct k_msgq {
    _wait_q_t wait_q;
    uint32_t msg_size, max_msgs;
    char *buffer_start, *buffer_end;
    uint32_t used_msgs;
};

__attribute__((noipa)) void z_pend_curr(wait_q_t *wait_q);

#endif
