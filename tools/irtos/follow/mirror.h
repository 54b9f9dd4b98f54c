/* SPDX-License-Identifier: MIT */
/* A copy of the words and texts that the observer watches. */
#ifndef MIRROR_H
#define MIRROR_H

#include "../base/base.h"

struct mirror_word {
    uint32_t value;

    /* Whose field it is. Each may be NULL. */
    struct task *task;
    struct object *object;
    const struct holder *holder;
};

struct mirror {
    GHashTable *words, *texts;
};

void mirror_init(struct mirror *mirror);
void mirror_clear(struct mirror *mirror);

/* The word that holds `address`, which is 0 until the observer sends it. */
struct mirror_word *mirror_word(struct mirror *mirror, uint32_t address);

/* The low 32 bits of a field, or of the first element of an array. */
int32_t mirror_read(const struct mirror *mirror, uint32_t block,
                    struct field field);

void mirror_set_text(struct mirror *mirror, uint32_t address, const char *text);

/* An array of characters, or what a pointer leads to. "" if there is none. */
char *mirror_read_text(const struct mirror *mirror, uint32_t block,
                       struct field field);

#endif
