/* SPDX-License-Identifier: MIT */
/*
 * Shortcuts for semaphores, pools and queues: the calls that neither wait nor
 * wake a task. The rest is left to kernel/sync, with IRQ still off. They are in
 * assembly because for ARMv4T GCC makes no tail call to another file, so in C
 * most would need a stack frame.
 *
 * The statistics do not time them, as any wait keeps IRQ off for longer.
 */
#include "arm.h"
#include "cpu.h"
#include "ring.h"

.macro irq_off
    mrs     r3, cpsr
    orr     r12, r3, #PSR_NO_IRQ
    msr     cpsr_c, r12
.endm

/* Restores IRQ and returns MK_OK, on a condition. */
.macro return_ok condition
    msr\condition   cpsr_c, r3
    mov\condition   r0, #0
    bx\condition    lr
.endm

/* Goes on in C, with r0-r2 as they are and the IRQ state as a last argument. */
.macro go_on function
#if MK_STATS
    push    {r0-r3, r12, lr}
    mov     r0, r3
    bl      mk_stats_time_section
    pop     {r0-r3, r12, lr}
#endif
    b       \function
.endm

shortcut MK_SemaphoreGet
    irq_off
    ldr     r2, [r0, #MK_SEMAPHORE_COUNT]
    subs    r2, r2, #1
    strhs   r2, [r0, #MK_SEMAPHORE_COUNT]
    return_ok hs
    mov     r2, r1
    mov     r1, #0
    str     r1, [r0, #MK_SEMAPHORE_FAST_LIMIT]
    go_on   mk_wait
endshortcut MK_SemaphoreGet

shortcut MK_SemaphorePut
    irq_off
    ldr     r1, [r0, #MK_SEMAPHORE_COUNT]
    ldr     r2, [r0, #MK_SEMAPHORE_FAST_LIMIT]
    add     r12, r1, #1
    cmp     r1, r2
    strlo   r12, [r0, #MK_SEMAPHORE_COUNT]
    return_ok lo
    mov     r1, r3
    go_on   mk_semaphore_put
endshortcut MK_SemaphorePut

shortcut MK_PoolAlloc
    irq_off
    ldr     r12, [r0, #MK_POOL_FREE]
    cmp     r12, #0
    ldrne   r2, [r12]
    str     r12, [r1]
    strne   r2, [r0, #MK_POOL_FREE]
    return_ok ne
    go_on   mk_wait
endshortcut MK_PoolAlloc

/* It links the block first, and mk_pool_free() takes it back if need be. */
shortcut MK_PoolFree
    irq_off
    ldr     r2, [r0, #MK_POOL_FREE]
    str     r1, [r0, #MK_POOL_FREE]
    cmp     r2, #0
    strne   r2, [r1]
    return_ok ne
    mov     r2, r3
    go_on   mk_pool_free
endshortcut MK_PoolFree

/*
 * Copies a message by words between r1 and the \cursor's slot, which is in r12.
 * It goes on in \general if the count is \stuck, or there are waiters, or the
 * addresses do not allow that.
 */
.macro move_message stuck, change, cursor, from, to, general
    irq_off
    push    {r4-r7}
    .cfi_adjust_cfa_offset 16
    ldr     r4, [r0, #MK_QUEUE_COUNT]
    .ifc \stuck, r5
    ldr     r5, [r0, #MK_QUEUE_CAPACITY]
    .endif
    ldr     r6, [r0]
    ldr     r7, [r0, #MK_QUEUE_MISFITS]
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
#if MK_TRACE
    push    {r1-r3, r12, lr}
    mov     r1, r4
    mov     r2, #MK_RING_QUEUE_DEPTH << 24
    bl      mk_trace
    pop     {r1-r3, r12, lr}
#endif

    tst     r2, #12
    bne     2f
1:  ldmia   \from!, {r4-r7}
    subs    r2, r2, #16
    stmia   \to!, {r4-r7}
    bne     1b
0:  pop     {r4-r7}
    .cfi_adjust_cfa_offset -16
    return_ok al

    .cfi_adjust_cfa_offset 16
2:  ldr     r4, [\from], #4
    subs    r2, r2, #4
    str     r4, [\to], #4
    bne     2b
    b       0b

3:  pop     {r4-r7}
    .cfi_adjust_cfa_offset -16
    go_on   \general
.endm

shortcut MK_QueueSend
    move_message r5, add, MK_QUEUE_WRITE, r1, r12, mk_queue_send
endshortcut MK_QueueSend

shortcut MK_QueueReceive
    move_message #0, sub, MK_QUEUE_READ, r12, r1, mk_queue_receive
endshortcut MK_QueueReceive
