/*
 * A probe's side of SEGGER RTT
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The guest keeps ring buffers in its RAM, and a probe polls them.  This one
 * polls on the virtual clock, so every run is the same.  Nothing in the control
 * block is trusted: only RAM is read and written, and never a device.
 *
 * Output is also shown between polls: before other output, to keep the order,
 * and when the machine stops.  The guest's read offset stays as it is then, so
 * that a debugger's stop changes nothing for the guest.
 */

#include "qemu/osdep.h"
#include "qemu/rcu.h"
#include "qemu/timer.h"
#include "exec/memory.h"
#include "hw/char/cortex_m_console.h"
#include "hw/char/cortex_m_rtt.h"
#include "hw/core/cpu.h"
#include "migration/vmstate.h"
#include "system/reset.h"
#include "system/runstate.h"
#include "system/system.h"

/* After a poll that found nothing, and after one that moved bytes. */
#define IDLE_POLL_NS (100 * SCALE_US)
#define BUSY_POLL_NS (10 * SCALE_US)

#define RTT_ID "SEGGER RTT"

/* It is followed by a digit, and chooses one of a viewer's windows. */
#define RTT_SWITCH_TERMINAL 0xff

/* The control block.  The up channels follow it, and then the down channels. */
typedef struct RttHeader {
    char id[16];
    uint32_t up_channels, down_channels;
} RttHeader;

typedef struct RttChannel {
    uint32_t name, buffer, size, write_offset, read_offset, flags;
} RttChannel;

typedef struct RttProbe {
    CPUState *cpu;
    uint32_t address;
    QEMUTimer timer;
    Notifier before_output, input, exit;
    bool is_showing;

    /* Bytes up to shown_to were shown while the read offset was shown_from. */
    uint32_t shown_from, shown_to;
    bool switches_terminal;
} RttProbe;

static RttProbe rtt;

static bool rtt_is_ram(uint32_t address, uint32_t bytes)
{
    hwaddr offset, length = bytes;
    MemoryRegion *mr;

    RCU_READ_LOCK_GUARD();
    mr = address_space_translate(rtt.cpu->as, address, &offset, &length, true,
                                 MEMTXATTRS_UNSPECIFIED);
    return length == bytes &&
           memory_access_is_direct(mr, true, MEMTXATTRS_UNSPECIFIED);
}

static bool rtt_read(uint32_t address, void *data, uint32_t bytes)
{
    return rtt_is_ram(address, bytes) &&
           address_space_read(rtt.cpu->as, address, MEMTXATTRS_UNSPECIFIED,
                              data, bytes) == MEMTX_OK;
}

/* Read channel 0, and return its address, or 0 if the guest has not set it. */
static uint32_t rtt_find_channel(bool is_up, RttChannel *channel)
{
    uint32_t address = rtt.address + sizeof(RttHeader);
    RttHeader header;

    if (!rtt_read(rtt.address, &header, sizeof(header)) ||
        memcmp(header.id, RTT_ID, sizeof(RTT_ID)) != 0 ||
        !(is_up ? header.up_channels : header.down_channels)) {
        return 0;
    }
    address += is_up ? 0 : le32_to_cpu(header.up_channels) * sizeof(*channel);
    if (!rtt_read(address, channel, sizeof(*channel))) {
        return 0;
    }
    le32_to_cpus(&channel->buffer);
    le32_to_cpus(&channel->size);
    le32_to_cpus(&channel->write_offset);
    le32_to_cpus(&channel->read_offset);
    return MAX(channel->write_offset, channel->read_offset) < channel->size &&
           rtt_is_ram(channel->buffer, channel->size) ? address : 0;
}

static void rtt_print(uint8_t *bytes, uint32_t length)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < length; i++) {
        if (rtt.switches_terminal || bytes[i] == RTT_SWITCH_TERMINAL) {
            rtt.switches_terminal = !rtt.switches_terminal;
        } else {
            bytes[kept++] = bytes[i];
        }
    }
    rtt.is_showing = true;
    cortex_m_console_write(bytes, kept);
    rtt.is_showing = false;
}

static void rtt_show(const RttChannel *up)
{
    if (rtt.shown_from != up->read_offset || rtt.shown_to >= up->size) {
        rtt.shown_from = rtt.shown_to = up->read_offset;
    }
    while (rtt.shown_to != up->write_offset) {
        uint8_t bytes[256];
        uint32_t end = rtt.shown_to < up->write_offset ? up->write_offset
                                                       : up->size;
        uint32_t length = MIN(end - rtt.shown_to, sizeof(bytes));

        if (rtt_read(up->buffer + rtt.shown_to, bytes, length)) {
            rtt_print(bytes, length);
        }
        rtt.shown_to = (rtt.shown_to + length) % up->size;
    }
}

static void rtt_peek(Notifier *notifier, void *data)
{
    RttChannel up;

    if (!rtt.is_showing && rtt_find_channel(true, &up)) {
        rtt_show(&up);
    }
}

/* Both return whether they moved any byte. */
static bool rtt_empty_up_channel(void)
{
    RttChannel up;
    uint32_t address = rtt_find_channel(true, &up);

    if (!address || up.read_offset == up.write_offset) {
        return false;
    }
    rtt_show(&up);
    rtt.shown_from = rtt.shown_to;
    stl_le_phys(rtt.cpu->as, address + offsetof(RttChannel, read_offset),
                up.write_offset);
    return true;
}

static bool rtt_fill_down_channel(void)
{
    RttChannel down;
    uint32_t address = rtt_find_channel(false, &down);
    bool has_moved = false;
    int byte;

    while (address && (down.write_offset + 1) % down.size != down.read_offset &&
           (byte = cortex_m_console_read(CONSOLE_READER_RTT)) >= 0) {
        stb_phys(rtt.cpu->as, down.buffer + down.write_offset, byte);
        down.write_offset = (down.write_offset + 1) % down.size;
        stl_le_phys(rtt.cpu->as, address + offsetof(RttChannel, write_offset),
                    down.write_offset);
        has_moved = true;
    }
    return has_moved;
}

/* Idle polls keep to fixed times, so that skipping some moves no other. */
static void rtt_poll_after(int64_t ns)
{
    ns += qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    timer_mod_anticipate_ns(&rtt.timer, QEMU_ALIGN_UP(ns, IDLE_POLL_NS));
}

static void rtt_poll(void *opaque)
{
    bool is_busy = rtt_empty_up_channel();
    int64_t quiet_ns = 0;

    is_busy |= rtt_fill_down_channel();
    if (is_busy) {
        timer_mod_ns(&rtt.timer,
                     qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + BUSY_POLL_NS);
        return;
    }

    /* In sleep the buffers stay as they are until some other timer is due. */
    if (rtt.cpu->halted && !cpu_has_work(rtt.cpu)) {
        quiet_ns = qemu_clock_deadline_ns_all(QEMU_CLOCK_VIRTUAL,
                                              QEMU_TIMER_ATTR_ALL);
    }
    rtt_poll_after(MAX(1, MIN(quiet_ns, NANOSECONDS_PER_SECOND)));
}

static void rtt_input_arrived(Notifier *notifier, void *data)
{
    rtt_poll_after(1);
}

static void rtt_run_state_changed(void *opaque, bool running, RunState state)
{
    if (!running) {
        rtt_peek(NULL, NULL);
    }
}

/* The guest's start-up code is about to clear the buffers. */
static void rtt_reset(void *opaque)
{
    rtt_empty_up_channel();
    rtt_poll_after(1);
}

/* For exit() with the machine running, as a plugin may call it. */
static void rtt_exit(Notifier *notifier, void *data)
{
    if (runstate_is_running()) {
        rtt_peek(NULL, NULL);
    }
}

static const VMStateDescription rtt_vmstate = {
    .name = "cortex-m-rtt",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_TIMER(timer, RttProbe),
        VMSTATE_UINT32(shown_from, RttProbe),
        VMSTATE_UINT32(shown_to, RttProbe),
        VMSTATE_BOOL(switches_terminal, RttProbe),
        VMSTATE_END_OF_LIST()
    }
};

void cortex_m_rtt_start(CPUState *cpu, uint32_t address)
{
    rtt.cpu = cpu;
    rtt.address = address;
    rtt.before_output.notify = rtt_peek;
    rtt.input.notify = rtt_input_arrived;
    rtt.exit.notify = rtt_exit;
    cortex_m_console_notify(CONSOLE_BEFORE_OUTPUT, &rtt.before_output);
    cortex_m_console_notify(CONSOLE_HAS_INPUT, &rtt.input);
    qemu_add_exit_notifier(&rtt.exit);
    qemu_add_vm_change_state_handler(rtt_run_state_changed, NULL);
    qemu_register_reset_nosnapshotload(rtt_reset, NULL);
    vmstate_register(NULL, 0, &rtt_vmstate, &rtt);
    timer_init_ns(&rtt.timer, QEMU_CLOCK_VIRTUAL, rtt_poll, NULL);
}
