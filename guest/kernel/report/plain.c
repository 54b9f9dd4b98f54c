/* SPDX-License-Identifier: MIT */
/* As much of printing as a fault needs. */
#include "report.h"

MK_COMPACT void mk_put_console(mk_sink *sink, char c)
{
    if (c == '\n') {
        mk_put_console(sink, '\r');
    }

    /* IRQ is off, or another context could fill the FIFO first. */
    for (bool sent = false; !sent;) {
        uint32_t state = mk_lock_all();

        sent = mk_board_tx_room(MK_BOARD_CONSOLE);
        if (sent) {
            mk_board_send(MK_BOARD_CONSOLE, c);
        }
        mk_unlock_all(state);
    }
}

static MK_COMPACT void put_digits(mk_sink *sink, unsigned value, unsigned base,
                                  int least)
{
    unsigned digit = value % base;

    if (value >= base || least > 1) {
        put_digits(sink, value / base, base, least - 1);
    }
    sink->put(sink, digit + (digit < 10 ? '0' : 'a' - 10));
}

MK_COMPACT void mk_print_plain(mk_sink *sink, const char *format,
                               va_list arguments)
{
    for (; *format; format++) {
        if (*format != '%') {
            sink->put(sink, *format);
        } else if (*++format == 's') {
            for (const char *text = va_arg(arguments, const char *); *text;
                 text++) {
                sink->put(sink, *text);
            }
        } else {
            bool is_hex = *format == '0';

            put_digits(sink, va_arg(arguments, unsigned), is_hex ? 16 : 10,
                       is_hex * 8);
            format += is_hex * 2;
        }
    }
}
