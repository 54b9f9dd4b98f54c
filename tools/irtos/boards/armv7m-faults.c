/* SPDX-License-Identifier: MIT */
/* The causes of the M profile's faults, in words. */
#include "boards.h"

enum {
    HARD_FAULT = 3,
    MEM_MANAGE,
    BUS_FAULT,
    USAGE_FAULT,
    SV_CALL = 11,
    DEBUG_MONITOR,
};

#define CFSR_MMARVALID 0x0080
#define CFSR_BFARVALID 0x8000

static const struct cause {
    unsigned bit; /* of CFSR */
    const char *name, *words;
    bool has_address;
} causes[] = {
    { 0, "IACCVIOL", "a fetch from memory that may not be executed", false },
    { 1, "DACCVIOL", "a data access that the MPU forbids", true },
    { 3, "MUNSTKERR", "the MPU forbids unstacking an exception", false },
    { 4, "MSTKERR",
      "the MPU forbids stacking an exception, as after a stack overflow",
      false },
    { 5, "MLSPERR", "the MPU forbids stacking the FPU's registers", false },
    { 8, "IBUSERR", "a bus error on a fetch", false },
    { 9, "PRECISERR", "a bus error on a data access", true },
    { 11, "UNSTKERR", "a bus error on unstacking an exception", false },
    { 12, "STKERR",
      "a bus error on stacking an exception, as after a stack overflow",
      false },
    { 13, "LSPERR", "a bus error on stacking the FPU's registers", false },
    { 16, "UNDEFINSTR", "an undefined instruction", false },
    { 17, "INVSTATE",
      "a jump to an address without the Thumb bit, such as a null pointer",
      false },
    { 18, "INVPC", "an exception return that is not valid", false },
    { 19, "NOCP", "an instruction for an FPU that is off or absent", false },
    { 24, "UNALIGNED", "an unaligned access", false },
    { 25, "DIVBYZERO", "a division by zero", false },
};

static const char *exception_name(unsigned number)
{
    static const char *const names[] = {
        [HARD_FAULT] = "HardFault", [MEM_MANAGE] = "MemManage",
        [BUS_FAULT] = "BusFault",   [USAGE_FAULT] = "UsageFault",
        [SV_CALL] = "SVCall",       [DEBUG_MONITOR] = "DebugMonitor",
    };

    return number < G_N_ELEMENTS(names) && names[number] ? names[number]
                                                         : "fault";
}

/* For an exception that has set no bit of CFSR. */
static const char *bare_cause(unsigned raised)
{
    return raised == SV_CALL         ? "an SVC where SVCall cannot preempt"
           : raised == DEBUG_MONITOR ? "a BKPT with no debugger"
           : raised == HARD_FAULT    ? "a bus error on reading a vector"
           : raised == USAGE_FAULT   ? "an instruction that cannot be executed"
                                     : "an access that failed";
}

char *armv7m_describe_fault(const struct core *core, enum observer_fault fault,
                            const struct observer_status *status)
{
    GString *text = g_string_new(NULL);
    g_autoptr(GString) bits = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(causes); i++) {
        if (!(status->cfsr >> causes[i].bit & 1)) {
            continue;
        }
        g_string_append_printf(text, "%s%s", text->len ? ", and " : "",
                               causes[i].words);
        g_string_append_printf(bits, " %s", causes[i].name);
        if (causes[i].has_address &&
            status->cfsr & (CFSR_MMARVALID | CFSR_BFARVALID)) {
            g_string_append_printf(text, " at 0x%08x", status->address);
        }
    }
    if (!text->len) {
        g_string_append(text, bare_cause(status->raised));
    }

    /* QEMU knows the cause on any core, but the firmware sees no more there. */
    if (core->has_only_hard_fault) {
        g_string_append(text, " (HardFault)");
        return g_string_free(text, FALSE);
    }
    g_string_append_printf(text, " (%s", exception_name(status->raised));
    if (status->taken == HARD_FAULT && status->raised != HARD_FAULT) {
        g_string_append(text, ", escalated to HardFault");
    }
    if (status->cfsr) {
        g_string_append_printf(text, "; CFSR 0x%08x%s", status->cfsr,
                               bits->str);
    }
    if (status->hfsr) {
        g_string_append_printf(text, "; HFSR 0x%08x %s", status->hfsr,
                               status->raised == HARD_FAULT ? "VECTTBL"
                                                            : "FORCED");
    }
    return g_string_free(g_string_append_c(text, ')'), FALSE);
}
