/* SPDX-License-Identifier: MIT */
/* irtos profile */
#include <inttypes.h>

#include "command.h"
#include "observation.h"
#include "output.h"
#include "show.h"
#include "table.h"

static char *output_path;
static int top = 15;

/* A function within one context. */
struct hot_spot {
    const char *context;
    const char *function;
    uint64_t own;
    uint64_t with_calls;
};

/* The call stacks of all that goes by one name, for speedscope. */
struct lane {
    char *name;
    JsonArray *samples, *weights;
    uint64_t instructions;
    GHashTable *spots; /* by frame number */
};

struct profile {
    GHashTable *frame_of; /* from an address to its frame number + 1 */
    GPtrArray *frames;    /* names */
    GPtrArray *lanes;
    GPtrArray *spots;
};

static unsigned frame_number(struct profile *profile, const GArray *functions,
                             uint32_t address)
{
    void *key = GUINT_TO_POINTER(address);

    if (!g_hash_table_contains(profile->frame_of, key)) {
        const char *name = "(no symbol)";

        for (unsigned i = 0; i < functions->len; i++) {
            if (g_array_index(functions, struct function, i).address ==
                address) {
                name = g_array_index(functions, struct function, i).name;
            }
        }
        g_ptr_array_add(profile->frames, g_utf8_make_valid(name, -1));
        g_hash_table_insert(profile->frame_of, key,
                            GUINT_TO_POINTER(profile->frames->len));
    }
    return GPOINTER_TO_UINT(g_hash_table_lookup(profile->frame_of, key)) - 1;
}

static struct lane *lane_of(struct profile *profile,
                            const struct observed_context *context)
{
    g_autofree char *name =
        context->row            ? g_strdup(context->row->name)
        : context->is_interrupt ? g_strdup_printf("interrupt %u", context->key)
        : context->key ? g_strdup_printf("task at 0x%08x", context->key)
                       : g_strdup("main");

    for (unsigned i = 0; i < profile->lanes->len; i++) {
        if (g_str_equal(((struct lane *)profile->lanes->pdata[i])->name,
                        name)) {
            return profile->lanes->pdata[i];
        }
    }

    struct lane *lane = g_new(struct lane, 1);

    *lane = (struct lane){ g_steal_pointer(&name), json_array_new(),
                           json_array_new(), 0, g_hash_table_new(NULL, NULL) };
    g_ptr_array_add(profile->lanes, lane);
    return lane;
}

static struct hot_spot *spot_of(struct profile *profile, struct lane *lane,
                                unsigned frame)
{
    struct hot_spot *spot =
        g_hash_table_lookup(lane->spots, GUINT_TO_POINTER(frame));

    if (!spot) {
        spot = g_new0(struct hot_spot, 1);
        spot->context = lane->name;
        spot->function = profile->frames->pdata[frame];
        g_hash_table_insert(lane->spots, GUINT_TO_POINTER(frame), spot);
        g_ptr_array_add(profile->spots, spot);
    }
    return spot;
}

static void add_sample(struct profile *profile, struct lane *lane,
                       const unsigned *frames, unsigned count, uint64_t weight)
{
    JsonArray *sample = json_array_new();

    for (unsigned i = 0; i < count; i++) {
        bool recursive = false;

        for (unsigned outer = 0; outer < i; outer++) {
            recursive |= frames[outer] == frames[i];
        }
        spot_of(profile, lane, frames[i])->with_calls += recursive ? 0 : weight;
        json_array_add_int_element(sample, frames[i]);
    }
    spot_of(profile, lane, frames[count - 1])->own += weight;
    json_array_add_array_element(lane->samples, sample);
    json_array_add_int_element(lane->weights, weight);
    lane->instructions += weight;
}

static void add_context(struct profile *profile, const GArray *functions,
                        const struct observed_context *context)
{
    g_autoptr(GArray) stack = g_array_new(FALSE, TRUE, sizeof(unsigned));

    for (unsigned i = 0; i < context->calls->len; i++) {
        const struct observed_call *call =
            &g_array_index(context->calls, struct observed_call, i);
        unsigned frame = frame_number(profile, functions, call->function);

        g_array_set_size(stack, call->depth);
        g_array_append_val(stack, frame);
        if (call->instructions) {
            add_sample(profile, lane_of(profile, context),
                       (const unsigned *)stack->data, stack->len,
                       call->instructions);
        }
    }
}

static JsonObject *lane_json(const struct lane *lane)
{
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "type", "sampled");
    json_object_set_string_member(object, "name", lane->name);
    json_object_set_string_member(object, "unit", "none");
    json_object_set_int_member(object, "startValue", 0);
    json_object_set_int_member(object, "endValue", lane->instructions);
    json_object_set_array_member(object, "samples", lane->samples);
    json_object_set_array_member(object, "weights", lane->weights);
    return object;
}

static void write_speedscope(const struct profile *profile, FILE *file)
{
    g_autoptr(JsonObject) root = json_object_new();
    JsonObject *shared = json_object_new();
    JsonArray *frames = json_array_new(), *lanes = json_array_new();

    for (unsigned i = 0; i < profile->frames->len; i++) {
        JsonObject *frame = json_object_new();

        json_object_set_string_member(frame, "name", profile->frames->pdata[i]);
        json_array_add_object_element(frames, frame);
    }
    for (unsigned i = 0; i < profile->lanes->len; i++) {
        json_array_add_object_element(lanes,
                                      lane_json(profile->lanes->pdata[i]));
    }
    json_object_set_array_member(shared, "frames", frames);
    json_object_set_string_member(
        root, "$schema", "https://www.speedscope.app/file-format-schema.json");
    json_object_set_string_member(root, "exporter", "irtos " IRTOS_VERSION);
    json_object_set_object_member(root, "shared", shared);
    json_object_set_array_member(root, "profiles", lanes);

    g_autofree char *text =
        show_json_text(json_node_init_object(json_node_alloc(), root));

    fprintf(file, "%s\n", text);
}

static int by_falling_own(const void *left, const void *right)
{
    const struct hot_spot *a = *(void *const *)left, *b = *(void *const *)right;

    return (a->own < b->own) - (a->own > b->own);
}

static void print_top(GPtrArray *spots, uint64_t total)
{
    struct table *table =
        table_new("<function|<context|instructions|share|with its calls");

    g_ptr_array_sort(spots, by_falling_own);
    for (unsigned i = 0; i < MIN(spots->len, (unsigned)top); i++) {
        const struct hot_spot *spot = spots->pdata[i];

        table_add(table, "%s", spot->function);
        table_add(table, "%s", spot->context);
        table_add(table, "%" PRIu64, spot->own);
        table_add(table, "%.2f%%", 100.0 * spot->own / total);
        table_add(table, "%" PRIu64, spot->with_calls);
    }
    printf("%" PRIu64 " instructions from reset to the end.\n", total);
    table_print(table);
}

static int run(const char *path)
{
    struct guest *guest = guest_new(path);
    struct observation observation;
    struct profile profile = { g_hash_table_new(NULL, NULL), g_ptr_array_new(),
                               g_ptr_array_new(), g_ptr_array_new() };

    if (top < 1) {
        fail(EXIT_BAD_INPUT, "--top: the number must be 1 or more");
    }
    if (!symbols_functions(guest->symbols)->len) {
        fail(EXIT_BAD_INPUT, "%s has no symbols; profile it unstripped", path);
    }

    FILE *file = output_path ? output_open(output_path) : NULL;

    guest->console.file = stderr;
    guest->console.forward_input = true;
    guest->may_be_silent = !guest_is_irtos(guest);

    int status = observe(guest, true, &observation);

    for (unsigned i = 0; i < observation.contexts->len; i++) {
        add_context(
            &profile, symbols_functions(guest->symbols),
            &g_array_index(observation.contexts, struct observed_context, i));
    }
    print_top(profile.spots, observation.total_instructions);
    if (file) {
        write_speedscope(&profile, file);
        output_close(file);
    }
    return status;
}

const struct command profile_command = {
    .name = "profile",
    .operand = "ELF",
    .summary = "Count the instructions of every function, in any firmware",
    .example = "irtos profile app.elf --for 2s -o app.speedscope.json",
    .options =
        (const GOptionEntry[]){
            { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output_path,
              "Write the call stacks for speedscope", "FILE" },
            { "top", 0, 0, G_OPTION_ARG_INT, &top,
              "Print so many functions, instead of 15", "N" },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
