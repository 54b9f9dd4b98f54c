/* SPDX-License-Identifier: MIT */
/* Our QEMU as a child process: its arguments, and the files it inherits. */
#ifndef QEMU_H
#define QEMU_H

#include <glib.h>
#include <stdbool.h>

struct qemu {
    GPtrArray *argv;
    GArray *inherited; /* descriptors, closed here once QEMU starts */
    GPid pid;
};

void qemu_init(struct qemu *qemu);

void qemu_add_flag(struct qemu *qemu, const char *flag);
void qemu_add_option(struct qemu *qemu, const char *name, const char *format,
                     ...) G_GNUC_PRINTF(3, 4);

/* Returns the number under which QEMU will have a copy of the descriptor. */
int qemu_share_descriptor(struct qemu *qemu, int fd);

/* Both return irtos's descriptor, and the path by which QEMU opens its own. */
int qemu_share_file(struct qemu *qemu, const char *text, char **path);
int qemu_share_bytes(struct qemu *qemu, const void *bytes, size_t length,
                     char **path);

/* For bytes that are read once. No limit on the size of files stops a few. */
void qemu_share_input(struct qemu *qemu, const void *bytes, size_t length,
                      char **path);

/* Each of the plugin's `options` starts with a comma. */
void qemu_add_observer(struct qemu *qemu, const char *options);
int qemu_share_pipe(struct qemu *qemu, bool to_qemu, char **path);

/* QEMU gets no signal from the terminal, and does not outlive us. */
void qemu_start(struct qemu *qemu);

char *qemu_version(void);

#endif
