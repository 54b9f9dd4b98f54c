/* SPDX-License-Identifier: MIT */
/* The signals that end a run. */
#ifndef SIGNALS_H
#define SIGNALS_H

/* From here on SIGINT, SIGTERM, SIGHUP and SIGPIPE are only noted. */
void signals_catch(void);
void signals_release(void);

/* The last that came, or 0. */
int signals_caught(void);

#endif
