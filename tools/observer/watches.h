/* SPDX-License-Identifier: MIT */
/* Following words of the guest's memory, as watch-rules.h describes. */
#ifndef WATCHES_H
#define WATCHES_H

#include "cpu.h"
#include "watch-rules.h"

bool watches_read_rules(const char *path);
void watches_instrument(struct qemu_plugin_tb *tb);

/*
 * From now on, each store to the word that holds `address` calls `heard`
 * with that word's address, after the events of the store. There is only one
 * listener.
 */
void watches_listen(uint32_t address, void (*heard)(uint32_t word));

/* Adopts the block of the task that runs from now on, unless it is 0. */
void watches_set_task(uint32_t block);

#endif
