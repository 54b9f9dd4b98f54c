/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The longest time with IRQ off. */
#include "irq-off.h"

#include <inttypes.h>

#define HIGH_IRQ_VECTOR 0xFFFF0018U

struct span {
    uint64_t time;
    uint32_t address;
};

static struct span longest, latched;
static uint64_t start;
static uint32_t start_address;
static bool irq_off, counts;

/* Whatever changes the bit also ends a block. */
static void on_block(unsigned cpu, void *address)
{
    bool now_off = read_cpsr() & CPSR_NO_IRQ;

    /* To be taken, an IRQ must have been let in, if for no instruction. */
    if (now_off == irq_off && GPOINTER_TO_UINT(address) != HIGH_IRQ_VECTOR) {
        return;
    }
    if (irq_off && counts && time_now() - start > longest.time) {
        longest = (struct span){ time_now() - start, start_address };
    }
    irq_off = now_off;
    start = time_now();
    start_address = GPOINTER_TO_UINT(address);
    counts = true;
}

void irq_off_instrument(struct qemu_plugin_tb *tb)
{
    qemu_plugin_register_vcpu_tb_exec_cb(
        tb, on_block, QEMU_PLUGIN_CB_R_REGS,
        VOID_ADDRESS(qemu_plugin_tb_vaddr(tb)));
}

void irq_off_latch(bool restart)
{
    if (restart) {
        longest = (struct span){ 0 };
        counts = false; /* the span under way began before the measurement */
    }
    latched = longest;
}

void irq_off_print(FILE *out)
{
    fprintf(out, "irq-off %" PRIu32 " %" PRIu64 "\n", latched.address,
            latched.time);
}
