/* SPDX-License-Identifier: MIT */
/*
 * Fast paths for semaphores, pools and queues: the calls that neither wait nor
 * wake a task. The rest is left to kernel/sync.
 */
#include "accounts.h"

#if MK_FAST_PATHS

/*
 * These four leave IRQ on. Each decides, and then changes its object by a
 * single store. If an interrupt comes before that store, MK_IntEnter moves the
 * pc back to the start of the sequence. So up to the store, a sequence must
 * leave its arguments as they are.
 */
.macro sequence name, before
    .rept   MK_SEQUENCE_STORE / 4 - \before
    nop
    .endr
#if MK_DEBUG
    entry   \name\()Unchecked
#else
    entry   \name
#endif
.endm

/* The store, and the return. If the condition fails, \general does the call. */
.macro commit condition, value, offset, general
    .if     (. - mk_port_restartable) % MK_SEQUENCE_BYTES != MK_SEQUENCE_STORE
    .error  "the store is not where MK_IntEnter expects it"
    .endif
    str\condition   \value, [r0, #\offset]
    mov\condition   r0, #0
    bx\condition    lr
    b       \general
.endm

function mk_port_restartable
sequence MK_SemaphoreGet, 2
    ldr     r2, [r0, #MK_SEMAPHORE_COUNT]
    subs    r2, r2, #1
    commit  hs, r2, MK_SEMAPHORE_COUNT, mk_semaphore_get

sequence MK_SemaphorePut, 4
    ldr     r1, [r0, #MK_SEMAPHORE_COUNT]
    ldr     r2, [r0, #MK_SEMAPHORE_FAST_LIMIT]
    add     r3, r1, #1
    cmp     r1, r2
    commit  lo, r3, MK_SEMAPHORE_COUNT, mk_semaphore_put

sequence MK_PoolAlloc, 4
    ldr     r12, [r0, #MK_POOL_FREE]
    cmp     r12, #0
    ldrne   r3, [r12]
    str     r12, [r1]
    commit  ne, r3, MK_POOL_FREE, mk_pool_alloc

sequence MK_PoolFree, 3
    ldr     r2, [r0, #MK_POOL_FREE]
    cmp     r2, #0
    strne   r2, [r1]
    commit  ne, r1, MK_POOL_FREE, mk_pool_free
endfunction mk_port_restartable

/*
 * Copies a message by words between r1 and the \cursor's slot, which is in r12.
 * It goes on in \general, with IRQ still off, if the count is \stuck, or there
 * are waiters, or the addresses do not allow that. The statistics time only
 * what goes on there, as any wait keeps IRQ off for longer than this.
 */
.macro move_message stuck, change, cursor, from, to, general
    mrs     r3, cpsr
    orr     r12, r3, #PSR_NO_IRQ
    msr     cpsr_c, r12
    push    {r4-r7}
    .cfi_adjust_cfa_offset 16
    ldr     r4, [r0, #MK_QUEUE_COUNT]
    .ifc \stuck, r5
    ldr     r5, [r0, #MK_QUEUE_CAPACITY]
    .endif
    ldr     r6, [r0]
    ldr     r7, [r0, #MK_QUEUE_ALIGNMENT_MASK]
    cmp     r4, \stuck
    beq     3f
    cmp     r6, r0
    tsteq   r1, r7
    bne     3f

    ldr     r12, [r0, #\cursor]
    ldr     r2, [r0, #MK_QUEUE_MESSAGE_BYTES]
    ldr     r5, [r0, #MK_QUEUE_END]
    add     r6, r12, r2
    cmp     r6, r5
    ldreq   r6, [r0, #MK_QUEUE_START]
    \change r4, r4, #1
    str     r6, [r0, #\cursor]
    PROBE(queue_depth r0 r4)
    str     r4, [r0, #MK_QUEUE_COUNT]

    tst     r2, #12
    bne     2f
1:  ldmia   \from!, {r4-r7}
    subs    r2, r2, #16
    stmia   \to!, {r4-r7}
    bne     1b
0:  pop     {r4-r7}
    .cfi_adjust_cfa_offset -16
#if MK_TRACE
    ldr     r1, [r0, #MK_QUEUE_COUNT]
    mov     r2, #MK_RING_QUEUE_DEPTH << 24
    b       mk_port_trace_and_return
#else
    mov     r0, #0
    msr     cpsr_c, r3
    bx      lr
#endif

    .cfi_adjust_cfa_offset 16
2:  ldr     r4, [\from], #4
    subs    r2, r2, #4
    str     r4, [\to], #4
    bne     2b
    b       0b

3:  pop     {r4-r7}
    .cfi_adjust_cfa_offset -16
#if MK_STATS
    push    {r0-r3, r12, lr}
    mov     r0, r3
    bl      mk_stats_time_section
    pop     {r0-r3, r12, lr}
#endif
    b       \general
.endm

fast_path MK_QueueSend
    move_message r5, add, MK_QUEUE_WRITE, r1, r12, mk_queue_send
end_fast_path MK_QueueSend

fast_path MK_QueueReceive
    move_message #0, sub, MK_QUEUE_READ, r12, r1, mk_queue_receive
end_fast_path MK_QueueReceive

#endif
