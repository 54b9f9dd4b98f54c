/* SPDX-License-Identifier: MIT */
/*
 * What the workloads call. Objects go by number, and each call returns 0 on
 * success. These are in a file of their own, so none is inlined.
 */
#ifndef WRAPPERS_H
#define WRAPPERS_H

#include <irtos/interrupt.h>
#include <s3c2800/regs.h>
#include <stdint.h>

#define BENCH_TASKS 5
#define BENCH_MESSAGE_WORDS 4
#define BENCH_BLOCK_BYTES 128

/* The task starts suspended, and gets its number as its argument. */
int bench_task_create(int id, unsigned priority, void (*entry)(void *));
int bench_task_resume(int id);
int bench_task_suspend(int id);
void bench_task_yield(void);

int bench_queue_create(int id);
int bench_queue_send(int id, const uint32_t *message);
int bench_queue_receive(int id, uint32_t *message);

/* The count starts at 1. */
int bench_semaphore_create(int id);
int bench_semaphore_get(int id);
int bench_semaphore_put(int id);

int bench_pool_create(int id);
int bench_pool_alloc(int id, void **block);
int bench_pool_free(int id, void *block);

int bench_interrupt_attach(void (*handler)(void *));

#define BENCH_PIN S3C2800_REG(S3C2800_GPIO, S3C2800_PDAT(S3C2800_PORT_F))

static inline int bench_attach_pin(MK_IRQ *irq, void (*handler)(void *))
{
    MK_STATUS status =
        MK_IrqAttach(irq, "raised", S3C2800_INT_EXT(0), 0, 0, handler, NULL);

    BENCH_PIN = 1;
    S3C2800_REG(S3C2800_GPIO, S3C2800_PCON(S3C2800_PORT_F)) =
        S3C2800_PCON_OUTPUT(0);
    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) =
        S3C2800_EXTINTR_VALUE(0, S3C2800_TRIGGER_RISING);
    MK_IrqEnable(irq);
    return status;
}

/* External interrupt 0 sees the edge, though its pin is an output. */
static inline void bench_interrupt_raise(void)
{
    BENCH_PIN = 0;
    BENCH_PIN = 1;
}

#endif
