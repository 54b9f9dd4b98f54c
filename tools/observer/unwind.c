/* SPDX-License-Identifier: MIT */
/* Backtraces, from a table of frames. */
#include "unwind.h"

#include <stdio.h>

#define MAX_FRAMES 32

/* A register is read from the processor only once it is needed. */
struct frame {
    uint32_t pc; /* inside the instruction */
    uint32_t values[GENERAL_REGISTERS];
    uint32_t known;
};

static GArray *rows;

bool unwind_init(const char *path)
{
    FILE *file = fopen(path, "rb");
    struct frame_row row;

    rows = g_array_new(FALSE, FALSE, sizeof row);
    while (file && fread(&row, sizeof row, 1, file) == 1) {
        g_array_append_val(rows, row);
    }
    return file && !fclose(file);
}

static int compare_row(const void *address, const void *element)
{
    const struct frame_row *row = element;
    uint32_t pc = *(const uint32_t *)address;

    return pc < row->start ? -1 : pc >= row->end;
}

static const struct frame_row *row_at(uint32_t pc)
{
    return rows && rows->len ? bsearch(&pc, rows->data, rows->len,
                                       sizeof(struct frame_row), compare_row)
                             : NULL;
}

static void set_value(struct frame *frame, unsigned number, uint32_t value)
{
    frame->values[number] = value;
    frame->known |= 1U << number;
}

static uint32_t value_of(const struct frame *frame, unsigned number)
{
    return frame->known >> number & 1 ? frame->values[number]
                                      : read_general(number);
}

/* False if the caller cannot be known. */
static bool go_to_caller(struct frame *frame, bool innermost)
{
    const struct frame_row *row = row_at(frame->pc);

    /* Only the innermost frame can have its return address in a register. */
    if (row ? row->saved[0] > 0 || (!row->saved[0] && !innermost)
            : !innermost) {
        return false;
    }
    if (row) {
        uint32_t top =
            value_of(frame, row->base % GENERAL_REGISTERS) + row->size;

        for (size_t i = 0; i < OBSERVER_FRAME_REGISTERS; i++) {
            if (row->saved[i] < 0) {
                set_value(frame, arch->frame_registers[i],
                          read_word(top + row->saved[i]));
            }
        }
        set_value(frame, arch->sp, top);
    }
    frame->pc = arch->call_site(value_of(frame, arch->frame_registers[0]));
    return frame->pc && (row || row_at(frame->pc));
}

static struct frame frame_at(struct position position)
{
    struct frame frame = { .pc = position.pc };

    set_value(&frame, arch->sp, position.sp);
    set_value(&frame, arch->frame_registers[0], position.return_address);
    return frame;
}

static uint32_t find_own_caller(struct frame *frame)
{
    for (unsigned i = 0; i < MAX_FRAMES && go_to_caller(frame, !i); i++) {
        const struct frame_row *row = row_at(frame->pc);

        if (row && row->is_own) {
            return frame->pc;
        }
    }
    return 0;
}

uint32_t unwind_to_application(uint32_t pc)
{
    const struct frame_row *row = row_at(pc);

    /* The linker may have inlined the kernel's code in the application's. */
    return row && row->is_own ? pc
                              : find_own_caller(&(struct frame){ .pc = pc });
}

uint32_t unwind_interrupted(uint32_t pc)
{
    /* Most interrupts find the idle task, and always at one place. */
    static struct {
        uint32_t pc, sp;
    } fruitless;
    const struct frame_row *row = row_at(pc);

    if (!row || row->is_own) {
        return pc;
    }

    struct position saved = arch->interrupted(pc);

    if (pc == fruitless.pc && saved.sp == fruitless.sp) {
        return 0;
    }

    struct frame frame = frame_at(saved);
    uint32_t caller = find_own_caller(&frame);

    if (!caller) {
        fruitless.pc = pc;
        fruitless.sp = saved.sp;
    }
    return caller;
}

void unwind_send(enum observer_event event, uint64_t time,
                 enum observer_fault fault, struct position position)
{
    struct frame frame = frame_at(position);
    uint32_t numbers[1 + MAX_FRAMES] = { fault };
    size_t count = 1;

    do {
        numbers[count++] = frame.pc;
    } while (count < G_N_ELEMENTS(numbers) && go_to_caller(&frame, count == 2));
    events_add(event, time, NULL, numbers, count);
}
