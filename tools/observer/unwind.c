/* SPDX-License-Identifier: MIT */
/* Backtraces, from a table of frames. */
#include "unwind.h"

#include <stdio.h>

#define MAX_FRAMES 32
#define CACHED_ROWS 1024

/* A register is read from the processor only once it is needed. */
struct frame {
    uint32_t pc; /* inside the instruction */
    uint32_t values[GENERAL_REGISTERS];
    uint32_t known;
    bool is_caller;      /* so its return address is in no register */
    unsigned exceptions; /* as in struct position */
    const struct unwind_mark *mark; /* or NULL */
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

/* The same few addresses are asked for again and again. */
static const struct frame_row *row_at(uint32_t pc)
{
    static struct {
        bool is_valid;
        uint32_t pc;
        const struct frame_row *row;
    } cache[CACHED_ROWS];
    size_t slot = pc / MIN_INSTRUCTION_BYTES % CACHED_ROWS;

    if (!cache[slot].is_valid || cache[slot].pc != pc) {
        cache[slot].is_valid = true;
        cache[slot].pc = pc;
        cache[slot].row = rows && rows->len
                              ? bsearch(&pc, rows->data, rows->len,
                                        sizeof(struct frame_row), compare_row)
                              : NULL;
    }
    return cache[slot].row;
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

static uint32_t read_stack(const struct frame *frame, uint32_t address)
{
    const struct unwind_mark *mark = frame->mark;
    uint32_t word;

    if (!mark || address - mark->position.sp + sizeof word > mark->bytes) {
        return read_word(address);
    }
    memcpy(&word, mark->stack + (address - mark->position.sp), sizeof word);
    return GUINT32_FROM_LE(word);
}

/* False if the caller cannot be known. */
static bool go_to_caller(struct frame *frame)
{
    const struct frame_row *row = row_at(frame->pc);

    if (row ? row->saved[0] > 0 || (!row->saved[0] && frame->is_caller)
            : frame->is_caller) {
        return false;
    }
    frame->is_caller = true;
    if (row) {
        uint32_t top =
            value_of(frame, row->base % GENERAL_REGISTERS) + row->size;

        for (size_t i = 0; i < OBSERVER_FRAME_REGISTERS; i++) {
            if (row->saved[i] < 0) {
                set_value(frame, arch->frame_registers[i],
                          read_stack(frame, top + row->saved[i]));
            }
        }
        set_value(frame, arch->sp, top);
    }
    frame->pc = arch->call_site(value_of(frame, arch->frame_registers[0]));
    return frame->pc && (row || row_at(frame->pc));
}

static struct frame frame_at(struct position position)
{
    struct frame frame = { .pc = position.pc,
                           .exceptions = position.exceptions };

    set_value(&frame, arch->sp, position.sp);
    set_value(&frame, arch->frame_registers[0], position.return_address);
    for (size_t i = 1;
         position.has_frame_pointers && i < OBSERVER_FRAME_REGISTERS; i++) {
        set_value(&frame, arch->frame_registers[i],
                  position.frame_pointers[i - 1]);
    }
    return frame;
}

/* To the caller, or from a handler to the code under its exception. */
static bool go_out(struct frame *frame, bool only_calls)
{
    struct position under;

    if (go_to_caller(frame)) {
        return true;
    }
    if (!arch->under_exception ||
        !arch->under_exception(frame->exceptions, only_calls, &under)) {
        return false;
    }
    *frame = frame_at(under);
    return true;
}

static uint32_t find_own_caller(struct frame *frame)
{
    for (unsigned i = 0; i < MAX_FRAMES && go_out(frame, true); i++) {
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

void unwind_mark(struct unwind_mark *mark, uint32_t pc)
{
    const struct frame_row *row = row_at(pc);
    const uint8_t *stack = NULL;

    /* Most marks need no unwinding, or allow none. */
    if (row ? row->is_own
            : !arch->call_site(read_general(arch->frame_registers[0]))) {
        mark->position.pc = pc;
        mark->position.return_address = 0;
        return;
    }
    mark->position = position_now(pc);
    mark->position.has_frame_pointers = true;
    for (size_t i = 1; i < OBSERVER_FRAME_REGISTERS; i++) {
        mark->position.frame_pointers[i - 1] =
            read_general(arch->frame_registers[i]);
    }

    /* A stack may begin at the very end of RAM. */
    mark->bytes = sizeof mark->stack;
    while (mark->bytes &&
           !(stack = read_memory(mark->position.sp, mark->bytes))) {
        uint32_t in_page = -mark->position.sp % PAGE_BYTES;

        mark->bytes = in_page < mark->bytes ? in_page : 0;
    }
    if (stack) {
        memcpy(mark->stack, stack, mark->bytes);
    }
}

uint32_t unwind_from_mark(const struct unwind_mark *mark)
{
    struct frame frame = frame_at(mark->position);
    uint32_t pc = frame.pc;

    frame.mark = mark;
    for (unsigned i = 0; i < MAX_FRAMES; i++) {
        const struct frame_row *row = row_at(pc);

        if ((row && row->is_own) || !go_to_caller(&frame)) {
            break;
        }
        pc = frame.pc;
    }
    return pc;
}

uint32_t unwind_search(uint32_t pc, uint32_t (*test)(uint32_t pc))
{
    struct frame frame = { .pc = pc };
    uint32_t found = test(pc);

    for (unsigned i = 0; !found && i < MAX_FRAMES && go_to_caller(&frame);
         i++) {
        found = test(frame.pc);
    }
    return found;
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

void unwind_send(enum observer_event event, uint64_t time, uint32_t number,
                 struct position position)
{
    struct frame frame = frame_at(position);
    uint32_t numbers[1 + MAX_FRAMES] = { number };
    size_t count = 1;

    do {
        numbers[count++] = frame.pc;
    } while (count < G_N_ELEMENTS(numbers) && go_out(&frame, false));
    events_add(event, time, NULL, numbers, count);
}
