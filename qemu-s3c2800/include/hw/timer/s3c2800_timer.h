/*
 * Samsung S3C2800 16-bit timer
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_TIMER_S3C2800_TIMER_H
#define HW_TIMER_S3C2800_TIMER_H

#include "hw/clock.h"
#include "hw/sysbus.h"
#include "qemu/notify.h"
#include "qemu/timer.h"
#include "qom/object.h"

#define TYPE_S3C2800_TIMER "s3c2800-timer"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800TimerState, S3C2800_TIMER)

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 *  + sysbus IRQ 0: pulsed at each reload
 *  + named GPIO input "ack": pulsed when the guest clears that request
 *  + Clock input "pclk"
 *  + @sync: for s3c2800_intc_add_sync_notifier()
 *  + Property "stray-read": reproduce the chip's stray reading of 0xffff
 */
struct S3c2800TimerState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq irq;
    Clock *pclk;
    QEMUTimer event_timer;
    Notifier sync;
    bool stray_read;

    uint32_t tmcon;
    uint32_t tmdata;
    uint32_t loaded;            /* TMDATA as it was at the last load */
    int64_t epoch_ns;           /* when cycle 0 of PCLK began */
    uint64_t reload_cycle;      /* the cycle that starts with the next reload */
    uint8_t unacked_events;     /* saturates at 2 */
    bool stray_due;

    /* Derived from the above and from PCLK. */
    uint64_t cycle_num;         /* a cycle lasts cycle_num / cycle_den ns */
    uint64_t cycle_den;
    int64_t reload_ns;          /* INT64_MAX while the count is frozen */
};

#endif
