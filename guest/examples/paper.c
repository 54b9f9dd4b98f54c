/* SPDX-License-Identifier: MIT */
/*
 * The paper's Figure 6: four tasks of one priority.
 *
 * T1 to T3 print their names and compute until their turns end. T4 prints what
 * each has used so far, and yields. A turn ends at a tick, so T4 always starts
 * just after one, and at 115200 baud its line takes less than a tick to send.
 * It is never running when a tick comes, and tick counting never sees it.
 * Tick counting gives its time to T1, which runs next.
 */
#include <irtos/irtos.h>

#define TASKS 4
#define PRIORITY 10
#define SLICE_TICKS 6
#define ROUNDS 30

static const char *const names[TASKS] = { "T1", "T2", "T3", "T4" };
static MK_TASK tasks[TASKS];
static MK_STACK(stacks[TASKS], 2048);
static MK_USAGE contexts[TASKS];
static volatile unsigned rounds_done;

static void work(void *name)
{
    for (;;) {
        unsigned round = rounds_done;

        MK_Printf("%s ", (const char *)name);
        while (rounds_done == round) {
        }
    }
}

static void report(void *unused)
{
    (void)unused;
    for (;;) {
        MK_SNAPSHOT snapshot;

        /* Only the tasks fit, which are the first rows. */
        MK_UsageSnapshot(&snapshot, contexts, TASKS);
        MK_Printf("T4:");
        for (const MK_USAGE *task = contexts; task < contexts + TASKS; task++) {
            unsigned hundredths =
                (task->counts * 100 + TIMEDATA / 2) / TIMEDATA;

            MK_Printf(" %s %3u.%02u / %3u", task->name, hundredths / 100,
                      hundredths % 100, (unsigned)task->sampled_ticks);
        }
        MK_Printf("\n");
        if (++rounds_done == ROUNDS) {
            break;
        }
        MK_TaskYield();
    }
    MK_Stop();
    MK_Printf("\n");
    MK_UsagePrint();
    MK_Exit(0);
}

int main(void)
{
    MK_Printf("Figure 6. T4 prints each task's ticks, measured / sampled.\n\n");
    for (unsigned i = 0; i < TASKS; i++) {
        MK_TaskCreate(&tasks[i], names[i], i < TASKS - 1 ? work : report,
                      (void *)names[i], stacks[i], sizeof stacks[i], PRIORITY,
                      SLICE_TICKS);
    }
    MK_MonitorStart(100, 0);
    MK_Start();
}
