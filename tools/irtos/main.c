/* SPDX-License-Identifier: MIT */
/* The irtos command: choosing a command and reading its options. */
#include <errno.h>
#include <irtos/format.h>
#include <locale.h>
#include <signal.h>

#include "manual.h"

static const struct command *const commands[] = { &run_command,
                                                  &verify_command,
                                                  &top_command,
                                                  &report_command,
                                                  &trace_command,
                                                  &check_command,
                                                  &profile_command,
                                                  &debug_command,
                                                  &boards_command,
                                                  &new_command,
                                                  NULL };

static void print_help(FILE *to)
{
    fputs("Usage: irtos COMMAND [OPTION...]\n\n"
          "Runs firmware on an emulated Cortex-M or S3C2800, and shows where "
          "its CPU time\ngoes.\n\n",
          to);
    for (const struct command *const *command = commands; *command; command++) {
        fprintf(to, "  %-8s %s\n", (*command)->name, (*command)->summary);
    }
    fputs("\nSee also irtos COMMAND --help, and irtos --version.\n\nExample:\n"
          "  irtos run app.elf --for 2s\n",
          to);
}

static void print_version(void)
{
    g_autofree char *qemu = qemu_version();

    printf("irtos %s\nQEMU %s\nrecording format %d\n", IRTOS_VERSION, qemu,
           IRTOS_FORMAT_VERSION);
}

static int run(const struct command *command, int argc, char **argv)
{
    g_autofree char *name = g_strconcat("irtos ", command->name, NULL);
    g_autofree char *operands =
        g_strconcat(command->operand ?: "",
                    command->runs_guest ? " [-- QEMU ARGS]" : "", NULL);
    g_autofree char *example =
        g_strdup_printf("Example:\n  %s\n", command->example);
    g_autoptr(GOptionContext) context = g_option_context_new(operands);
    g_autoptr(GError) error = NULL;

    g_set_prgname(name);
    g_option_context_set_summary(context, command->summary);
    g_option_context_set_description(context, example);
    g_option_context_add_main_entries(context, command->options, NULL);
    if (command->runs_guest) {
        g_option_context_add_main_entries(context, settings_options, NULL);
        for (int i = 1; i < argc; i++) {
            if (g_str_equal(argv[i], "--")) {
                settings_qemu_arguments = g_strdupv(argv + i + 1);
                argc = i;
            }
        }
    }
    if (!g_option_context_parse(context, &argc, &argv, &error)) {
        /* Options after the wrong one still act: --junit marks its file. */
        g_option_context_set_ignore_unknown_options(context, TRUE);
        g_option_context_parse(context, &argc, &argv, NULL);
        fail(EXIT_BAD_INPUT, "%s; see %s --help", error->message, name);
    }
    if (argc != (command->operand ? 2 : 1)) {
        fail(EXIT_BAD_INPUT, "%s takes %s %s; see %s --help", command->name,
             command->operand ? "one" : "no", command->operand ?: "operand",
             name);
    }
    return command->run(argv[1]);
}

static int dispatch(int argc, char **argv)
{
    const char *word = argc > 1 ? argv[1] : NULL;

    if (!word) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (g_str_equal(word, "help") && argc == 3) {
        word = argv[1] = argv[2];
        argv[2] = (char *)"--help";
    }
    for (const struct command *const *command = commands; *command; command++) {
        if (g_str_equal(word, (*command)->name)) {
            return run(*command, argc - 1, argv + 1);
        }
    }
    if (g_str_equal(word, "--help") || g_str_equal(word, "-h") ||
        g_str_equal(word, "help")) {
        print_help(stdout);
    } else if (g_str_equal(word, "--version")) {
        print_version();
    } else if (g_str_equal(word, "--man-page")) {
        manual_print_page(commands);
    } else if (g_str_equal(word, "--bash-completion")) {
        manual_print_completion(commands);
    } else {
        fail(EXIT_BAD_INPUT, "there is no command '%s'; see irtos --help",
             word);
    }
    return EXIT_OK;
}

int main(int argc, char **argv)
{
    /* Numbers keep their points whatever the locale. */
    setlocale(LC_CTYPE, "C.UTF-8");

    /* A limit on the size of files is then reported like a full disk. */
    signal(SIGXFSZ, SIG_IGN);

    int status = dispatch(argc, argv);

    progress_clear();
    if (fflush(stdout) || ferror(stdout)) {
        fail(EXIT_BAD_INPUT, "cannot write the output: %s", g_strerror(errno));
    }
    return status;
}
