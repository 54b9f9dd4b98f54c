/* SPDX-License-Identifier: MIT */
/* The man page and the bash completion, from the commands' own tables. */
#include "manual.h"

static void for_each_option(const struct command *command,
                            void (*print)(const GOptionEntry *))
{
    for (const GOptionEntry *o = command->options; o->long_name; o++) {
        print(o);
    }
    for (const GOptionEntry *o = settings_options;
         command->runs_guest && o->long_name; o++) {
        print(o);
    }
}

static void print_roff_option(const GOptionEntry *option)
{
    printf(".TP\n");
    if (option->short_name) {
        printf("\\fB\\-%c\\fR, ", option->short_name);
    }
    printf("\\fB\\-\\-%s\\fR \\fI%s\\fR\n%s.\n", option->long_name,
           option->arg_description ? option->arg_description : "",
           option->description);
}

void manual_print_page(const struct command *const *commands)
{
    printf(".TH IRTOS 1 \"\" \"irtos %s\"\n.SH NAME\n"
           "irtos \\- show, prove and gate the CPU usage of firmware\n"
           ".SH SYNOPSIS\n.B irtos\n.I COMMAND\n[\\fIOPTION\\fR...]\n.br\n"
           ".B irtos \\-\\-version\n.SH COMMANDS\n",
           IRTOS_VERSION);
    for (const struct command *const *command = commands; *command; command++) {
        printf(".SS irtos %s %s%s\n%s.\n", (*command)->name,
               (*command)->operand ?: "",
               (*command)->runs_guest ? " [\\-\\- QEMU ARGS]" : "",
               (*command)->summary);
        for_each_option(*command, print_roff_option);
        printf(".PP\nExample:\n.B %s\n", (*command)->example);
    }
    printf(".SH BOARDS\n");
    for (const struct board *const *each = boards; *each; each++) {
        printf(".TP\n.B %s\n%s.\n", (*each)->machine, (*each)->core->name);
    }
    printf(".SH EXIT STATUS\n0 for success, 1 when the guest or a check fails, "
           "and 2 for bad arguments or input.\n.SH ENVIRONMENT\n.TP\n"
           ".B NO_COLOR\nTurns off the colours of irtos top.\n.SH SEE ALSO\n"
           "The manual in share/doc/irtos of the installation.\n");
}

static void print_word(const GOptionEntry *option)
{
    printf(" --%s", option->long_name);
}

void manual_print_completion(const struct command *const *commands)
{
    printf("_irtos() {\n    local word=${COMP_WORDS[COMP_CWORD]} words=\n"
           "    if ((COMP_CWORD == 1)); then\n        words='--help --version");
    for (const struct command *const *command = commands; *command; command++) {
        printf(" %s", (*command)->name);
    }

    /* Bash makes a word of the sign in --board=NAME. */
    printf("'\n    elif [[ ${COMP_WORDS[*]:0:COMP_CWORD} =~ \\ --board(\\ =)?$ "
           "]]; "
           "then\n        word=${word#=} words='");
    for (const struct board *const *each = boards; *each; each++) {
        printf(" %s", (*each)->machine);
    }
    printf("'\n    elif [[ $word == -* ]]; then\n"
           "        case ${COMP_WORDS[1]} in\n");
    for (const struct command *const *command = commands; *command; command++) {
        printf("        %s) words='--help", (*command)->name);
        for_each_option(*command, print_word);
        printf("' ;;\n");
    }
    printf("        esac\n    fi\n"
           "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
           "}\ncomplete -o default -F _irtos irtos\n");
}
