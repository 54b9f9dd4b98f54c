/* SPDX-License-Identifier: MIT */
/* A board's reports as they come: from a serial port, a pipe or a file. */
#include "port.h"

/* This header can set any rate, but cannot be included beside <termios.h>. */
#include <asm/termbits.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "signals.h"

static void make_raw(int fd, const char *path, unsigned baud)
{
    struct termios2 settings;

    if (ioctl(fd, TCGETS2, &settings)) {
        if (baud) {
            fail(EXIT_BAD_INPUT, "--baud is for a serial port, and %s is none",
                 path);
        }
        return;
    }
    if (fd == STDIN_FILENO && tcgetpgrp(fd) == getpgrp()) {
        fail(EXIT_BAD_INPUT, "standard input is this terminal; pipe a capture "
                             "in, or name a port");
    }
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag =
        (settings.c_cflag & ~(CSIZE | PARENB)) | CS8 | CREAD | CLOCAL;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    if (baud) {
        settings.c_cflag = (settings.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
        settings.c_ispeed = settings.c_ospeed = baud;
    }
    if (ioctl(fd, TCSETS2, &settings)) {
        fail(EXIT_BAD_INPUT, "cannot set %s up: %s", path, g_strerror(errno));
    }
}

void port_open(struct port *port, const char *path, unsigned baud,
               packet_handler *handler, void *data)
{
    /* Opening would wait for a carrier, or for a pipe's writer. */
    *port = (struct port){
        .fd = g_str_equal(path, "-")
                  ? STDIN_FILENO
                  : open(path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC),
        .decoder = decoder_new(handler, data),
    };
    if (port->fd < 0 || g_file_test(path, G_FILE_TEST_IS_DIR)) {
        fail(EXIT_BAD_INPUT, "%s: %s", path,
             port->fd < 0 ? g_strerror(errno)
                          : "this is a finished recording; see irtos report");
    }
    make_raw(port->fd, path, baud);
    signals_catch();
}

bool port_poll(struct port *port)
{
    struct pollfd wanted = { port->fd, POLLIN, 0 };
    char block[16384];
    ssize_t length =
        poll(&wanted, 1, 20) > 0 ? read(port->fd, block, sizeof block) : -1;

    if (length > 0) {
        decoder_feed(port->decoder, block, length);
    }
    port->signal = signals_caught();
    return !port->signal &&
           (length > 0 || !wanted.revents || (length < 0 && errno == EAGAIN));
}

void port_close(struct port *port)
{
    signals_release();
    close(port->fd);
    g_free(port->decoder);
}
