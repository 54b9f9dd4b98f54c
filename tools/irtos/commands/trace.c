/* SPDX-License-Identifier: MIT */
/* irtos trace */
#include "commands.h"

static char *output_path;

static int run(const char *path)
{
    if (!output_path) {
        fail(EXIT_BAD_INPUT, "trace needs -o FILE");
    }
    perfetto_write(path, output_path);
    return EXIT_OK;
}

const struct command trace_command = {
    .name = "trace",
    .operand = "RECORDING",
    .summary = "Turn a recording into a trace for Perfetto",
    .example = "irtos trace run1 -o run1.json",
    .options =
        (const GOptionEntry[]){
            { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output_path,
              "The file to write", "FILE" },
            { 0 },
        },
    .run = run,
};
