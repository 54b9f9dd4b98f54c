/* SPDX-License-Identifier: MIT */
/*
 * The fast paths of semaphores, pools and queues: the calls that neither wait
 * nor wake a task. Each does what its C version in kernel/sync does, and jumps
 * to the same slow path. They are in assembly because for ARMv4T GCC makes no
 * tail call to another file, so in C most would need a stack frame.
 */
#include "../common/options.h"
#include "arm.h"
#include "cpu.h"

#if MK_PORT_OBJECTS

.macro irq_off status
    mrs     \status, cpsr
    orr     r12, \status, #PSR_NO_IRQ
    msr     cpsr_c, r12
.endm

/* Restores IRQ and returns MK_OK, on a condition. */
.macro return_ok condition, status
    msr\condition   cpsr_c, \status
    mov\condition   r0, #0
    bx\condition    lr
.endm

function MK_SemaphoreGet
    irq_off r3
    ldr     r2, [r0, #MK_SEMAPHORE_COUNT]
    subs    r2, r2, #1
    strhs   r2, [r0, #MK_SEMAPHORE_COUNT]
    return_ok hs, r3
    mov     r2, r1
    mov     r1, #0
    str     r1, [r0, #MK_SEMAPHORE_FAST_LIMIT]
    b       mk_wait
endfunction MK_SemaphoreGet

function MK_SemaphorePut
    irq_off r1
    ldr     r2, [r0, #MK_SEMAPHORE_COUNT]
    ldr     r3, [r0, #MK_SEMAPHORE_FAST_LIMIT]
    cmp     r2, r3
    bhs     mk_semaphore_put_slow
    add     r2, r2, #1
    str     r2, [r0, #MK_SEMAPHORE_COUNT]
    return_ok al, r1
endfunction MK_SemaphorePut

function MK_PoolAlloc
    irq_off r3
    ldr     r12, [r0, #MK_POOL_FREE]
    str     r12, [r1]
    cmp     r12, #0
    ldrne   r12, [r12]
    strne   r12, [r0, #MK_POOL_FREE]
    return_ok ne, r3
    b       mk_wait
endfunction MK_PoolAlloc

function MK_PoolFree
    irq_off r2
    ldr     r3, [r0, #MK_POOL_FREE]
    cmp     r3, #0
    strne   r3, [r1]
    strne   r1, [r0, #MK_POOL_FREE]
    return_ok ne, r2
    b       mk_pool_free_slow
endfunction MK_PoolFree

/*
 * Leaves r12 pointing to what is then in r4 count, r5 capacity, r6
 * message_bytes, r7 read, r8 write, r9 start and r10 end. It jumps to a slow
 * path if the count is \stuck, at which the caller waits, or if there are
 * waiters.
 */
.macro open_queue stuck
    irq_off r3
    push    {r4-r10}
    add     r12, r0, #MK_QUEUE_COUNT
    ldmia   r12, {r4-r10}
    cmp     r4, \stuck
    beq     1f
    ldr     r2, [r0]
    cmp     r2, r0
    bne     2f
.endm

/* Moves a cursor on and copies. Then come open_queue's two slow paths. */
.macro close_queue cursor, wake
    add     \cursor, \cursor, r6
    cmp     \cursor, r10
    moveq   \cursor, r9
    stmia   r12, {r4-r8}
    mov     r2, r6
    b       mk_port_copy_and_return

1:  pop     {r4-r10}
    b       mk_wait

2:  pop     {r4-r10}
    mov     r2, r3
    b       \wake
.endm

function MK_QueueSend
    open_queue r5
    add     r4, r4, #1
    mov     r0, r8
    close_queue r8, mk_queue_send_slow
endfunction MK_QueueSend

function MK_QueueReceive
    open_queue #0
    sub     r4, r4, #1
    mov     r0, r1
    mov     r1, r7
    close_queue r7, mk_queue_receive_slow
endfunction MK_QueueReceive

#endif
