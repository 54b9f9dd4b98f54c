/* SPDX-License-Identifier: MIT */
/* From the user's options for a run to QEMU's. */
#include "settings.h"

#include <inttypes.h>
#include <irtos/format.h>
#include <string.h>
#include <unistd.h>

#include "crystal.h"
#include "flash.h"
#include "stimulus-names.h"

#define DEFAULT_SHIFT 3

/* After --for: for a slow start, or for a kernel that has no probes. */
#define GRACE_NS 12000000000ULL

static char *board_text, *limit_text, *stimulus_path, *time_text, *trace_source;

static uint64_t limit_ns;

char **settings_qemu_arguments;
char *settings_elf, *settings_current_task, *settings_idle_task,
    *settings_flash;

const GOptionEntry settings_options[] = {
    { "board", 0, 0, G_OPTION_ARG_FILENAME, &board_text,
      "Run on this board; irtos boards lists them", "NAME" },
    { "for", 0, 0, G_OPTION_ARG_STRING, &limit_text,
      "Stop after this much guest time, such as 2s", "TIME" },
    { "time", 0, 0, G_OPTION_ARG_STRING, &time_text,
      "Keep time in instructions or in cycles", "KIND" },
    { "elf", 0, 0, G_OPTION_ARG_FILENAME, &settings_elf,
      "Take the symbols of an image from this file", "FILE" },
    { "current-task", 0, 0, G_OPTION_ARG_STRING, &settings_current_task,
      "Follow another kernel by this pointer to its running task", "SYMBOL" },
    { "idle-task", 0, 0, G_OPTION_ARG_STRING, &settings_idle_task,
      "Count the task of this name as idle time", "NAME" },
    { "trace-from", 0, 0, G_OPTION_ARG_STRING, &trace_source,
      "For a kernel that traces: kernel (the default) or observer", "SOURCE" },
    { "stimulus", 0, 0, G_OPTION_ARG_FILENAME, &stimulus_path,
      "Play input, interrupts and writes from a file", "FILE" },
    { "flash", 0, 0, G_OPTION_ARG_FILENAME, &settings_flash,
      "Keep the flash in this file, made erased if missing", "FILE" },
    { 0 },
};

bool settings_given(void)
{
    return board_text || settings_flash || limit_text || stimulus_path ||
           time_text || trace_source || settings_elf || settings_current_task ||
           settings_idle_task || settings_qemu_arguments;
}

const struct board *settings_board(void)
{
    const struct board *named = board_text ? board_named(board_text) : NULL;

    if (named || !board_text) {
        return named;
    }

    const struct board *like = board_named_like(board_text);
    GString *names = g_string_new(NULL);

    if (like) {
        fail(EXIT_BAD_INPUT,
             "--board: there is no board '%s'; did you mean %s?", board_text,
             like->machine);
    }
    for (const struct board *const *each = boards; *each; each++) {
        g_string_append_printf(names, "%s%s", names->len ? ", " : "",
                               (*each)->machine);
    }
    fail(EXIT_BAD_INPUT, "--board: there is no board '%s'; there are %s",
         board_text, g_string_free(names, FALSE));
}

uint64_t settings_limit_ns(void)
{
    return limit_ns;
}

bool settings_trace_is_observers(void)
{
    return g_str_equal(
        input_choose("--trace-from", trace_source, "kernel", "observer"),
        "observer");
}

/* The value of the user's own -icount, or NULL. */
static const char *users_icount(void)
{
    const char *value = NULL;

    for (char **word = settings_qemu_arguments; word && *word; word++) {
        if (g_str_equal(*word, "-icount") || g_str_equal(*word, "--icount")) {
            value = word[1];
        }
    }
    return value;
}

static bool user_asks_one_cycle_each(void)
{
    const char *setting = board->processor->instruction_time;

    return setting && settings_qemu_arguments &&
           g_strv_contains((const char *const *)settings_qemu_arguments,
                           setting);
}

enum time_kind settings_default_time(const struct board *of)
{
    return of->processor->instruction_time && of->core->has_cycle_model
               ? TIME_CYCLES
               : TIME_INSTRUCTIONS;
}

enum time_kind settings_time(void)
{
    enum time_kind asked = time_kind_named(time_text);
    enum time_kind from_qemu =
        !users_icount() ? TIME_UNKNOWN
        : g_regex_match_simple("(^|(^|,)shift=)cycles(,|$)", users_icount(), 0,
                               0)
            ? TIME_CYCLES
        : g_regex_match_simple("^[^=]*(,|$)|(^|,)shift=", users_icount(), 0, 0)
            ? TIME_INSTRUCTIONS
            : TIME_UNKNOWN;

    if (time_text && !asked) {
        fail(EXIT_BAD_INPUT, "--time: '%s' is neither instructions nor cycles",
             time_text);
    }
    if (asked && from_qemu && asked != from_qemu) {
        fail(EXIT_BAD_INPUT, "--time %s and -icount %s disagree; give only one",
             time_text, users_icount());
    }
    if (from_qemu == TIME_INSTRUCTIONS && board->processor->instruction_time) {
        fail(EXIT_BAD_INPUT,
             "-icount %s: on a %s the core's clock sets the pace; give --time "
             "instructions for one cycle each",
             users_icount(), board->core->name);
    }
    if (asked == TIME_CYCLES && !board->core->has_cycle_model) {
        warn_once("--time cycles: the %s has no model of its cycles, so each "
                  "instruction takes one",
                  board->core->name);
    }
    return board->core->has_cycle_model && !user_asks_one_cycle_each()
               ? asked ?: from_qemu ?: settings_default_time(board)
               : TIME_INSTRUCTIONS;
}

unsigned settings_ns_per_instruction(void)
{
    if (!users_icount()) {
        return 1U << DEFAULT_SHIFT;
    }

    g_auto(GStrv) parts = g_regex_split_simple(
        "(?:^|(?:^|,)shift=)([0-9]|10)(?:,|$)", users_icount(), 0, 0);

    if (g_strv_length(parts) < 2) {
        fail(EXIT_BAD_INPUT, "this needs -icount with a shift from 0 to 10");
    }
    return 1U << g_ascii_strtoull(parts[1], NULL, 10);
}

static void add_icount(struct qemu *qemu)
{
    const char *icount = users_icount();
    const char *one_cycle_each = board->processor->instruction_time;

    if (settings_time() == TIME_CYCLES) {
        qemu_add_option(qemu, "-icount", "shift=cycles");
    } else if (one_cycle_each) {
        qemu_add_option(qemu, "-icount", "shift=cycles");
        qemu_add_option(qemu, "-global", "%s", one_cycle_each);
    } else if (!icount) {
        qemu_add_option(qemu, "-icount", "shift=%d", DEFAULT_SHIFT);
    }

    /* QEMU merges these. Sleeping for real would make runs differ. */
    if (!icount || (!strstr(icount, "sleep") && !strstr(icount, "auto") &&
                    !strstr(icount, "align"))) {
        qemu_add_option(qemu, "-icount", "sleep=off");
    }
}

static void add_request_word(struct qemu *qemu, size_t offset, uint64_t value)
{
    qemu_add_option(qemu, "-device",
                    "loader,addr=%zu,data=%" PRIu64 ",data-len=8",
                    board->request_address + offset, value);
}

static uint64_t parse_limit(void)
{
    g_autoptr(GError) error = NULL;
    uint64_t ns = 0;

    if (!input_parse_ns(limit_text, &ns, &error)) {
        fail(EXIT_BAD_INPUT, "--for: %s", error->message);
    }
    if (!ns) {
        fail(EXIT_BAD_INPUT, "--for: the time must be more than 0");
    }
    return ns;
}

/* Asks a kernel that reports to end the run by itself. */
static void add_request(struct qemu *qemu)
{
    add_request_word(qemu, offsetof(struct irtos_request, magic),
                     IRTOS_REQUEST_MAGIC);
    add_request_word(qemu, offsetof(struct irtos_request, limit_ns), limit_ns);
}

static void add_stimulus(struct qemu *qemu, const struct program *program,
                         uint64_t stop_ns)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = NULL;

    if (stimulus_path) {
        lines = input_read_lines(stimulus_path, STIMULUS_MAX_BYTES, &error);
        fail_on(error);
    }

    struct stimulus_names names = stimulus_names_of(program);
    struct stimulus_notes notes = { 0 };
    g_autofree char *stimulus =
        stimulus_translate(lines, &names, limit_ns, stop_ns, &notes, &error);
    g_autofree char *path = NULL;

    if (error) {
        fail(EXIT_BAD_INPUT, "%s:%s", stimulus_path, error->message);
    }
    if (stimulus_path && !notes.steps) {
        warn("%s has nothing to play", stimulus_path);
    }
    if (notes.late_steps) {
        warn("%s:%u: --for %s ends the run before this step%s", stimulus_path,
             notes.first_late_line, limit_text,
             notes.late_steps > 1 ? " and others" : "");
    }
    if (*stimulus) {
        close(qemu_share_file(qemu, stimulus, &path));
        qemu_add_option(qemu, "-M", "stimulus=%s", path);
    }
}

/* Whether the user's own -M sets the jumper that boots from the second part. */
static bool flash_is_swapped(void)
{
    g_autofree char *pattern = g_strdup_printf(
        "(^|,)%s(=(on|yes|true|y))?(,|$)", board->swap_property);

    for (char **word = settings_qemu_arguments; word && *word; word++) {
        if (g_regex_match_simple(pattern, *word, 0, 0)) {
            return true;
        }
    }
    return false;
}

void settings_apply(struct qemu *qemu, const struct program *program,
                    const struct firmware *firmware)
{
    enum kernel_reports reports = firmware->kernel->reports;
    bool may_report = board->request_address && reports != KERNEL_REPORTS_NEVER;

    /* A program without symbols may have a kernel that reports, too. */
    uint64_t grace_ns =
        may_report && (reports == KERNEL_REPORTS_ALWAYS ||
                       !symbols_functions(firmware->symbols)->len)
            ? GRACE_NS
            : 0;

    add_icount(qemu);
    crystal_fit(qemu, program->symbols);
    limit_ns = limit_text ? parse_limit() : 0;
    if (limit_ns && may_report) {
        add_request(qemu);
    }
    add_stimulus(qemu, program, limit_ns ? limit_ns + grace_ns : 0);

    /* Last, so that a mistake in another option leaves no new file. */
    if (settings_flash && !board->flash_parts) {
        fail(EXIT_BAD_INPUT,
             "--flash: the %s has no flash that can be kept in a file",
             board->machine);
    }
    if (settings_flash) {
        flash_attach(qemu, settings_flash, flash_is_swapped());
    }
}

bool settings_qemu_has(const char *pattern)
{
    for (char **word = settings_qemu_arguments; word && *word; word++) {
        if (g_regex_match_simple(pattern, *word, 0, 0)) {
            return true;
        }
    }
    return false;
}

bool settings_qemu_loads_more(void)
{
    return settings_qemu_has("^--?(kernel|bios|pflash|drive)$|"
                             "^loader,(.*,)?(file|cpu-num)=");
}
