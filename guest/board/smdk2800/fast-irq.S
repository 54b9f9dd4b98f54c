/* SPDX-License-Identifier: MIT */
/*
 * The IRQ and FIQ paths with their accounting and with this controller's
 * priorities, in the place of the port's irq.S and fiq.S, its dispatch.c, and
 * the end of intc.c.
 *
 * A handler runs in Supervisor mode with IRQ on. Across it r4 keeps the SPSR
 * and r5 &mk_cpu.
 *
 * Writing the controller's mask is slow. So here the mask stays as it is until
 * a source comes that has to wait. That source is turned back, at the expense
 * of what it interrupted, and the mask is narrowed. A level source would come
 * again at once, so there the mask is narrowed beforehand.
 */
#include "../../port/armv4t/fast/accounts.h"

#if MK_FAST_PATHS

#define TICK_BIT (1 << MK_BOARD_TICK_SOURCE)

/* Leaves r1 the first source whose bit is in r4, and acknowledges it. */
.macro choose_source
    ldr     r3, [r5, #MK_CPU_ENABLED]
    ldr     r1, [r5, #MK_CPU_FIRST_IRQ]
    and     r4, r4, r3
1:  ldr     r3, [r1, #MK_IRQ_BIT]
    ldr     r2, [r1, #MK_IRQ_ENTRY_COUNT]
    bics    lr, r3, r4              /* the last has no bit, and so matches */
    ldrne   r1, [r1, #MK_IRQ_NEXT]
    bne     1b
    str     r3, [r12, #MK_BOARD_REQUESTS]
.endm

outermost MK_IntEnter
    open_frame MODE_IRQ
    read_on_entry
    sub     lr, lr, r4
    ldr     r4, [r12, #MK_BOARD_REQUESTS]
    cmp     lr, #MK_RESTARTABLE_BYTES
    rsbshs  lr, r3, #0
    blo     .Lnot_simple
    charge_interrupted
    choose_source
    cmp     r2, #1
    bne     .Lnarrow
.Lcall:
    begin_handler
    msr     cpsr_c, #MODE_SVC
    mov     lr, pc
    bx      r3
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ

/*
 * From here on r1 is the account to return to, r2 StartClocks, r3 the handler's
 * account and r12 the preempt_count to go back to.
 *
 * This path does not ask the controller whether the timer has reloaded. A
 * reload during the handler raises the tick, which is turned back and sets
 * MK_PREEMPT_DEFERRED, and that leads to .Lwiden. What is left is a reload in
 * the few instructions up to the reading. The count is then near the top, so
 * StartClocks less the count is 0 or negative, which leads to .Lread_again.
 * StartClocks cannot be higher still, as just after a reload the tick's own
 * entry comes first.
 */
entry MK_IntExit
    ldmia   r5, {r1-r3, r12, lr}
    ldr     r0, [r5, #MK_CPU_COUNTER]
    subs    r12, r12, #1
    cmpeq   r1, lr
    bne     .Lnot_plain

/*
 * With the counter's address in r0. A count equal to StartClocks means a slice
 * of 0 if the carry flag is clear. If the flag is set, it may mean a whole
 * period, and mk_port_settle asks the controller.
 */
mk_port_return:
#if MK_ACCOUNTING
    ldr     r4, [r3, #MK_ACCOUNT_COUNTS]
    ldr     lr, [r3, #MK_ACCOUNT_VOLUNTARY]
#endif

    /* The last 14 instructions. */
label mk_port_last_reading
#if MK_ACCOUNTING
    ldrh    r0, [r0]
#endif
    str     r1, [r5, #MK_CPU_OWNER]
    str     r12, [r5, #MK_CPU_PREEMPT_COUNT]
#if MK_ACCOUNTING
    sbcs    r12, r0, r2
    bpl     .Lread_again
    sub     r2, r2, r0
    PROBE(irq_exit r0 [r5, #MK_CPU_ZERO_COUNTS] [r1, #MK_ACCOUNT_ID])
    str     r0, [r5, #MK_CPU_START_CLOCKS]
    add_to  r3, MK_ACCOUNT_COUNTS, r4, r2
    add_to  r3, MK_ACCOUNT_VOLUNTARY, lr, #1
    trace_boundary MK_RING_IRQ_EXIT
#endif
    ldmfd   sp!, {r0-r5, r12, pc}^
label mk_port_returned
label mk_port_irq_literals
    frame_literals

.Lnot_plain:
    cmp     r12, #0
    bne     .Lwiden

/* Returns into the next task's switch instead. */
.Lpreempt:
    park_interrupted
    check_stack r2, r4, r5
    ldr     sp, [r1, #MK_TASK_SP]
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ

    ldr     r4, =mk_port_switch_in
    ldr     r6, [r1, #MK_TASK_LIBC]
    ldr     r7, [r12, #MK_CPU_LIBC_SLOT]
    str     r4, [sp, #FRAME_PC]
    str     r6, [r7]
    str     r1, [r12, #MK_CPU_CURRENT]
#if MK_ACCOUNTING
    ldr     r6, [r2, #MK_TASK_IRQ_STOPS]
    ldr     r7, [r1, #MK_TASK_IRQ_STARTS]
    add_to  r2, MK_TASK_IRQ_STOPS, r6, #1
    add_to  r1, MK_TASK_IRQ_STARTS, r7, #1
#endif
    mov     r5, r12
#if MK_STATS
    ldr     r6, [r2, #MK_TASK_BLOCKED]
    mov     r4, r1
    mov     r0, r2
    cmp     r6, #0
    blne    mk_stats_unready
    mov     r1, r4
#endif
    mov     r12, #0

/* With r1 and r12 set. The tick may be waiting, and its reload unnoticed. */
entry mk_port_settle
#if MK_ACCOUNTING
    ldr     r4, [r5, #MK_CPU_CONTROLLER]
    ldr     r0, [r5, #MK_CPU_COUNTER]
    ldr     r4, [r4, #MK_BOARD_REQUESTS]
    ldmib   r5, {r2, r3}
    movs    r4, r4, lsl #32 - MK_BOARD_TICK_SOURCE
    bcc     mk_port_return

/* The way from the reading to the return must not change, so charge up to now. */
.Lcatch_up:
    push    {r1, r12}
    bl      mk_account_charge
    pop     {r1, r12}
    ldr     r0, [r5, #MK_CPU_COUNTER]
    ldmib   r5, {r2, r3}
    cmn     r0, #0
    b       mk_port_return

.Lread_again:
    ldr     r12, [r5, #MK_CPU_PREEMPT_COUNT]
    str     r3, [r5, #MK_CPU_OWNER]
    cmp     r0, r2
    beq     mk_port_settle
    b       .Lcatch_up
#else
    b       mk_port_return
#endif

/* Back to a task, from a handler that may have been interrupted. */
.Lwiden:
    msr     spsr_fsxc, r4
    ldr     r0, [r5, #MK_CPU_CONTROLLER]
    ldr     r3, [r3, #MK_IRQ_LEVEL_BIT]
    ldr     r2, [r5, #MK_CPU_ENABLED]
    str     r3, [r0, #MK_BOARD_REQUESTS]
    str     r2, [r0, #MK_BOARD_MASK]
    bics    r12, r12, #MK_PREEMPT_DEFERRED | MK_PREEMPT_MASKED
    movne   r1, lr
    cmp     r1, lr
    beq     mk_port_settle
    b       .Lpreempt

/* A sequence of objects.S that has not made its store yet starts again. */
.Lnot_simple:
    ldr     r1, [sp, #FRAME_PC]
    ldr     lr, =mk_port_restartable
    sub     lr, r1, lr
    cmp     lr, #MK_RESTARTABLE_BYTES
    bhs     .Lheld
    and     lr, lr, #MK_SEQUENCE_BYTES - 1
    cmp     lr, #MK_SEQUENCE_STORE
    subls   r1, r1, lr
    str     r1, [sp, #FRAME_PC]

/* In a handler, or with preemption off, some sources have to wait. */
.Lheld:
    ldr     r1, [r5, #MK_CPU_START_CLOCKS]
    mvn     lr, #0
    tst     r3, #MK_PREEMPT_KERNEL_MASK
    mvnne   lr, #TICK_BIT
    tst     r3, #0xFF
    ldrne   lr, [r2, #MK_IRQ_ALLOWED]
    tst     r4, #TICK_BIT
    mvnne   r1, #0                  /* so that `measure` still sees it */
    ldr     r4, [r12, #MK_BOARD_PENDING]
    ands    r4, r4, lr
    bne     .Lserve
    cmn     lr, #1
    beq     .Lserve

    ldr     r4, [r5, #MK_CPU_ENABLED]
    orr     r3, r3, #MK_PREEMPT_DEFERRED
    and     r4, r4, lr
    str     r4, [r12, #MK_BOARD_MASK]
    str     r3, [r5, #MK_CPU_PREEMPT_COUNT]
    ldmfd   sp!, {r0-r5, r12, pc}^

.Lserve:
    charge_interrupted
    choose_source
    ldr     r2, [r5, #MK_CPU_PREEMPT_COUNT]
    add     r2, r2, #1
.Lnarrow:
    ldr     r3, [r5, #MK_CPU_ENABLED]
    ldr     r4, [r1, #MK_IRQ_ONESHOT_BIT]
    orr     r2, r2, #MK_PREEMPT_DEFERRED
    bic     r3, r3, r4
    ldr     r4, [r1, #MK_IRQ_ALLOWED]
    str     r3, [r5, #MK_CPU_ENABLED]
    and     r3, r3, r4
    str     r3, [r12, #MK_BOARD_MASK]
    tst     r2, #0xFE
    beq     .Lcall

/*
 * Nested. The interrupted handler needs its lr back, and may have left its
 * stack out of alignment.
 */
    ldr     r3, [r5, #MK_CPU_OWNER]
    str     r3, [sp, #-8]
    begin_handler
    sub     sp, sp, #8
    msr     cpsr_c, #MODE_SVC
    bic     r1, sp, #7
    mov     r2, sp
    mov     sp, r1
    push    {r2, lr}
    mov     lr, pc
    bx      r3
    pop     {r2, lr}
    mov     sp, r2
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    msr     spsr_fsxc, r4
    ldr     r1, [sp], #8
    ldmib   r5, {r2, r3, r12}
    ldr     r0, [r5, #MK_CPU_CONTROLLER]
    ldr     r3, [r3, #MK_IRQ_LEVEL_BIT]
    ldr     r2, [r5, #MK_CPU_ENABLED]
    ldr     r4, [r1, #MK_IRQ_ALLOWED]
    str     r3, [r0, #MK_BOARD_REQUESTS]
    and     r2, r2, r4
    str     r2, [r0, #MK_BOARD_MASK]
    sub     r12, r12, #1
    bic     r12, r12, #MK_PREEMPT_MASKED
    b       mk_port_settle

    resume_parked
endfunction MK_IntEnter

/* FIQ may come while the kernel changes the mask, so it leaves that alone. */
outermost mk_port_fiq
    open_frame MODE_FIQ
    read_on_entry
    ldr     r4, [r12, #MK_BOARD_REQUESTS]
    charge_interrupted

    /*
     * FIQ's source has the highest priority, so it is the first of mk_cpu.irqs.
     */
    ldr     r1, [r5, #MK_CPU_IRQS]
    ldr     r3, [r5, #MK_CPU_PREEMPT_COUNT]
    ldr     r4, [r1, #MK_IRQ_BIT]
    mov     r8, r2
    str     r4, [r12, #MK_BOARD_REQUESTS]
    add     r2, r3, #1
    begin_handler
    mov     lr, pc
    bx      r3

    ldmib   r5, {r2, r3, r12}
    ldr     r0, [r5, #MK_CPU_CONTROLLER]
    ldr     r3, [r3, #MK_IRQ_LEVEL_BIT]
    mov     r1, r8
    sub     r12, r12, #1
    str     r3, [r0, #MK_BOARD_REQUESTS]
    b       mk_port_settle
    frame_literals
endfunction mk_port_fiq

#endif
