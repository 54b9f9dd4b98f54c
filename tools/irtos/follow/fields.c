/* SPDX-License-Identifier: MIT */
/* The follower's copy of a kernel's fields. */
#include "state.h"

uint32_t follower_read(const struct follower *follower, uint32_t block,
                       struct field field)
{
    return mirror_read(&follower->mirror, block, field);
}

char *follower_read_text(const struct follower *follower, uint32_t block,
                         struct field field)
{
    return mirror_read_text(&follower->mirror, block, field);
}

uint32_t follower_running(const struct follower *follower)
{
    return follower->running ? follower->running->block : 0;
}

bool follower_in_handler(const struct follower *follower)
{
    return follower->statistics->depth;
}

void fields_visit(struct follower *follower, unsigned shape, uint32_t block,
                  void (*visit)(struct mirror_word *word, void *data),
                  void *data)
{
    const GArray *fields = follower->following.plan->fields[shape];

    for (unsigned i = 0; shape != SHAPE_GLOBALS && i < fields->len; i++) {
        const struct watch_field *field =
            &g_array_index(fields, struct watch_field, i);
        uint32_t start = block + field->offset;

        for (uint32_t done = 0; done < start % 4 + field->bytes; done += 4) {
            visit(mirror_word(&follower->mirror, start + done), data);
        }
    }
}

char *fields_variable_at(const struct follower *follower, unsigned shape,
                         uint32_t block)
{
    const struct following *following = &follower->following;
    const struct plan *plan = following->plan;
    g_autofree char *variable =
        types_name_at(plan->symbols, block, plan->block_bytes[shape]);

    return variable && following->kernel->name_by_variable
               ? following->kernel->name_by_variable(variable)
               : g_steal_pointer(&variable);
}

const char *fields_holder_of(struct follower *follower, uint32_t block)
{
    const GArray *holders = follower->following.plan->holders;

    for (unsigned i = 0; holders && i < holders->len; i++) {
        const struct holder *holder = &g_array_index(holders, struct holder, i);

        if (handle_block(
                mirror_word(&follower->mirror, holder->address)->value) ==
            block) {
            return holder->name;
        }
    }
    return NULL;
}
