/* SPDX-License-Identifier: MIT */
/*
 * kernel/sched/dispatch.c in assembly: the accounts, the statistics and the
 * trace at a boundary, for the fast paths.
 */
#ifndef MK_FAST_ACCOUNTS_H
#define MK_FAST_ACCOUNTS_H

#include "../boundary.h"

/* objects.S: its sequences, and the offset in each of the store that counts. */
#define MK_SEQUENCE_BYTES 32
#define MK_SEQUENCE_STORE 16
#define MK_RESTARTABLE_BYTES (4 * MK_SEQUENCE_BYTES)

/* clang-format off */

/*
 * Takes the next record for the event \id, and leaves its address in \slot.
 * \ring holds &mk_ring, and is changed.
 */
.macro ring_take id, ring, slot, scratch
    ldrb    \scratch, [\ring, #MK_RING_STEPS + \id]
    ldr     \slot, [\ring], #MK_RING_HEADER_BYTES
    add     \scratch, \slot, \scratch
    str     \scratch, [\ring, #-MK_RING_HEADER_BYTES]
    mov     \slot, \slot, lsl #32 - MK_TRACE_BITS
    add     \slot, \ring, \slot, lsr #28 - MK_TRACE_BITS
.endm

.macro increment base, offset, scratch
    ldr     \scratch, [\base, #\offset]
    add     \scratch, \scratch, #1
    str     \scratch, [\base, #\offset]
.endm

/* Adds \value to the 64-bit total at \offset, whose low word is in \low. */
.macro add_to base, offset, low, value
    adds    \low, \low, \value
    str     \low, [\base, #\offset]
    bcs     .Lcarry\@
.Lcarried\@:
    aside
.Lcarry\@:
    increment \base, (\offset + 4), \low
    b       .Lcarried\@
    endaside
.endm

/*
 * As add_to, for a slice's length and the number of slices at once, with one
 * branch.
 */
.macro end_slice account, counts, length, offset, slices
    adds    \slices, \slices, #1
    addscc  \counts, \counts, \length
    str     \slices, [\account, #\offset]
    str     \counts, [\account, #MK_ACCOUNT_COUNTS]
    bcs     .Lcarry\@
.Lcarried\@:
    aside
.Lcarry\@:
    cmp     \slices, #0
    bne     .Lcounts_carry\@
    increment \account, (\offset + 4), \slices
    adds    \counts, \counts, \length
    str     \counts, [\account, #MK_ACCOUNT_COUNTS]
    bcc     .Lcarried\@
.Lcounts_carry\@:
    increment \account, (MK_ACCOUNT_COUNTS + 4), \counts
    b       .Lcarried\@
    endaside
.endm

/*
 * With \count just read, \requests read after it, and StartClocks in \start,
 * leaves the slice's length in \start. One subtraction will not do if that is
 * negative, or if the timer has reloaded since the tick was acknowledged. Then
 * the clock catches up, which may correct \count too. A task may have no room
 * for that on its stack, so \in_task borrows the one of IRQ mode.
 */
.macro measure start, count, requests, cpu, in_task=0
    sub     \start, \start, \count
    orrs    lr, \start, \requests, lsl #31 - MK_BOARD_TICK_SOURCE
    bmi     .Lresolve\@
.Lresolved\@:
    aside
.Lresolve\@:
    .if \in_task
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    .endif
    mov     lr, \count
    push    {r0-r3, r12, lr}
    mov     r0, lr
    bl      mk_account_resolve
    str     r0, [sp, #20]
    pop     {r0-r3, r12, lr}
    mov     \count, lr
    .if \in_task
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    .endif
    ldr     \start, [\cpu, #MK_CPU_START_CLOCKS]
    sub     \start, \start, \count
    b       .Lresolved\@
    endaside
.endm

/*
 * The first reading. It leaves r0 the count, r1 StartClocks, r2 the owner, r3
 * preempt_count, r4 mk_port_restartable and r12 the controller.
 */
.macro read_on_entry
#if MK_ACCOUNTING
    ldrh    r0, [r0]
#endif
    ldmib   r5, {r1-r3}
.endm

/* After read_on_entry, with the requests in r4. It changes r1 and r3. */
.macro charge_interrupted
#if MK_ACCOUNTING
    measure r1, r0, r4, r5
    ldr     lr, [r2, #MK_ACCOUNT_INTERRUPTIONS]
    ldr     r3, [r2, #MK_ACCOUNT_COUNTS]
    end_slice r2, r3, r1, MK_ACCOUNT_INTERRUPTIONS, lr
#endif
.endm

/* Traces that the account in r1 has the processor from the count in r0 on. */
.macro trace_boundary id
#if MK_TRACE
    ldr     r12, =mk_ring
    ldr     r3, [r5, #MK_CPU_ZERO_COUNTS]
    ldr     r2, [r1, #MK_ACCOUNT_ID]
    ring_take \id, r12, r4, lr
    sub     lr, r3, r0
    mov     r12, #\id << 24
    stmia   r4, {r2, r3, r12, lr}
#endif
.endm

/*
 * Makes the source in r1 the owner, from the count in r0 on, with the
 * preempt_count in r2. Leaves r0 and r3 to call its handler, and the SPSR in
 * r4.
 */
.macro begin_handler
    PROBE(irq_enter r0 [r5, #MK_CPU_ZERO_COUNTS] [r1, #MK_ACCOUNT_ID]
          [sp, #FRAME_PC])
    stmib   r5, {r0-r2}
#if MK_STATS
    end_last_run
    trace_boundary MK_RING_IRQ_ENTER
#endif
    ldr     r3, [r1, #MK_IRQ_HANDLER]
    ldr     r0, [r1, #MK_IRQ_ARGUMENT]
    mrs     r4, spsr
.endm

/*
 * Nothing may run after an interrupt's second reading that is not the same
 * every time, so a run is timed when the next begins, as mk_stats_end_run()
 * does it.
 */
.macro end_last_run
    add     lr, r1, #MK_IRQ_RUN_COUNTS
    ldmia   lr, {r2-r4}
    ldr     r12, [r1, #MK_ACCOUNT_INTERRUPTIONS]
    ldr     lr, [r1, #MK_ACCOUNT_COUNTS]
    subs    r3, r3, r12             /* less the returns into it */
    sub     r2, lr, r2
    str     lr, [r1, #MK_IRQ_RUN_COUNTS]
    bne     .Lnested\@
.Lcompare\@:
    cmp     r2, r4
    strgt   r2, [r1, #MK_IRQ_LONGEST_RUN]
    aside
.Lnested\@:
    str     r12, [r1, #MK_IRQ_RUN_INTERRUPTIONS]
    ldr     r12, [r5, #MK_CPU_OVERHEAD]
    mla     r2, r12, r3, r2
    b       .Lcompare\@
    endaside
.endm

/* Ends the run if a task that is leaving at `sp` has overflowed its stack. */
.macro check_stack task, base, word
    ldr     \base, [\task, #MK_TASK_STACK_BASE]
    str     sp, [\task, #MK_TASK_SP]
    ldr     \word, [\base]
    cmp     sp, \base
    teqhs   \word, \base
    bne     .Loverflow\@
    aside
.Loverflow\@:
    mov     r0, \task
    b       mk_port_overflow
    endaside
.endm

/* clang-format on */
#endif
