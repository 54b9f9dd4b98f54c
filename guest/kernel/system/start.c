/* SPDX-License-Identifier: MIT */
/* From reset to the first task. */
#include "system.h"

/* Room for a preempted frame, and for the kernel's own start if it is first. */
static uint64_t mk_idle_stack[(MK_TRACE ? 1024 : 512) / sizeof(uint64_t)];

static MK_INLINE void rest(void)
{
    if (MK_TRACE) {
        mk_sender_idle();
    } else {
        mk_port_sleep();
    }
}

static void idle(void *unused)
{
    (void)unused;
    for (;;) {
        rest();
    }
}

static struct {
    MK_IDLE_HOOK *call;
    uint32_t *stack_base;
    size_t stack_bytes;
} idle_hook;

static void idle_with_hook(void *unused)
{
    (void)unused;
    mk_port_irq_restore(MK_PORT_TASK_IRQ_ON);
    for (;;) {
        idle_hook.call();

        /* A lock that the hook left would keep every task from running. */
        if (MK_UNLIKELY(mk_cpu.preempt_count) && !mk_account.stopped) {
            mk_lock();
            mk_drop_locks();
            MK_Schedule(MK_PORT_TASK_IRQ_ON);
        }
        rest();
    }
}

/* The task still begins on mk_idle_stack, by which an observer knows it. */
static void move_to_hook_stack(void *unused)
{
    (void)unused;
    mk_port_irq_off();
    mk_idle.t_StackBase = idle_hook.stack_base;
    mk_idle.t_StackBytes = idle_hook.stack_bytes;
    mk_idle.t_Sp = idle_hook.stack_base + idle_hook.stack_bytes / 4;
    mk_port_call_on_stack(NULL, idle_with_hook, mk_idle.t_Sp);
}

/*
 * The idle task gets another entry, so the usual one has no hook to test for.
 */
MK_COLD MK_STATUS MK_SetIdleHook(MK_IDLE_HOOK *hook, void *stack,
                                 size_t stack_bytes)
{
    if (mk_cpu.current) {
        return MK_ERR_CONTEXT;
    }
    if (!hook || !stack || stack_bytes < MK_MIN_IDLE_STACK_BYTES) {
        return MK_ERR_ARGUMENT;
    }
    idle_hook.call = hook;
    idle_hook.stack_base = mk_port_map_stack(stack, &stack_bytes);
    idle_hook.stack_bytes = stack_bytes;
    mk_stack_paint(idle_hook.stack_base, stack_bytes);
    mk_idle.t_Sp =
        mk_port_first_frame(mk_idle.t_StackBase + mk_idle.t_StackBytes / 4,
                            move_to_hook_stack, NULL);
    return MK_OK;
}

MK_COMPACT MK_STATUS MK_Init(const MK_CONFIG *config)
{
    if (!config) {
        return MK_ERR_ARGUMENT;
    }
    if (mk_cpu.current) {
        return MK_ERR_CONTEXT;
    }
    if (config->tick_us && (config->tick_us < MK_MIN_TICK_US ||
                            config->tick_us > MK_MAX_TICK_US)) {
        return MK_ERR_ARGUMENT;
    }
    return mk_board_configure(config, &mk_clock.hz, &mk_clock.ratio)
               ? MK_OK
               : MK_ERR_ARGUMENT;
}

MK_COMPACT void mk_boot(void)
{
    MK_PROBE(mk_cpu.preempt_count, MK_PREEMPT_KERNEL, boot, MK_OPTIONS,
             IRTOS_FORMAT_VERSION);
    mk_cpu.owner = &mk_unmeasured;
    mk_cpu.next = &mk_idle;

    mk_task_prepare(&mk_idle, "idle", idle, NULL, (uint32_t *)mk_idle_stack,
                    sizeof mk_idle_stack);
    mk_idle.t_Account.id = IRTOS_ID_IDLE;
    mk_task_place(&mk_idle, MK_PRIORITIES);
    mk_idle.t_Level->first = &mk_idle;

    /* This keeps the idle hook out of MK_TaskSuspend()'s fast path. */
    mk_idle.t_Prev = NULL;

    mk_task_end_init();
    mk_board_init();
    MK_Init(&(MK_CONFIG){ 0 });
    if (MK_TRACE) {
        mk_trace_boot();
    }
    mk_irq_init();
    mk_libc_notify(MK_LIBC_BOOT, &mk_idle);
}

/* Turns the host's limit on the run, if it set one, into a tick. */
static MK_COMPACT void read_request(void)
{
    const uint64_t ns_per_second = 1000000000;
    volatile struct irtos_request *request = (void *)MK_BOARD_REQUEST_ADDRESS;

    if (request->magic == IRTOS_REQUEST_MAGIC) {
        uint64_t ns = request->limit_ns;
        uint64_t counts =
            ns / ns_per_second * mk_clock.hz +
            (ns % ns_per_second * mk_clock.hz + ns_per_second - 1) /
                ns_per_second;

        mk_last_tick = (counts + MK_CountsPerTick() - 1) / MK_CountsPerTick();
        request->magic = 0;
    }
}

MK_COMPACT void MK_Start(void)
{
    if (mk_cpu.current || mk_account.stopped) {
        mk_fault(MK_CALLER(), "MK_Start() after the start");
    }
    read_request();
    mk_report_boot();
    if (MK_TRACE) {
        mk_sender_attach();
    }
    if (MK_ACCOUNTING) {
        /* The calibration's returns are no events. */
        uint8_t step = MK_TRACE ? mk_ring.steps[IRTOS_EVENT_irq_exit] : 0;

        if (MK_TRACE) {
            mk_ring.steps[IRTOS_EVENT_irq_exit] = 0;
        }
        mk_clock_start(false);
        mk_account_calibrate();
        if (MK_TRACE) {
            mk_ring.steps[IRTOS_EVENT_irq_exit] = step;
        }
    }
    MK_PROBE(mk_cpu.preempt_count, 0, clock, mk_clock.hz,
             mk_clock.ratio.period_counts, mk_account.overhead_64ths);
    mk_cpu.current = mk_cpu.next;
    *mk_cpu.libc_slot = mk_cpu.current->t_Libc;
    mk_port_start(mk_cpu.current);
}

MK_COMPACT void mk_first_slice(void)
{
    mk_clock_start(true);

    uint64_t counts = mk_account_charge_to(MK_UsageBegins());

    mk_account.start_counts = counts;
    MK_PROBE(mk_cpu.owner, &mk_cpu.current->t_Account, start, counts,
             mk_cpu.current->t_Account.id);
    if (MK_TRACE) {
        mk_ring_put(counts, MK_RECORD(task_switch, mk_cpu.owner->id));
        mk_ring_put(counts, MK_RECORD(usage_reset));
    }
}
