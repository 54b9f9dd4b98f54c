/* SPDX-License-Identifier: MIT */
/*
 * The switch with its accounting, in the place of ../switch.S.
 *
 * Yielding is here too, and so are fast paths for what suspending and resuming
 * mostly do: change the top of the ready queue. For anything else they go on to
 * mk_task_suspend() and mk_task_resume().
 */
#include "accounts.h"

#if MK_FAST_PATHS

/* Leaves the caller's CPSR in r2 and &mk_cpu in r12, as a switch wants them. */
.macro lock
    mrs     r2, cpsr
    orr     r3, r2, #PSR_NO_IRQ_FIQ
    ldr     r12, =mk_cpu
    msr     cpsr_c, r3
.endm

.macro unlock status
    mov     r0, #\status
    msr     cpsr_c, r2
    bx      lr
.endm

/*
 * From the task in r1 to the one in r0, once the frame is pushed. The old
 * task's total at \counter goes up by one. The count stays in r4.
 */
.macro switch counter, event
    check_stack r1, r4, r5
    ldr     sp, [r0, #MK_TASK_SP]

    /* The 6 instructions before the reading. */
    ldr     r4, [r12, #MK_CPU_COUNTER]
    ldr     r5, [r12, #MK_CPU_CONTROLLER]
    ldr     r6, [r12, #MK_CPU_START_CLOCKS]
    ldr     r7, [r12, #MK_CPU_LIBC_SLOT]
    str     r0, [r12, #MK_CPU_OWNER]
    str     r0, [r12, #MK_CPU_CURRENT]
#if MK_ACCOUNTING
    ldrh    r4, [r4]
    ldr     r5, [r5, #MK_BOARD_REQUESTS]
    ldr     r8, [r1, #MK_ACCOUNT_COUNTS]
    ldr     r9, [r1, #\counter]
    ldr     r10, [r0, #MK_TASK_LIBC]
    measure r6, r4, r5, r12, in_task=1
    end_slice r1, r8, r6, \counter, r9
    PROBE(\event r4 [r12, #MK_CPU_ZERO_COUNTS] [r0, #MK_ACCOUNT_ID])
    str     r4, [r12, #MK_CPU_START_CLOCKS]
#else
    ldr     r10, [r0, #MK_TASK_LIBC]
#endif
    str     r10, [r7]
#if MK_STATS
    ldr     r11, [r12, #MK_CPU_ZERO_COUNTS]
    ldr     r7, [r12, #MK_CPU_ZERO_COUNTS + 4]
    subs    r11, r11, r4
    sbc     r7, r7, #0
#endif
.endm

/*
 * The statistics and the trace, after a switch and at its time, which is in r11
 * and r7. That spares the fast paths a reading of their own. r3 is 0 after a
 * fast path.
 */
.macro not_a_fast_path
#if MK_STATS
    mov     r3, #1
#endif
.endm

.macro move_runnable task, low, high
    ldr     r8, [\task, #MK_TASK_RUNNABLE_COUNTS]
    ldr     r9, [\task, #MK_TASK_RUNNABLE_COUNTS + 4]
    \low    r8, r8, r11
    \high   r9, r9, r7
    str     r8, [\task, #MK_TASK_RUNNABLE_COUNTS]
    str     r9, [\task, #MK_TASK_RUNNABLE_COUNTS + 4]
.endm

.macro trace_task id, task, second
#if MK_TRACE
    ldr     r5, =mk_ring
    ldr     r8, [\task, #MK_ACCOUNT_ID]
    .ifnb \second
    mov     r9, #\second
    .endif
    mov     r10, #\id << 24
    ring_take \id, r5, r4, lr
    stmia   r4, {r8-r11}
#endif
.endm

fast_path MK_TaskSuspend
    lock
    push    SWITCH_FRAME
    .cfi_def_cfa_offset 40
    ldr     r1, [r12, #MK_CPU_CURRENT]
    ldr     r3, [r12, #MK_CPU_PREEMPT_COUNT]
    ldr     r4, [r0, #MK_TASK_PREV]
    ldr     r5, [r0, #MK_TASK_LEVEL]
    cmp     r1, r0
    cmpeq   r3, #0
    cmpeq   r4, r0
    bne     .Lsuspend_again

    /* The running task suspends itself, and is alone at its priority. */
    ldr     r6, [r1, #MK_TASK_MAP_WORD]
    ldr     r5, [r5, #MK_LEVEL_LOWER]
    ldr     r7, [r1, #MK_TASK_MAP_BIT]
    ldr     r8, [r6]
    ldr     r0, [r5, #MK_LEVEL_FIRST]
    mov     r4, #MK_SUSPENDED
    bic     r8, r8, r7
    PROBE(task_block [r1, #MK_ACCOUNT_ID] #MK_RING_REASON_SUSPEND #0)
    str     r4, [r1, #MK_TASK_BLOCKED]
    str     r8, [r6]
    str     r0, [r12, #MK_CPU_NEXT]

.Ldepart:
    .cfi_undefined lr
    switch  MK_ACCOUNT_VOLUNTARY, task_switch
#if MK_STATS
    ldr     r5, [r1, #MK_TASK_BLOCKED]
    cmp     r5, #0
    beq     1f
    move_runnable r1, adds, adc
#if MK_TRACE
    cmp     r3, #0
    bne     1f
    trace_task MK_RING_TASK_BLOCK, r1, MK_RING_REASON_SUSPEND
#endif
1:  trace_task MK_RING_TASK_SWITCH, r0
#endif

entry mk_port_switch_in
    pop     SWITCH_FRAME
    .cfi_def_cfa_offset 0
    .cfi_same_value lr
    unlock  0

.Lsuspend_again:
    pop     SWITCH_FRAME
    msr     cpsr_c, r2
    b       mk_task_suspend

/* r0 the next task, r1 the old, r2 the IRQ state. */
entry MK_ContextSwitch
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    ldr     r12, =mk_cpu
    push    SWITCH_FRAME
    not_a_fast_path
    b       .Ldepart

/* With preemption on, the caller is the first of the highest priority. */
entry MK_TaskYield
    lock
    ldr     r3, [r12, #MK_CPU_PREEMPT_COUNT]
    ldr     r1, [r12, #MK_CPU_CURRENT]
    cmp     r3, #0
    ldreq   r0, [r1, #MK_TASK_NEXT]
    bne     1f
    cmp     r0, r1
    beq     2f
    push    SWITCH_FRAME
    ldr     r4, [r1, #MK_TASK_LEVEL]
    ldr     r5, [r1, #MK_ACCOUNT_COUNTS]
    str     r0, [r4, #MK_LEVEL_FIRST]
    str     r5, [r1, #MK_TASK_SLICE_START]
    str     r0, [r12, #MK_CPU_NEXT]
    b       .Ldepart
1:  unlock  MK_STATUS_ERR_CONTEXT
2:  unlock  0
end_fast_path MK_TaskSuspend

fast_path MK_TaskResume
    lock
    ldr     r3, [r12, #MK_CPU_NEXT]
    ldr     r1, [r0, #MK_TASK_BLOCKED]
    ldr     r3, [r3, #MK_TASK_LEVEL]
    cmp     r1, #MK_SUSPENDED
    ldr     r1, [r0, #MK_TASK_LEVEL]
    bne     .Lresume_again
    cmp     r1, r3
    bhs     .Lresume_again

    /* The task in r0 is only suspended, and comes before all that are ready. */
    stmia   r1, {r0, r3}
    ldr     r1, [r0, #MK_TASK_MAP_WORD]
    str     r0, [r12, #MK_CPU_NEXT]
    ldr     r12, [r0, #MK_TASK_MAP_BIT]
    ldr     r3, [r1]
    orr     r3, r3, r12
    str     r3, [r1]
    ldr     r12, =mk_cpu
    ldr     r1, [r0, #MK_ACCOUNT_COUNTS]
    mov     r3, #0
    PROBE(task_wake [r0, #MK_ACCOUNT_ID] #0)
    str     r3, [r0, #MK_TASK_BLOCKED]
    ldr     r3, [r12, #MK_CPU_PREEMPT_COUNT]
    str     r1, [r0, #MK_TASK_SLICE_START]
    ldr     r1, [r12, #MK_CPU_CURRENT]
    cmp     r3, #0
    bne     .Lno_switch

.Lpreempt_caller:
    .cfi_undefined lr
    push    SWITCH_FRAME
    switch  MK_TASK_PREEMPTIONS, task_preempt
#if MK_STATS
    cmp     r3, #0
    bne     1f
    move_runnable r0, subs, sbc
    trace_task MK_RING_TASK_WAKE, r0, 0
2:  trace_task MK_RING_TASK_SWITCH, r0
    aside
1:  ldr     r5, [r1, #MK_TASK_BLOCKED]
    cmp     r5, #0
    beq     2b
    move_runnable r1, adds, adc
    b       2b
    endaside
#endif
    pop     SWITCH_FRAME
    .cfi_same_value lr
    unlock  0

.Lno_switch:
#if MK_STATS
    push    {r2, lr}
    mov     r1, #0
    bl      mk_stats_ready
    pop     {r2, lr}
#endif
    unlock  0

.Lresume_again:
    msr     cpsr_c, r2
    b       mk_task_resume

/* As MK_ContextSwitch. */
entry mk_port_switch_preempted
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    ldr     r12, =mk_cpu
    not_a_fast_path
    b       .Lpreempt_caller
end_fast_path MK_TaskResume

#endif
