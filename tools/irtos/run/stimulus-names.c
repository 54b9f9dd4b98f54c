/* SPDX-License-Identifier: MIT */
/* What the names in a stimulus file mean in a program. */
#include "stimulus-names.h"

#include <string.h>

static const char *symbols_hint(const struct program *program)
{
    return symbols_functions(program->symbols)->len
               ? ""
               : ", and no symbols at all; give the ELF file that the linker "
                 "wrote with --elf";
}

static bool may_raise(unsigned source)
{
    return source < board->first_irq ? board->raised_exceptions >> source & 1
                                     : source - board->first_irq < board->irqs;
}

static uint32_t handler_of(const struct program *program, unsigned source)
{
    uint32_t address = program->table.address + source * sizeof(uint32_t),
             word = 0;
    const struct segment *table =
        segments_find(program->contents.segments, address);

    if (table && address - table->address + sizeof word <= table->bytes) {
        memcpy(&word, table->data + (address - table->address), sizeof word);
    }
    return code_address(word);
}

static bool find_handler(const struct program *program, const char *name,
                         unsigned *source, GError **error)
{
    unsigned count = 0;
    uint32_t address;

    if (!symbols_find(program->symbols, name, &address, NULL)) {
        return input_error(error, "the program has no handler '%s'%s", name,
                           symbols_hint(program));
    }
    for (unsigned i = 0; i < board->first_irq + board->irqs; i++) {
        if (may_raise(i) && handler_of(program, i) == code_address(address)) {
            *source = i;
            count++;
        }
    }
    if (count > 1) {
        return input_error(error,
                           "%s is the handler of %u interrupts, perhaps as the "
                           "default one; give a number",
                           name, count);
    }
    return count || input_error(error,
                                "%s is in no vector of an interrupt that the "
                                "%s has; give the interrupt's number",
                                name, board->machine);
}

static bool find_source(const void *data, const char *name, unsigned *source,
                        GError **error)
{
    const struct program *program = data;

    for (*source = 0; *source < board->first_irq + board->irqs; ++*source) {
        g_autofree char *own = board_source_name(*source);

        if (may_raise(*source) && !g_ascii_strcasecmp(own, name)) {
            return true;
        }
    }

    int64_t irq;

    /* CMSIS has a constant for each, such as TIM2_IRQn. */
    if (g_str_has_suffix(name, "_IRQn") &&
        types_find_enumerator(program->symbols, name, &irq)) {
        *source = board->first_irq + (unsigned)irq;
        return may_raise(*source) ||
               input_error(error, "the %s cannot raise %s", board->machine,
                           name);
    }
    if (board->processor->vectors_property) {
        return find_handler(program, name, source, error);
    }

    g_autofree char *example = board_source_name(board->sources->first);

    return input_error(error,
                       "the %s has no source '%s'; give a number, or a name "
                       "such as %s",
                       board->machine, name, example);
}

static bool find_variable(const void *data, const char *path,
                          struct field *field, GError **error)
{
    const struct program *program = data;
    g_autofree char *root = g_strndup(path, strcspn(path, ".["));
    const GArray *functions = symbols_functions(program->symbols);
    uint32_t address;

    if (!symbols_find(program->symbols, root, &address, NULL)) {
        return types_explain(program->symbols, path, error);
    }

    const struct function *code = sorted_at(functions, code_address(address));

    if (code && code->bytes) {
        return input_error(error, "%s is a function, not a variable", root);
    }
    return types_find_variable(program->symbols, path, field) ||
           types_explain(program->symbols, path, error);
}

static bool find_enumerator(const void *data, const char *name, int64_t *value)
{
    const struct program *program = data;

    return types_find_enumerator(program->symbols, name, value);
}

struct stimulus_names stimulus_names_of(const struct program *program)
{
    return (struct stimulus_names){ find_source, find_variable, find_enumerator,
                                    program };
}
