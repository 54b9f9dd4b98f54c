/* SPDX-License-Identifier: MIT */
/*
 * The recording layer: finding packets in bytes, putting snapshots together
 * from them, and reading and writing recordings.
 *
 * It may touch the files of a recording, and starts no process. Its input may
 * be cut or damaged anywhere: only a whole packet with a good checksum is used,
 * and what is lost is counted. Memory does not grow with a recording's length.
 */
#ifndef RECORDING_H
#define RECORDING_H

#include "../boards/boards.h"
#include "decoder.h"
#include "encoder.h"
#include "ending.h"
#include "hang.h"
#include "old-notes.h"
#include "locations.h"
#include "notes.h"
#include "reader.h"
#include "recorder.h"
#include "rows.h"
#include "snapshot.h"
#include "upgrade.h"

#endif
