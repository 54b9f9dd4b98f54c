/* SPDX-License-Identifier: MIT */
/* From the observer's events to packets. observer/protocol.h has them. */
#include "witness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "foreign.h"
#include "probes.h"
#include "relay.h"

/* Another kernel's own tick is not known, so samples are taken at this one. */
#define FOREIGN_HZ 125000000
#define FOREIGN_TICK_COUNTS (FOREIGN_HZ / 1000)

#define MAX_LEAD_TICKS 4
#define MAX_EARLY_BYTES (16 << 20)

struct line {
    enum observer_event letter;
    uint64_t ns;
    size_t count;
    uint32_t numbers[OBSERVER_MAX_NUMBERS];
    char *text; /* or NULL */
};

struct witness {
    struct witness_settings settings;
    struct ledger ledger;
    struct relay relay;
    GString *partial; /* a line that is not whole yet */

    /*
     * Lines wait here until iRTOS's clock is known, and from the limit until it
     * stops. If it never does, the figures are those of the limit.
     */
    GString *held;
    uint64_t due_counts;
    bool overran;

    unsigned boots;
    unsigned format; /* of the kernel's ids and packets */
    bool has_clock, has_monitor, restarted;
    double counts_per_ns, origin_counts; /* at 0 on QEMU's clock */

    GArray *foreign_ids; /* by the observer's numbers */

    uint64_t masked_ns;
    enum observer_fault open_fault, end_fault;
    struct irtos_fault fault;
    GArray *fault_backtrace, *backtrace;
    uint32_t last_pc;
    uint32_t last_fault[2]; /* its kind and its address */
    uint64_t same_faults;   /* how often that has come again */
};

static void send_view(struct witness *witness)
{
    struct view *view = ledger_view(&witness->ledger);

    view_send(view, &witness->relay.report);
    view_free(view);
}

static void on_window(void *data)
{
    struct witness *witness = data;

    encoder_flush(&witness->ledger.trace);
    if (!witness->has_monitor) {
        send_view(witness);
    }
}

static void start_clock(struct witness *witness, uint32_t hz,
                        uint32_t tick_counts)
{
    struct ledger *ledger = &witness->ledger;
    uint64_t limit_counts = ceil(witness->settings.limit_ns * 1e-9 * hz);

    witness->has_clock = true;
    witness->counts_per_ns = hz * 1e-9;
    witness->relay.report.timer_hz = ledger->trace.timer_hz = hz;
    ledger->tick_counts = tick_counts;
    ledger_init(ledger);
    if (!witness->settings.is_foreign) {
        witness->due_counts =
            (limit_counts + tick_counts - 1) / tick_counts * tick_counts;
    }

    /* As the kernel's first packet does, it says that someone is there. */
    encoder_prepare(&witness->relay.report, 0, IRTOS_ID_IDLE);
    encoder_flush(&witness->relay.report);
}

static uint64_t counts_at(const struct witness *witness, uint64_t ns)
{
    return witness->ledger.started
               ? (uint64_t)MAX(witness->origin_counts +
                                   ns * witness->counts_per_ns + 1e-3,
                               0)
               : 0;
}

/*
 * A time of the kernel's own, from a moment before `ns`. The origin follows the
 * latest such, unless the two clocks have drifted apart.
 */
static uint64_t kernel_time(struct witness *witness, uint64_t ns, uint32_t low)
{
    uint64_t guess = counts_at(witness, ns);
    int32_t ahead = (int32_t)(low - (uint32_t)guess);
    uint64_t counts = witness->ledger.started ? guess + ahead : low;

    /* No clock gains or loses so much. The guest has damaged its own. */
    if (witness->ledger.started &&
        (ahead > MAX_LEAD_TICKS * (int64_t)witness->ledger.tick_counts ||
         (int64_t)counts < 0)) {
        return guess;
    }
    if (!witness->ledger.started || ahead > 0 ||
        -ahead > (int32_t)witness->ledger.tick_counts / 4) {
        witness->origin_counts = counts - ns * witness->counts_per_ns;
    }
    return counts;
}

static void take_probe(struct witness *witness, const struct line *line)
{
    struct ledger *ledger = &witness->ledger;
    unsigned probe = line->numbers[0];
    uint32_t values[OBSERVER_PROBE_FIELDS], low;

    memcpy(values, line->numbers + 1, sizeof values);
    probe_upgrade(probe, values, witness->format);
    if (probe_time(probe, values, &low)) {
        if (!ledger->started && probe != PROBE_START) {
            return;
        }
        ledger_advance(ledger, kernel_time(witness, line->ns, low));
    } else {
        ledger_advance(ledger, counts_at(witness, line->ns));
    }
    if (probe == PROBE_MONITOR) {
        witness->has_monitor = true;
    } else if (probe == PROBE_REPORT) {
        relay_expect(&witness->relay, ledger_view(ledger));
    } else {
        probe_take(ledger, probe, values, line->text);
    }
}

static void add_foreign_task(struct witness *witness, const char *name)
{
    uint32_t id = !g_ascii_strcasecmp(name, "idle") &&
                          !ledger_find(&witness->ledger, IRTOS_ID_IDLE)
                      ? IRTOS_ID_IDLE
                      : IRTOS_ID_FIRST_TASK + witness->foreign_ids->len;

    ledger_add(&witness->ledger, id, name, 0);
    g_array_append_val(witness->foreign_ids, id);
}

static void take_foreign(struct witness *witness, const struct line *line)
{
    struct ledger *ledger = &witness->ledger;
    uint32_t first = line->numbers[0];

    if (line->letter == OBSERVER_IRQ_ENTER) {
        uint16_t source = MIN(first, IRTOS_ID_SPURIOUS);

        if (!ledger_find(ledger, source)) {
            g_autofree char *name = foreign_source_name(source);

            ledger_add(ledger, source, name, 0);
        }
        LEDGER_TAKE(ledger, irq_enter, NULL, source);
    } else if (line->letter == OBSERVER_IRQ_EXIT && ledger->depth) {
        ledger_take(ledger, IRTOS_EVENT_irq_exit, NULL, NULL);
        ledger_owner(ledger)->totals.slices++;
    } else if (line->letter == OBSERVER_SWITCH &&
               first < witness->foreign_ids->len) {
        LEDGER_TAKE(ledger, task_switch, NULL,
                    g_array_index(witness->foreign_ids, uint32_t, first));
    } else if (line->letter == OBSERVER_NEW_TASK) {
        g_autofree char *name = foreign_task_name(
            witness->settings.symbols, line->numbers[1], line->text ?: "");

        add_foreign_task(witness, name);
    }
}

/* A span that begins at the vector is the kernel's entry's. */
static uint32_t masked_address(const struct witness *witness, uint32_t address)
{
    uint32_t entry;

    return address >= 0xFFFF0000U && symbols_find(witness->settings.symbols,
                                                  "MK_IntEnter", &entry, NULL)
               ? entry + 4
               : address;
}

static void take_event(struct witness *witness, const struct line *line)
{
    struct ledger *ledger = &witness->ledger;
    const uint32_t *numbers = line->numbers;
    double unit_counts = OBSERVER_MASKED_UNIT_NS * witness->counts_per_ns;
    struct ledger_row *row;

    /*
     * A heartbeat with IRQ just off may come between a reading of the kernel's
     * and its probe, and must not move the time past that.
     */
    bool may_be_early = !witness->settings.is_foreign &&
                        line->letter == OBSERVER_HEARTBEAT && numbers[1] &&
                        numbers[1] * unit_counts < ledger->tick_counts / 4.0;

    if (line->letter != OBSERVER_PROBE && !may_be_early &&
        line->letter != OBSERVER_STACK) {
        ledger_advance(ledger, counts_at(witness, line->ns));
    }
    switch (line->letter) {
    case OBSERVER_PROBE:
        take_probe(witness, line);
        break;
    case OBSERVER_CALLER:
        LEDGER_TAKE(ledger, place, NULL, numbers[0]);
        break;
    case OBSERVER_STACK:
        if ((row = ledger_find(ledger,
                               id_upgrade(numbers[0], witness->format)))) {
            row->task.stack_used_bytes = numbers[1];
        }
        break;
    case OBSERVER_MASKED:
        if (ledger->started && !witness->settings.is_foreign) {
            LEDGER_TAKE(
                ledger, irq_off, NULL,
                MAX(MIN(round(numbers[0] * unit_counts), UINT32_MAX), 1),
                masked_address(witness, numbers[1]));
        }
        break;
    case OBSERVER_HEARTBEAT:
        if (!witness->settings.is_foreign) {
            ledger_note_masked(ledger,
                               MIN(numbers[1] * unit_counts, UINT32_MAX),
                               masked_address(witness, numbers[2]));
        }
        break;
    case OBSERVER_PIN:
        LEDGER_TAKE(ledger, pin, NULL, numbers[0], numbers[1]);
        break;
    case OBSERVER_CONSOLE:
        ledger_take(ledger, IRTOS_EVENT_console, NULL, line->text ?: "");
        break;
    case OBSERVER_FAULT:
        if (numbers[0] && ledger->task && !witness->fault.address) {
            witness->fault =
                (struct irtos_fault){ ledger_owner(ledger)->totals.context,
                                      numbers[1] };
        }
        break;
    case OBSERVER_RESUME:
        witness->fault.address = 0;
        break;
    default:
        if (witness->settings.is_foreign) {
            take_foreign(witness, line);
        }
    }
}

static void keep_backtrace(GArray **backtrace, const struct line *line)
{
    g_clear_pointer(backtrace, g_array_unref);
    *backtrace =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                            line->numbers + 1, MAX(line->count, 1) - 1);
}

/* What counts even if the line is held for good. */
static void note_state(struct witness *witness, const struct line *line)
{
    if (line->letter == OBSERVER_HEARTBEAT) {
        witness->masked_ns =
            (uint64_t)line->numbers[1] * OBSERVER_MASKED_UNIT_NS;
    } else if (line->letter == OBSERVER_FAULT && !witness->fault_backtrace) {
        witness->open_fault = line->numbers[0];
        witness->same_faults = line->numbers[1] == witness->last_fault[1]
                                   ? witness->same_faults + 1
                                   : 0;
        memcpy(witness->last_fault, line->numbers, sizeof witness->last_fault);
        keep_backtrace(&witness->fault_backtrace, line);
    } else if (line->letter == OBSERVER_RESUME) {
        witness->open_fault = OBSERVER_NO_FAULT;
        g_clear_pointer(&witness->fault_backtrace, g_array_unref);
    } else if (line->letter == OBSERVER_END) {
        witness->end_fault = line->numbers[0];
        witness->last_pc = line->numbers[1];
        keep_backtrace(&witness->backtrace, line);
    }
}

static uint64_t parse_number(const char **text)
{
    uint64_t number = 0;
    const char *at = *text + (**text == ' ');

    for (; *at >= '0'; at++) {
        number = number * 16 + (*at <= '9' ? *at - '0' : *at - 'a' + 10);
    }
    *text = at;
    return number;
}

/* The text ends in a line feed. */
static void parse_line(const char *text, struct line *line)
{
    line->letter = (unsigned char)*text++;
    line->ns = parse_number(&text);
    memset(line->numbers, 0, 5 * sizeof *line->numbers);
    for (line->count = 0; *text == ' ' && line->count < OBSERVER_MAX_NUMBERS;) {
        line->numbers[line->count++] = parse_number(&text);
    }
    line->text = NULL;
    if (*text == '\t') {
        g_autofree char *escaped = g_strndup(text + 1, strcspn(text + 1, "\n"));

        line->text = g_strcompress(escaped);
    }
}

static void release_held(struct witness *witness)
{
    struct line line;

    for (const char *at = witness->held->str; *at; at = strchr(at, '\n') + 1) {
        parse_line(at, &line);
        take_event(witness, &line);
        g_free(line.text);
    }
    g_string_truncate(witness->held, 0);
}

static void take_line(struct witness *witness, const char *text, size_t bytes)
{
    struct line line;

    parse_line(text, &line);
    note_state(witness, &line);

    unsigned probe = line.letter == OBSERVER_PROBE ? line.numbers[0] : 0;

    if (probe == PROBE_BOOT && !witness->boots++) {
        witness->format = line.numbers[2] ?: FORMAT_OF_FIRST_PROBES;
        witness->relay.keeps_kernel_trace =
            line.numbers[1] & IRTOS_OPTION_TRACE &&
            !witness->settings.prefers_own_trace;
    } else if (witness->boots != !witness->settings.is_foreign) {
        /* Only the first run is followed. */
    } else if (probe == PROBE_CLOCK && !witness->has_clock &&
               line.numbers[1] >= 10 && line.numbers[2]) {
        start_clock(witness, line.numbers[1], line.numbers[2]);
        witness->ledger.overhead_64ths = line.numbers[3];
        release_held(witness);
    } else if (probe == IRTOS_EVENT_usage_stop && witness->has_clock) {
        witness->due_counts = 0;
        witness->overran = false;
        release_held(witness);
        take_event(witness, &line);
    } else if (!witness->has_clock) {
        if (witness->held->len < MAX_EARLY_BYTES ||
            probe == IRTOS_EVENT_context_name) {
            g_string_append_len(witness->held, text, bytes);
        }
    } else if (witness->due_counts &&
               counts_at(witness, line.ns) > witness->due_counts) {
        witness->overran = true;
        g_string_append_len(witness->held, text, bytes);
    } else {
        take_event(witness, &line);
    }
    g_free(line.text);
}

struct witness *witness_new(const struct witness_settings *settings)
{
    struct witness *witness = g_new(struct witness, 1);

    *witness = (struct witness){
        .settings = *settings,
        .format = IRTOS_FORMAT_VERSION,
        .ledger = {
            .trace = { .decoder = decoder_new(relay_take_observers, &witness->relay),
                       .stream = IRTOS_STREAM_TRACE },
            .options = IRTOS_OPTION_OBSERVED | IRTOS_OPTION_TRACE |
                       (settings->is_foreign ? 0 : IRTOS_OPTION_STATS),
            .on_window = on_window,
            .data = witness,
        },
        .relay.report = { .decoder = settings->decoder, .stream = IRTOS_STREAM_REPORT },
        .partial = g_string_new(NULL),
        .held = g_string_new(NULL),
        .foreign_ids = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
    };
    return witness;
}

static void start_foreign(struct witness *witness)
{
    start_clock(witness, FOREIGN_HZ, FOREIGN_TICK_COUNTS);
    add_foreign_task(witness, "start-up");
    LEDGER_TAKE(&witness->ledger, task_switch, NULL, IRTOS_ID_FIRST_TASK);
    ledger_take(&witness->ledger, IRTOS_EVENT_usage_reset, NULL, NULL);
}

void witness_feed(struct witness *witness, const char *bytes, size_t length)
{
    GString *text = g_string_append_len(witness->partial, bytes, length);
    const char *line = text->str;

    if (witness->settings.is_foreign && !witness->has_clock) {
        start_foreign(witness);
    }
    for (const char *end; (end = strchr(line, '\n')); line = end + 1) {
        take_line(witness, line, end + 1 - line);
    }
    g_string_erase(text, 0, line - text->str);
}

unsigned witness_old_format(const struct witness *witness)
{
    return witness->format < IRTOS_FORMAT_VERSION ? witness->format : 0;
}

void witness_take_packet(struct witness *witness, const struct packet *packet)
{
    witness->format = packet->version;
    if (packet->new_run && !witness->restarted && witness->has_clock) {
        encoder_flush(&witness->ledger.trace);
    }
    witness->restarted |= packet->new_run;
    if (witness->boots && !witness->restarted) {
        relay_take_kernels(&witness->relay, packet);
    } else {
        decoder_feed(witness->settings.decoder, packet->header,
                     packet_bytes(packet->header));
    }
}

/* A handler has returned to the instruction that faults, again and again. */
static bool retries(const struct witness *witness)
{
    return witness->same_faults > 1 &&
           witness->last_pc == witness->last_fault[1];
}

void witness_look(struct witness *witness, struct last_sight *sight)
{
    static const char *const fault_names[] = {
        [OBSERVER_UNDEFINED_INSTRUCTION] = "undefined instruction",
        [OBSERVER_PREFETCH_ABORT] = "prefetch abort",
        [OBSERVER_DATA_ABORT] = "data abort",
    };
    struct ledger *ledger = &witness->ledger;
    GArray *backtrace = witness->open_fault || witness->relay.exited
                            ? witness->fault_backtrace
                            : witness->backtrace;

    *sight = (struct last_sight){
        .backtrace =
            backtrace && backtrace->len ? g_array_ref(backtrace) : NULL,
        .masked_seconds = witness->masked_ns * 1e-9,
    };
    sight->abort = fault_names[retries(witness) ? witness->last_fault[0]
                               : witness->open_fault ?: witness->end_fault];
    if (!ledger->started || witness->restarted) {
        return;
    }
    if (witness->overran) {
        /*
         * It may have been asleep, or in aborts, with no heartbeat to tell the
         * time.
         */
        uint64_t since = ledger->now;

        ledger_advance(ledger, witness->due_counts);
        if (ledger->masked_start + ledger->masked.masked_counts + 1 >= since &&
            witness->masked_ns) {
            ledger_note_masked(
                ledger, MIN(ledger->now - ledger->masked_start, UINT32_MAX),
                ledger->masked.masked_address);
        }
    }

    const struct ledger_row *handler =
        ledger_busiest_handler(ledger, &sight->handler_share);

    sight->context = g_utf8_make_valid(ledger_owner(ledger)->name, -1);
    if (handler) {
        sight->handler = g_utf8_make_valid(handler->name, -1);
        sight->handler_returns =
            handler->interrupt.longest_run_counts < ledger->trace.timer_hz / 20;
    }
}

static void report(struct witness *witness, enum irtos_event_id id,
                   const void *fields, const char *text)
{
    encoder_prepare(&witness->relay.report, witness->ledger.now, IRTOS_ID_IDLE);
    encoder_add(&witness->relay.report, id, fields, text);
    encoder_flush(&witness->relay.report);
}

void witness_finish(struct witness *witness, const char *abort,
                    const struct irtos_exit *ending)
{
    struct ledger *ledger = &witness->ledger;

    if (ledger->started && !witness->restarted && !witness->relay.exited) {
        ledger_take(ledger, IRTOS_EVENT_usage_stop, NULL, NULL);
        relay_send_tail(&witness->relay);
        send_view(witness);
        if (abort && witness->fault.address) {
            report(witness, IRTOS_EVENT_fault, &witness->fault, abort);
        }
        if (ending) {
            report(witness, IRTOS_EVENT_exit, ending, NULL);
        }
    }
    relay_clear(&witness->relay);
    ledger_clear(ledger);
    g_free(ledger->trace.decoder);
    g_string_free(witness->partial, TRUE);
    g_string_free(witness->held, TRUE);
    g_array_unref(witness->foreign_ids);
    g_clear_pointer(&witness->fault_backtrace, g_array_unref);
    g_clear_pointer(&witness->backtrace, g_array_unref);
    g_free(witness);
}
