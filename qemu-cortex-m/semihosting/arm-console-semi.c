/*
 * Arm semihosting that can only print, read the console and exit
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * For AArch32 this takes the place of arm-compat-semi.c, so that firmware which
 * nobody has checked can be run.  No call reaches a file, a command, the
 * environment or the clock of the host, or is passed on to GDB.  The only files
 * are ":tt" and ":semihosting-features", the command line is empty, and time is
 * the guest's.
 *
 * The calls are those of "Semihosting for AArch32 and AArch64".
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "qemu/units.h"
#include "cpu.h"
#include "exec/cpu-common.h"
#include "hw/boards.h"
#include "hw/char/cortex_m_console.h"
#include "migration/vmstate.h"
#include "semihosting/arm-console-semi.h"
#include "semihosting/console.h"
#include "semihosting/semihost.h"
#include "system/cpus.h"
#include "system/observer-hook.h"
#include "system/runstate.h"

enum {
    SEMI_OPEN = 0x01,
    SEMI_CLOSE = 0x02,
    SEMI_WRITEC = 0x03,
    SEMI_WRITE0 = 0x04,
    SEMI_WRITE = 0x05,
    SEMI_READ = 0x06,
    SEMI_READC = 0x07,
    SEMI_ISERROR = 0x08,
    SEMI_ISTTY = 0x09,
    SEMI_SEEK = 0x0a,
    SEMI_FLEN = 0x0c,
    SEMI_TMPNAM = 0x0d,
    SEMI_REMOVE = 0x0e,
    SEMI_RENAME = 0x0f,
    SEMI_CLOCK = 0x10,
    SEMI_TIME = 0x11,
    SEMI_SYSTEM = 0x12,
    SEMI_ERRNO = 0x13,
    SEMI_GET_CMDLINE = 0x15,
    SEMI_HEAPINFO = 0x16,
    SEMI_EXIT = 0x18,
    SEMI_EXIT_EXTENDED = 0x20,
    SEMI_ELAPSED = 0x30,
    SEMI_TICKFREQ = 0x31,
};

#define STOPPED_APPLICATION_EXIT 0x20026

/* The modes of SEMI_OPEN come in fours: read, write and append. */
#define MODES_OF_A_KIND 4
enum { HANDLE_STDIN = 1, HANDLE_STDOUT, HANDLE_STDERR, HANDLE_FEATURES };

/* The same in newlib, picolibc and Linux. */
enum { GUEST_EBADF = 9, GUEST_EACCES = 13, GUEST_EFAULT = 14 };

/* Of one call, so that a wild length does not hold up the emulator. */
#define MAX_BYTES (1 * MiB)

/* SEMI_EXIT_EXTENDED, and separate handles for stdout and stderr. */
static const uint8_t features[] = { 'S', 'H', 'F', 'B', 3 };

typedef struct ConsoleSemihosting {
    bool has_probe;
    Notifier input;

    uint32_t error;
    uint32_t features_read;
    bool waits_for_input;
} ConsoleSemihosting;

static ConsoleSemihosting semi;

static uint32_t semi_fail(uint32_t error)
{
    semi.error = error;
    return -1;
}

static uint32_t semi_refuse(void)
{
    warn_report_once("semihosting: refused the guest a file or a command of "
                     "the host");
    return semi_fail(GUEST_EACCES);
}

/* Both return false if the guest has no such memory. */
static bool semi_get(CPUState *cs, uint32_t address, void *data, size_t bytes)
{
    return !cpu_memory_rw_debug(cs, address, data, bytes, false);
}

static bool semi_put(CPUState *cs, uint32_t address, const void *data,
                     size_t bytes)
{
    return !cpu_memory_rw_debug(cs, address, (void *)data, bytes, true);
}

static uint32_t semi_put_words(CPUState *cs, uint32_t address,
                               const uint32_t *words, int count)
{
    for (int i = 0; i < count; i++) {
        uint32_t word = cpu_to_le32(words[i]);

        if (!semi_put(cs, address + 4 * i, &word, 4)) {
            return semi_fail(GUEST_EFAULT);
        }
    }
    return 0;
}

/* The console */

/* Return how many bytes were printed. */
static uint32_t semi_print(CPUState *cs, uint32_t address, uint32_t length,
                           bool ends_at_nul)
{
    g_autoptr(GByteArray) text = g_byte_array_new();
    uint8_t byte;

    while (text->len < MIN(length, MAX_BYTES) &&
           semi_get(cs, address + text->len, &byte, 1) &&
           (byte || !ends_at_nul)) {
        g_byte_array_append(text, &byte, 1);
    }
    if (semi.has_probe) {
        cortex_m_console_write(text->data, text->len);
    } else if (text->len) {
        qemu_semihosting_console_write(text->data, text->len);
    }
    return text->len;
}

static void semi_input_arrived(Notifier *notifier, void *data)
{
    if (semi.waits_for_input) {
        semi.waits_for_input = false;
        first_cpu->halted = 0;
        qemu_cpu_kick(first_cpu);
    }
}

/*
 * Return the next byte, or -1.  If there is none and @waits, the CPU sleeps,
 * still takes interrupts, and makes the call again when it wakes.
 */
static int semi_next_byte(CPUState *cs, bool waits)
{
    uint8_t byte;
    int next;

    if (!semi.has_probe) {
        if (!waits && !qemu_semihosting_console_ready()) {
            return -1;
        }
        qemu_semihosting_console_read(cs, &byte, 1);
        return byte;
    }
    next = cortex_m_console_read(CONSOLE_READER_SEMIHOSTING);
    semi.waits_for_input = next < 0 && waits;
    if (semi.waits_for_input) {
        cs->halted = 1;
        cs->exception_index = EXCP_HLT;
        cpu_loop_exit(cs);
    }
    return next;
}

/* Files */

static bool semi_is_console(uint32_t handle)
{
    return handle >= HANDLE_STDIN && handle <= HANDLE_STDERR;
}

static bool semi_name_is(CPUState *cs, uint32_t address, const char *name)
{
    char given[32];

    return semi_get(cs, address, given, strlen(name) + 1) &&
           !memcmp(given, name, strlen(name) + 1);
}

static uint32_t semi_open(CPUState *cs, uint32_t name, uint32_t mode)
{
    uint32_t handle = HANDLE_STDIN + mode / MODES_OF_A_KIND;

    if (semi_name_is(cs, name, ":tt") && semi_is_console(handle)) {
        return handle;
    }
    if (semi_name_is(cs, name, ":semihosting-features") && mode <= 1) {
        semi.features_read = 0;
        return HANDLE_FEATURES;
    }
    return semi_refuse();
}

/* Return how many bytes were read.  The console gives a line at most. */
static uint32_t semi_read(CPUState *cs, uint32_t handle, uint32_t address,
                          uint32_t length)
{
    uint32_t done = 0;
    int byte = 0;

    for (; done < length && byte != '\n'; done++) {
        if (handle == HANDLE_STDIN) {
            byte = semi_next_byte(cs, !done);
        } else if (handle == HANDLE_FEATURES &&
                   semi.features_read < sizeof(features)) {
            byte = features[semi.features_read++];
        } else {
            break;
        }
        if (byte < 0 || !semi_put(cs, address + done, &(uint8_t) { byte }, 1)) {
            break;
        }
    }
    return done;
}

static uint32_t semi_use_handle(CPUState *cs, uint32_t call,
                                const uint32_t *arg)
{
    bool is_console = semi_is_console(arg[0]);

    if (!is_console && arg[0] != HANDLE_FEATURES) {
        semi_fail(GUEST_EBADF);
        return call == SEMI_WRITE || call == SEMI_READ ? arg[2] : -1;
    }
    switch (call) {
    case SEMI_WRITE:
        return arg[2] - semi_print(cs, arg[1], is_console ? arg[2] : 0, false);
    case SEMI_READ:
        return arg[2] - semi_read(cs, arg[0], arg[1], arg[2]);
    case SEMI_ISTTY:
        return is_console;
    case SEMI_FLEN:
        return is_console ? 0 : sizeof(features);
    case SEMI_SEEK:
        semi.features_read = is_console ? semi.features_read : arg[1];
        return 0;
    default:
        return 0;
    }
}

/* The program */

/*
 * A Cortex-M has its stack from the vector table, and keeps it.  The zeros for
 * the heap tell a C library to go by the linker's symbols.
 */
static uint32_t semi_heap_info(CPUState *cs, uint32_t address)
{
    CPUARMState *env = cpu_env(cs);
    MemoryRegion *ram = current_machine->ram;
    uint32_t stack = arm_feature(env, ARM_FEATURE_M) || !ram ?
                     env->regs[13] : ram->addr + memory_region_size(ram);

    return semi_put_words(cs, address, (uint32_t[]) { 0, 0, stack & ~7, 0 }, 4);
}

static uint32_t semi_exit(uint32_t reason, int32_t code)
{
    int32_t status = reason == STOPPED_APPLICATION_EXIT ? code : 1;

    observer_guest_exited(status);
    qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_HOST_QMP_QUIT,
                                           status);
    /* The main loop acts on that later; no instruction may run first. */
    cpu_stop_current();
    return 0;
}

static int semi_argument_words(uint32_t call)
{
    switch (call) {
    case SEMI_WRITE:
    case SEMI_READ:
        return 3;
    case SEMI_OPEN:
    case SEMI_SEEK:
    case SEMI_GET_CMDLINE:
    case SEMI_EXIT_EXTENDED:
        return 2;
    case SEMI_CLOSE:
    case SEMI_ISERROR:
    case SEMI_ISTTY:
    case SEMI_FLEN:
    case SEMI_HEAPINFO:
        return 1;
    default:
        return 0;
    }
}

static uint32_t semi_call(CPUState *cs, uint32_t call, uint32_t parameter)
{
    uint64_t ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint32_t arg[3] = { 0 };

    for (int i = 0; i < semi_argument_words(call); i++) {
        if (!semi_get(cs, parameter + 4 * i, &arg[i], 4)) {
            return semi_fail(GUEST_EFAULT);
        }
        le32_to_cpus(&arg[i]);
    }

    switch (call) {
    case SEMI_OPEN:
        return semi_open(cs, arg[0], arg[1]);
    case SEMI_CLOSE:
    case SEMI_WRITE:
    case SEMI_READ:
    case SEMI_ISTTY:
    case SEMI_SEEK:
    case SEMI_FLEN:
        return semi_use_handle(cs, call, arg);
    case SEMI_WRITEC:
        return semi_print(cs, parameter, 1, false);
    case SEMI_WRITE0:
        return semi_print(cs, parameter, UINT32_MAX, true);
    case SEMI_READC:
        return semi_next_byte(cs, true);
    case SEMI_TMPNAM:
    case SEMI_REMOVE:
    case SEMI_RENAME:
    case SEMI_SYSTEM:
        return semi_refuse();
    case SEMI_ISERROR:
        return (int32_t)arg[0] < 0;
    case SEMI_ERRNO:
        return semi.error;
    case SEMI_CLOCK:
        return ns / (10 * SCALE_MS);
    case SEMI_TIME:
        return ns / NANOSECONDS_PER_SECOND;
    case SEMI_ELAPSED:
        return semi_put_words(cs, parameter, (uint32_t[]) { ns, ns >> 32 }, 2);
    case SEMI_TICKFREQ:
        return NANOSECONDS_PER_SECOND;
    case SEMI_GET_CMDLINE:
        if (!arg[1] || !semi_put(cs, arg[0], "", 1)) {
            return semi_fail(GUEST_EFAULT);
        }
        return semi_put_words(cs, parameter + 4, (uint32_t[]) { 0 }, 1);
    case SEMI_HEAPINFO:
        return semi_heap_info(cs, arg[0]);
    case SEMI_EXIT:
        return semi_exit(parameter, 0);
    case SEMI_EXIT_EXTENDED:
        return semi_exit(arg[0], arg[1]);
    default:
        qemu_log_mask(LOG_UNIMP, "semihosting: call 0x%" PRIx32 "\n", call);
        return -1;
    }
}

void arm_console_semihosting(CPUState *cs)
{
    CPUARMState *env = cpu_env(cs);

    env->regs[0] = semi_call(cs, env->regs[0], env->regs[1]);
}

static const VMStateDescription semi_vmstate = {
    .name = "arm-console-semihosting",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(error, ConsoleSemihosting),
        VMSTATE_UINT32(features_read, ConsoleSemihosting),
        VMSTATE_BOOL(waits_for_input, ConsoleSemihosting),
        VMSTATE_END_OF_LIST()
    }
};

void semihosting_attach_probe(void)
{
    qemu_semihosting_config_options("enable=on,userspace=on");
    semi.has_probe = true;
    semi.input.notify = semi_input_arrived;
    cortex_m_console_notify(CONSOLE_HAS_INPUT, &semi.input);
    vmstate_register(NULL, 0, &semi_vmstate, &semi);
}
