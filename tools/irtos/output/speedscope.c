/* SPDX-License-Identifier: MIT */
/* A profile in the file format of speedscope. */
#include "output.h"

static JsonObject *lane_json(const struct lane *lane)
{
    JsonObject *object = json_object_new();
    JsonArray *samples = json_array_new(), *weights = json_array_new();

    for (unsigned i = 0; i < lane->samples->len; i++) {
        const struct sample *sample =
            &g_array_index(lane->samples, struct sample, i);
        JsonArray *frames = json_array_new();

        for (unsigned depth = 0; depth < sample->frames->len; depth++) {
            json_array_add_int_element(
                frames, g_array_index(sample->frames, unsigned, depth));
        }
        json_array_add_array_element(samples, frames);
        json_array_add_int_element(weights, sample->weight);
    }
    json_object_set_string_member(object, "type", "sampled");
    json_object_set_string_member(object, "name", lane->name);
    json_object_set_string_member(object, "unit", "none");
    json_object_set_int_member(object, "startValue", 0);
    json_object_set_int_member(object, "endValue", lane->time);
    json_object_set_array_member(object, "samples", samples);
    json_object_set_array_member(object, "weights", weights);
    return object;
}

void speedscope_write(FILE *file, const struct profile *profile)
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
