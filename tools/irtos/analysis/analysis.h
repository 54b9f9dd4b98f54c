/* SPDX-License-Identifier: MIT */
/*
 * The analysis layer: usage, the timeline, findings, profiles, and verdicts
 * against budgets or against the observer.
 *
 * It turns what the layers below have read into figures, and writes nothing but
 * warnings. It works the same on a live run, a recording and a raw capture.
 */
#ifndef ANALYSIS_H
#define ANALYSIS_H

#include "../run/run.h"
#include "accuracy.h"
#include "budgets.h"
#include "changes.h"
#include "figures.h"
#include "findings.h"
#include "profile.h"
#include "required.h"
#include "sentences.h"
#include "suggest.h"
#include "timeline.h"
#include "usage.h"
#include "verdicts.h"

#endif
