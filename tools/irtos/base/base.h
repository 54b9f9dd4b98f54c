/* SPDX-License-Identifier: MIT */
/*
 * The base layer of irtos: messages, text, the files that people type, ELF
 * symbols, and the files of the installation.
 *
 * It knows nothing of recordings or QEMU. Text from a guest or a user reaches a
 * terminal only through text_safe() and its kin, which warn() and fail() call.
 */
#ifndef BASE_H
#define BASE_H

#include "input.h"
#include "installed.h"
#include "keys.h"
#include "message.h"
#include "ranges.h"
#include "sorted.h"
#include "symbols.h"
#include "text.h"
#include "types.h"

#endif
