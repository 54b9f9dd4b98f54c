/* SPDX-License-Identifier: MIT */
/* Saying what a processor exception was. */
#include "internal.h"

enum vector {
    VECTOR_UNDEFINED = 1,
    VECTOR_SWI = 2,
    VECTOR_PREFETCH_ABORT = 3,
    VECTOR_DATA_ABORT = 4,
};

/* Called from panic.S. */
void mk_port_exception(enum vector vector, uintptr_t lr, uint32_t spsr);
void mk_port_report_overflow(const MK_TASK *task);

static MK_COLD __attribute__((noreturn)) void data_abort(uintptr_t pc)
{
    uint32_t status;
    unsigned address;

    __asm__ volatile("mrc p15, 0, %0, c5, c0, 0" : "=r"(status));
    __asm__ volatile("mrc p15, 0, %0, c6, c0, 0" : "=r"(address));

    const char *owner = mk_port_overflowed_stack(address);

    if (owner) {
        mk_fault(pc, "stack overflow: access to 0x%08x, below the stack of %s",
                 address, owner);
    }
    mk_fault(pc, "data abort%s: access to 0x%08x",
             (status & 0xD) == 1 ? ", unaligned" : "", address);
}

MK_COLD void mk_port_exception(enum vector vector, uintptr_t lr, uint32_t spsr)
{
    uintptr_t previous = lr - (spsr & PSR_THUMB ? 2 : 4);

    switch (vector) {
    case VECTOR_UNDEFINED:
        mk_fault(previous, "undefined instruction");
    case VECTOR_SWI:
        mk_fault(previous, "software interrupt");
    case VECTOR_PREFETCH_ABORT:
        mk_fault(lr - 4, "prefetch abort");
    case VECTOR_DATA_ABORT:
        data_abort(lr - 8);
    default:
        mk_fault(lr - 4, "FIQ with no handler");
    }
}

MK_COLD void mk_port_report_overflow(const MK_TASK *task)
{
    mk_fault((uintptr_t)task->t_StackBase,
             "stack overflow: %s has only %u bytes", task->t_Account.name,
             (unsigned)task->t_StackBytes);
}
