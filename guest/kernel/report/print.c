/* SPDX-License-Identifier: MIT */
/* A small printf() that needs nothing and works anywhere. */
#include "report.h"

struct field {
    bool left;
    char fill;
    int width;
    int precision; /* negative for none */
};

static MK_THUMB void repeat(mk_sink *sink, char c, int times)
{
    while (times-- > 0) {
        sink->put(sink, c);
    }
}

/* `sign` goes before zeros and after spaces. */
static MK_THUMB void put_field(mk_sink *sink, const struct field *field,
                               bool sign, const char *text, int length)
{
    int padding = field->width - length - sign;

    if (!field->left && field->fill == ' ') {
        repeat(sink, ' ', padding);
    }
    repeat(sink, '-', sign);
    if (!field->left && field->fill == '0') {
        repeat(sink, '0', padding);
    }
    while (length--) {
        sink->put(sink, *text++);
    }
    if (field->left) {
        repeat(sink, ' ', padding);
    }
}

static MK_THUMB void put_number(mk_sink *sink, const struct field *field,
                                char conversion, bool negative, uint64_t value)
{
    char digits[20];
    char *end = digits + sizeof digits;
    char *first = end;
    unsigned base =
        conversion == 'x' || conversion == 'X' || conversion == 'p' ? 16 : 10;

    do {
        /* 64-bit division is slow here. */
        uint64_t rest = value >> 32 ? value / base : (uint32_t)value / base;
        unsigned digit = value - rest * base;

        *--first = digit < 10 ? '0' + digit
                              : (conversion == 'X' ? 'A' : 'a') + digit - 10;
        value = rest;
    } while (value);
    if (conversion == 'p') {
        *--first = 'x';
        *--first = '0';
    }
    put_field(sink, field, negative, first, end - first);
}

static MK_THUMB void put_text(mk_sink *sink, const struct field *field,
                              const char *text)
{
    int length = 0;

    if (!text) {
        text = "(null)";
    }
    while (length != field->precision && text[length]) {
        length++;
    }
    put_field(sink, field, false, text, length);
}

static MK_THUMB int parse_number(const char **format, va_list *arguments)
{
    int value = 0;

    if (**format == '*') {
        ++*format;
        return va_arg(*arguments, int);
    }
    for (; **format >= '0' && **format <= '9'; ++*format) {
        value = value * 10 + **format - '0';
    }
    return value;
}

/* Takes the format from after a '%', and returns what follows the field. */
static MK_COLD const char *put_argument(mk_sink *sink, const char *format,
                                        va_list *arguments)
{
    const char *start = format - 1;
    struct field field = { .fill = ' ', .precision = -1 };
    unsigned longs = 0;

    for (; *format == '-' || *format == '0'; format++) {
        if (*format == '-') {
            field.left = true;
        } else {
            field.fill = '0';
        }
    }
    field.width = parse_number(&format, arguments);
    if (field.width < 0) {
        field.left = true;
        field.width = -field.width;
    }
    if (*format == '.') {
        format++;
        field.precision = parse_number(&format, arguments);
    }

    /* Everything but long long has 32 bits by the time that it is passed. */
    for (; *format == 'l' || *format == 'h' || *format == 'z'; format++) {
        longs += *format == 'l';
    }

    char c = *format;

    if (c == 'd' || c == 'i') {
        int64_t value =
            longs > 1 ? va_arg(*arguments, long long) : va_arg(*arguments, int);

        put_number(sink, &field, c, value < 0,
                   value < 0 ? -(uint64_t)value : (uint64_t)value);
    } else if (c == 'u' || c == 'x' || c == 'X' || c == 'p') {
        put_number(sink, &field, c, false,
                   longs > 1 ? va_arg(*arguments, unsigned long long)
                             : va_arg(*arguments, unsigned));
    } else if (c == 's') {
        put_text(sink, &field, va_arg(*arguments, const char *));
    } else if (c == 'c' || c == '%') {
        c = c == 'c' ? va_arg(*arguments, int) : c;
        put_field(sink, &field, false, &c, 1);
    } else {
        /* The arguments are out of step from here, so none is used. */
        put_text(sink, &(struct field){ .precision = -1 }, start);
        return "";
    }
    return format + 1;
}

MK_THUMB void mk_print(mk_sink *sink, const char *format, va_list arguments)
{
    va_list rest;

    va_copy(rest, arguments);
    while (*format) {
        if (*format == '%') {
            format = put_argument(sink, format + 1, &rest);
        } else {
            sink->put(sink, *format++);
        }
    }
    va_end(rest);
}

static void put_console(mk_sink *sink, char c)
{
    if (c == '\n') {
        put_console(sink, '\r');
    }

    /* IRQ is off, or another context could fill the FIFO first. */
    for (bool sent = false; !sent;) {
        uint32_t irq_state = mk_port_irq_off();

        sent = mk_board_tx_room(MK_BOARD_CONSOLE);
        if (sent) {
            mk_board_send(MK_BOARD_CONSOLE, c);
        }
        mk_port_irq_restore(irq_state);
    }
}

void MK_VPrintf(const char *format, va_list arguments)
{
    mk_print(&(mk_sink){ put_console }, format, arguments);
}

void MK_Printf(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    MK_VPrintf(format, arguments);
    va_end(arguments);
}
