/* SPDX-License-Identifier: MIT */
/*
 * Writing an event that needs a reading of its own. This works in FIQ mode,
 * which turns both interrupts off and has registers that need no saving.
 */
#include "accounts.h"

#if MK_TRACE && MK_FAST_PATHS

/* r0-r2 are the record's words, and r3 the status to go back to. */
.macro record
    msr     cpsr_c, #MODE_FIQ | PSR_NO_IRQ_FIQ
    adr     r8, 9f
    ldmia   r8, {r8-r11, lr}
    ldrh    r8, [r8]
    ldr     r9, [r9]
    ldr     r12, [r10, #MK_CPU_START_CLOCKS]
    ldr     r10, [r10, #MK_CPU_ZERO_COUNTS]
    sub     r12, r12, r8
    orrs    r12, r12, r9, lsl #31 - MK_BOARD_TICK_SOURCE
    bmi     .Lslowly\@
    ldrb    r12, [r11, r2, lsr #24]
    ldr     r9, [r11, #-MK_RING_STEPS]
    sub     r8, r10, r8
    add     r12, r9, r12
    str     r12, [r11, #-MK_RING_STEPS]
    mov     r9, r9, lsl #32 - MK_TRACE_BITS
    add     r9, lr, r9, lsr #28 - MK_TRACE_BITS
    stmia   r9, {r0-r2, r8}
.Lrecorded\@:
    aside
.Lslowly\@:
    orr     r12, r3, #PSR_NO_IRQ_FIQ
    msr     cpsr_c, r12
    push    {r0-r3, r12, lr}
    bl      mk_trace_record
    pop     {r0-r3, r12, lr}
    b       .Lrecorded\@
    endaside
.endm

/* What `record` loads, which must follow it closely. */
.macro addresses
9:  .word   MK_BOARD_COUNTER_ADDRESS, MK_BOARD_CONTROLLER_ADDRESS + MK_BOARD_REQUESTS
    .word   mk_cpu, mk_ring + MK_RING_STEPS, mk_ring + MK_RING_HEADER_BYTES
.endm

function mk_port_trace_words
    mrs     r3, cpsr
    record
    msr     cpsr_c, r3
    bx      lr

/* As the end of a call that has turned IRQ off, and returns MK_OK. */
entry mk_port_trace_and_return
    record
    mov     r0, #0
    msr     cpsr_c, r3
    bx      lr

    addresses
endfunction mk_port_trace_words

/* Bit 1 of the mode is clear only in FIQ mode, whose registers are in use. */
.macro application_event call, last, event
function \call
    probe   "\event"
    ldr     r12, =mk_ring_texts
    ldmia   r12, {r2, r12}
    mrs     r3, cpsr
    sub     r2, r0, r2
    tst     r3, #2
    cmpne   r12, r2
    ldr     r2, =\last
    bls     mk_trace_mark
    record
    msr     cpsr_c, r3
    bx      lr
    addresses
endfunction \call
.endm

application_event MK_TraceMark, (MK_RING_MARK << 24), "mark r1 r0"
application_event MK_TraceValue, (MK_RING_VALUE << 24), "value r1 r0"
application_event MK_TraceBegin, (MK_RING_SPAN << 24 | 1), "span #1 r0"
application_event MK_TraceEnd, (MK_RING_SPAN << 24), "span #0 r0"

#endif
