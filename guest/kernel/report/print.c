/* SPDX-License-Identifier: MIT */
/* A small printf() that needs nothing and works anywhere. */
#include "report.h"

struct field {
    bool left;
    bool alternate; /* the flag # */
    char fill;
    char sign; /* what goes before a number that is not negative, or 0 */
    int width;
    int precision; /* negative for none */
};

static MK_COMPACT void repeat(mk_sink *sink, char c, int times)
{
    while (times-- > 0) {
        sink->put(sink, c);
    }
}

static MK_COMPACT void put_chars(mk_sink *sink, const char *text, int length)
{
    while (length--) {
        sink->put(sink, *text++);
    }
}

/* The first `prefix` characters go before the zeros and after the spaces. */
static MK_COMPACT void put_field(mk_sink *sink, const struct field *field,
                                 const char *text, int prefix, int zeros,
                                 int length)
{
    int padding = field->width - length - zeros;

    if (!field->left && field->fill == ' ') {
        repeat(sink, ' ', padding);
    }
    put_chars(sink, text, prefix);
    repeat(sink, '0', zeros);
    if (!field->left && field->fill == '0') {
        repeat(sink, '0', padding);
    }
    put_chars(sink, text + prefix, length - prefix);
    if (field->left) {
        repeat(sink, ' ', padding);
    }
}

static MK_COMPACT void put_number(mk_sink *sink, struct field *field,
                                  char conversion, uint64_t value)
{
    char text[24];
    char *end = text + sizeof text;
    char *first = end;
    bool is_hex = conversion == 'x' || conversion == 'X' || conversion == 'p';
    unsigned base = is_hex ? 16 : conversion == 'o' ? 8 : 10;
    bool has_0x = conversion == 'p' || (is_hex && field->alternate && value);
    int least_digits = field->precision < 0 ? 1 : field->precision;

    while (value) {
        /* 64-bit division is slow here. */
        uint64_t rest = value >> 32 ? value / base : (uint32_t)value / base;
        unsigned digit = value - rest * base;

        *--first = digit < 10 ? '0' + digit
                              : (conversion == 'X' ? 'A' : 'a') + digit - 10;
        value = rest;
    }

    int digits = end - first;
    int zeros = least_digits > digits ? least_digits - digits
                                      : base == 8 && field->alternate;

    if (has_0x) {
        *--first = conversion == 'X' ? 'X' : 'x';
        *--first = '0';
    } else if (field->sign && (conversion == 'd' || conversion == 'i')) {
        *--first = field->sign;
    }
    if (field->precision >= 0) {
        field->fill = ' ';
    }
    put_field(sink, field, first, end - first - digits, zeros, end - first);
}

static MK_COMPACT void put_text(mk_sink *sink, const struct field *field,
                                const char *text)
{
    int length = 0;

    if (!text) {
        text = "(null)";
    }
    while (length != field->precision && text[length]) {
        length++;
    }
    put_field(sink, field, text, 0, 0, length);
}

static MK_COMPACT bool is_one_of(char c, const char *set)
{
    while (*set && *set != c) {
        set++;
    }
    return *set;
}

static MK_COMPACT int parse_number(const char **format, va_list *arguments)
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
    int bits = 32;

    for (; is_one_of(*format, "-0#+ "); format++) {
        field.left |= *format == '-';
        field.alternate |= *format == '#';
        if (*format == '0') {
            field.fill = '0';
        } else if (*format == '+' || (*format == ' ' && !field.sign)) {
            field.sign = *format;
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

    for (; is_one_of(*format, "hljztL"); format++) {
        if (*format == 'h') {
            bits /= 2;
        } else if (*format == 'j' || (*format == 'l' && format[1] == 'l')) {
            bits = 64;
        }
    }

    char c = *format;

    if (is_one_of(c, "diuoxXp")) {
        uint64_t all_bits = bits < 64 ? UINT32_MAX >> (32 - bits) : UINT64_MAX;
        uint64_t value = (bits < 64 ? va_arg(*arguments, unsigned)
                                    : va_arg(*arguments, unsigned long long)) &
                         all_bits;

        if (is_one_of(c, "di") && value > all_bits / 2) {
            field.sign = '-';
            value = -value & all_bits;
        }
        put_number(sink, &field, c, value);
    } else if (c == 's') {
        put_text(sink, &field, va_arg(*arguments, const char *));
    } else if (c == 'c' || c == '%') {
        c = c == 'c' ? va_arg(*arguments, int) : c;
        put_field(sink, &field, &c, 0, 0, 1);
    } else {
        static const char refusal[] = " needs printf()>";

        /* Takes the argument, so that those after it stay in step. */
        /* NOLINTNEXTLINE(bugprone-branch-clone): the types differ. */
        if (is_one_of(c, "aAeEfFgG")) {
            (void)va_arg(*arguments, double);
        } else if (c == 'n') {
            (void)va_arg(*arguments, void *);
        }
        format -= !c;
        sink->put(sink, '<');
        put_chars(sink, start, format + 1 - start);
        put_chars(sink, refusal, sizeof refusal - 1);
    }
    return format + 1;
}

MK_COMPACT void mk_print(mk_sink *sink, const char *format, va_list arguments)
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

void MK_VPrintf(const char *format, va_list arguments)
{
    mk_print(&(mk_sink){ mk_put_console }, format, arguments);
}

void MK_Printf(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    MK_VPrintf(format, arguments);
    va_end(arguments);
}
