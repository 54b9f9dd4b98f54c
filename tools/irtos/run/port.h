/* SPDX-License-Identifier: MIT */
/* A board's reports as they come: from a serial port, a pipe or a file. */
#ifndef PORT_H
#define PORT_H

#include "../recording/recording.h"

struct port {
    int fd;
    int signal; /* that has come, or 0 */
    struct decoder *decoder;
};

/* "-" is standard input. A terminal is made raw, at `baud` unless that is 0. */
void port_open(struct port *port, const char *path, unsigned baud,
               packet_handler *handler, void *data);

/*
 * Takes what has come, with a short wait. False at the end or a signal.
 */
bool port_poll(struct port *port);
void port_close(struct port *port);

#endif
