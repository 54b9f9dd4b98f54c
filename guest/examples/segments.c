/* SPDX-License-Identifier: MIT */
/*
 * The paper's Figure 3: task 1 runs in five pieces, A to E.
 *
 *   task 1   AAAAAAAAAA BBB  CC   D EEEEE
 *   task 2                     ###
 *   handlers           t   xx      t        t: tick   x: external interrupt
 *
 * Whoever runs between two pieces reads task 1's total, which stands still
 * meanwhile. A piece is the difference between two such readings.
 */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>

#define PIECES 5
#define PRIORITY 10

/* Timer 2 stands in for the device, so that the run needs no input. */
#define DEVICE S3C2800_TIMER(2)

static MK_TASK task1, task2;
static MK_STACK(stack1, 2048);
static MK_STACK(stack2, 2048);
static MK_IRQ external;
static MK_TIMER each_tick;

static struct {
    uint64_t total_counts;
    const char *ended_by;
} pieces[PIECES];
static unsigned piece_count;

static void end_piece(const char *cause)
{
    MK_ASSERT(piece_count < PIECES);
    pieces[piece_count].total_counts = MK_TaskCounts(&task1);
    pieces[piece_count++].ended_by = cause;
}

static void work_until(unsigned hundredths_of_a_tick)
{
    while (MK_ClockCounts() < TIMEDATA * hundredths_of_a_tick / 100) {
    }
}

static void on_tick(void *unused)
{
    (void)unused;
    end_piece("the timer interrupt");
}

static void on_external(void *unused)
{
    (void)unused;
    S3C2800_REG(DEVICE, S3C2800_TMCON) = 0;
    end_piece("the external interrupt");
    work_until(140);
}

static void run_task2(void *unused)
{
    (void)unused;
    end_piece("a turn of task 2");
    work_until(185);
    MK_TaskSuspend(&task2);
}

static void print_piece(const char *name, uint64_t counts, const char *note)
{
    unsigned thousandths = counts * 1000 / TIMEDATA;

    MK_Printf("%-5s %7u %3u.%03u  %s\n", name, (unsigned)counts,
              thousandths / 1000, thousandths % 1000, note);
}

static void print_pieces(void)
{
    uint64_t sum = 0;

    MK_Printf("Figure 3. The pieces of task 1.\n\n"
              "piece  counts   ticks  ended by\n");
    for (unsigned i = 0; i < piece_count; i++) {
        uint64_t counts = pieces[i].total_counts - sum;

        print_piece((char[]){ 'A' + i, '\0' }, counts, pieces[i].ended_by);
        sum += counts;
    }
    print_piece("sum", sum, "A + B + C + D + E");
    MK_Printf("\n");
}

static void run_task1(void *unused)
{
    (void)unused;

    /* At half the rate of timer 0, to interrupt at 1.3 ticks. */
    S3C2800_REG(DEVICE, S3C2800_TMDATA) = TIMEDATA * 130 / 200;
    S3C2800_REG(DEVICE, S3C2800_TMCON) =
        S3C2800_TMCON_DIV8 | S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
    work_until(160);
    MK_TaskYield();
    work_until(250);

    MK_Stop();
    end_piece("the end of the run");
    print_pieces();
    MK_UsagePrint();
    MK_Exit(0);
}

int main(void)
{
    MK_TaskCreate(&task1, "task1", run_task1, NULL, stack1, sizeof stack1,
                  PRIORITY, MK_FIFO);
    MK_TaskCreate(&task2, "task2", run_task2, NULL, stack2, sizeof stack2,
                  PRIORITY, MK_FIFO);
    MK_IrqAttach(&external, "external", S3C2800_INT_TIMER(2), 0, 0, on_external,
                 NULL);
    MK_IrqEnable(&external);
    MK_TimerCreate(&each_tick, on_tick, NULL);
    MK_TimerStart(&each_tick, 1, 1);
    MK_Start();
}
