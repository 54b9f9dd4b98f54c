/*
 * ARM920T: naming firmware that has lost its way
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Neither a loop of exceptions nor a run through empty flash touches a device,
 * so such a guest looks merely silent.  -d guest_errors names both.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "cpu.h"
#include "exec/memory.h"
#include "arm920t.h"

#define VECTOR_PREFETCH_ABORT 0x0c
#define VECTOR_DATA_ABORT     0x10

/* So many words of zeros or of ones are no program. */
#define EMPTY_WORDS 4

static uint32_t arm920t_vectors(CPUARMState *env)
{
    return env->cp15.sctlr_ns & SCTLR_V ? 0xffff0000 : 0;
}

bool arm920t_exception_repeats(CPUState *cs)
{
    CPUARMState *env = cpu_env(cs);
    bool is_data = cs->exception_index == EXCP_DATA_ABORT;
    uint32_t pc = env->regs[15];

    return (is_data || cs->exception_index == EXCP_PREFETCH_ABORT) &&
           pc - arm920t_vectors(env) ==
               (is_data ? VECTOR_DATA_ABORT : VECTOR_PREFETCH_ABORT) &&
           (env->uncached_cpsr & CPSR_M) == ARM_CPU_MODE_ABT &&
           env->regs[14] == pc + (is_data ? 8 : 4) &&
           env->spsr == cpsr_read(env);
}

/* A handler that raises its own exception again at one place never ends. */
void arm920t_log_exception_loop(CPUState *cs, Arm920tStray *stray)
{
    CPUARMState *env = cpu_env(cs);
    bool is_undefined = cs->exception_index == EXCP_UDEF;
    bool is_data = cs->exception_index == EXCP_DATA_ABORT;
    uint32_t mode = is_undefined ? ARM_CPU_MODE_UND : ARM_CPU_MODE_ABT;

    if (!is_undefined && !is_data &&
        cs->exception_index != EXCP_PREFETCH_ABORT) {
        return;
    }
    if ((env->uncached_cpsr & CPSR_M) != mode) {
        stray->first_pc = env->regs[15];
        stray->in_loop = false;
    } else if (env->regs[15] != stray->last_pc) {
        stray->in_loop = false;
    } else if (!stray->in_loop) {
        stray->in_loop = true;
        qemu_log_mask(LOG_GUEST_ERROR,
                      "arm920t: endless loop of %s at 0x%08" PRIx32
                      ", in their own handler; it began at 0x%08" PRIx32 "\n",
                      is_undefined ? "undefined instructions" :
                      is_data ? "data aborts" : "prefetch aborts",
                      env->regs[15], stray->first_pc);
    }
    stray->last_pc = env->regs[15];
}

void arm920t_log_empty_flash(CPUState *cs, Arm920tStray *stray, vaddr pc,
                             const void *host_pc)
{
    const uint32_t *words = QEMU_ALIGN_PTR_DOWN(host_pc, 4);
    MemoryRegion *mr;
    ram_addr_t offset;
    int count;

    if (!host_pc || !qemu_loglevel_mask(LOG_GUEST_ERROR)) {
        return;
    }
    mr = memory_region_from_host((void *)words, &offset);
    if (!mr || !mr->rom_device) {
        stray->in_empty_flash = false;
        return;
    }
    count = MIN(EMPTY_WORDS, (memory_region_size(mr) - offset) / 4);
    for (int i = 0; i < count; i++) {
        if (words[i] != words[0] || (words[i] && words[i] != UINT32_MAX)) {
            stray->in_empty_flash = false;
            return;
        }
    }
    if (!stray->in_empty_flash) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "arm920t: running in empty flash at 0x%08" VADDR_PRIx
                      "%s\n", pc, pc - arm920t_vectors(cpu_env(cs)) < 0x20 ?
                      ", an exception vector; a program in RAM needs the MMU "
                      "to map its vectors" : "");
    }
    stray->in_empty_flash = true;
}
